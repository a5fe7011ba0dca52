"""A user's fault tree, evaluated at the end of a mission and over it."""

from numbers import Real

import numpy as np

from sifproof.bdd import Gate, variables_of
from sifproof.engines.figures import Array
from sifproof.engines.quadrature import POINTS_PER_PANEL, Panels, integrate
from sifproof.errors import refusal
from sifproof.fault_tree.curves import ROUNDING, Curve
from sifproof.fault_tree.laws import Times
from sifproof.fault_tree.reader import MISSION_TIME_ATTRIBUTE, read_fault_tree
from sifproof.fault_tree.solution import Solution
from sifproof.fault_tree.xml_file import shown
from sifproof.json_types import EventImportance, FaultTreeResult

MOST_CUT_SETS = 1000
_LONGEST_MISSION = 1e12
_LARGEST = 1e300
_NUMBERS_AT_ONCE = 4_000_000


def evaluate_fault_tree(
    xml: bytes | str, *, mission_time: float | None = None, top: str | None = None, cut_sets: int = 10
) -> FaultTreeResult:
    """The exact probability of an Open-PSA model's top event, and its `cut_sets` most probable minimal cut sets.

    `mission_time` is in hours, and overrides one that the file states. `top` names the gate to evaluate where there
    are several. `cut_sets=0` also skips counting them. Raises `InvalidInput` for what it cannot evaluate as written.
    """
    if isinstance(cut_sets, bool) or not isinstance(cut_sets, int) or not 0 <= cut_sets <= MOST_CUT_SETS:
        raise refusal("cut_sets", f"Must be a whole number from 0 to {MOST_CUT_SETS:,}.")
    mission = _Mission(xml, mission_time, top)
    tree, warnings = mission.tree, list(mission.tree.warnings)
    solution = Solution(tree.formula, len(tree.events))
    probability, birnbaum = solution.probability_and_birnbaum(mission.at_end)
    probability = min(probability, 1.0)
    if isinstance(tree.formula, Gate) and not tree.formula.children:
        warnings.append(
            f"House events and constants alone make the top event {'certain' if probability else 'impossible'}."
        )
    if not solution.coherent:
        warnings.append("The tree negates events, so it has no minimal cut sets. Its probability is exact.")
    listed = cut_sets > 0 and solution.coherent
    return {
        "top": tree.top,
        "mission_time": mission.hours,
        "probability": probability,
        "pfd_avg": None if mission.hours is None else mission.mean(solution) if mission.curves else probability,
        "coherent": solution.coherent,
        "cut_set_count": solution.cut_set_count() if listed else None,
        "cut_sets": [
            {"events": sorted(tree.events[event].name for event in events), "probability": product}
            for product, events in (solution.most_probable(mission.at_end, cut_sets) if listed else [])
        ],
        "importance": _importance(mission, birnbaum, probability),
        "assumptions": list(tree.assumptions),
        "warnings": warnings,
    }


def check_fault_tree(xml: bytes | str, *, mission_time: float | None = None, top: str | None = None) -> None:
    """Refuse whatever can be found wrong without solving the tree."""
    _Mission(xml, mission_time, top)


def _importance(mission: "_Mission", birnbaum: list[float], top: float) -> list[EventImportance]:
    """The measures of each basic event under the top gate at the mission's end, by falling Fussell-Vesely."""
    rows: list[EventImportance] = []
    for index in variables_of(mission.tree.formula):
        own, slope = mission.at_end[index], birnbaum[index]
        share = min(max(own * slope / top, -_LARGEST), 1.0) if top else None
        rows.append(
            {
                "event": mission.tree.events[index].name,
                "probability": own,
                "birnbaum": slope,
                "fussell_vesely": share,
                "risk_achievement_worth": min(max(1 + (1 - own) * slope / top, 0.0), _LARGEST) if top else None,
                # Infinite where the event is in every cut set.
                "risk_reduction_worth": 1 / (1 - share) if share is not None and share < 1 - 1e-12 else None,
            }
        )
    # Rounded, so that events which are equal on paper go by their names.
    return sorted(
        rows,
        key=lambda row: (-float(f"{row['fussell_vesely'] or 0:.9g}"), -float(f"{row['birnbaum']:.9g}"), row["event"]),
    )


class _Mission:
    """A fault tree's basic events over time."""

    def __init__(self, xml: bytes | str, hours: float | None, top: str | None) -> None:
        if not isinstance(xml, bytes | str):
            raise refusal("", "The model must be XML, as bytes or as text.")
        if not isinstance(top, str | None):
            raise refusal("top", "Must be the name of a gate.")
        self.tree = tree = read_fault_tree(xml, top)
        hours = tree.mission_time if hours is None else hours
        if hours is not None and (
            isinstance(hours, bool) or not isinstance(hours, Real) or not 0 < hours <= _LONGEST_MISSION
        ):
            raise refusal("mission_time", f"Must be a number of hours, above 0 and at most {_LONGEST_MISSION:g}.")
        self.hours = None if hours is None else float(hours)
        used = variables_of(tree.formula) if tree.curves else []
        self.changing = {i: value for i in used if isinstance(value := tree.events[i].probability, Curve)}
        self.curves = tree.curves.needed_for(self.changing.values())
        self.at_end = [0.0 if isinstance(value, Curve) else value for _, value, _ in tree.events]
        if not self.changing:
            return
        if self.hours is None:
            event = tree.events[min(self.changing)]
            detail = (
                f"{shown(event.name)} changes with time, and no mission time is given. Give one, or state it in hours "
                f'under `opsa-mef`: <attributes><attribute name="{MISSION_TIME_ATTRIBUTE}" value="8760"/></attributes>.'
            )
            raise tree.source.refusal(event.element, detail)
        self.instants: Array = self.curves.instants(self.hours)
        self.at_end = [float(row[0]) for row in self.at(Times.just_before(self.hours))]

    def at(self, times: Times) -> list[Array]:
        curves = self.curves.at(times)
        constants = np.broadcast_to(np.array(self.at_end)[:, None], (len(self.at_end), len(times.starts)))
        rows = list(constants)
        for index, curve in self.changing.items():
            row = curves[curve]
            if (wrong := ~((row >= -ROUNDING) & (row <= 1 + ROUNDING))).any():
                event, hours = self.tree.events[index], times.hours[wrong][0]
                detail = f"At {hours:g} h, the probability of {shown(event.name)} is not a number from 0 to 1."
                raise self.tree.source.refusal(event.element, detail)
            rows[index] = row.clip(0, 1)
        return rows

    def mean(self, solution: Solution) -> float:
        def unavailability(panels: Panels) -> tuple[Array, Array]:
            times = Times(np.repeat(panels.starts, POINTS_PER_PANEL), panels.offsets.ravel())
            return solution.probability(self.at(times))[None], np.zeros(0)

        at_once = max(1, _NUMBERS_AT_ONCE // (POINTS_PER_PANEL * (solution.size + len(self.curves))))
        integrals = integrate(unavailability, self.instants.tolist(), self.curves.time_constants(), min(at_once, 1000))
        return min(float(integrals.by_panel.sum() / self.instants[-1]), 1.0)
