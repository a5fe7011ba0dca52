"""What the engines that follow PFD(t) over the mission share: bypasses, fixed figures, integration and importance.

Each engine brings a `Method` with its own two solvers: one for the unavailability of a block, and one for the
probability of a formula.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from sifproof.bdd import Formula, Gate, bottom_up, variables_of
from sifproof.engines.causes import contributions, mode_integrals
from sifproof.engines.cut_set_ranking import LeadingCutSets, leading_cut_sets
from sifproof.engines.figures import Array, Curve, ElementFigures, Figures, SubsystemFigures
from sifproof.engines.quadrature import POINTS_PER_PANEL, Integrals, Panels, integrate
from sifproof.model.failure_logic import Block, FailureLogic, any_of
from sifproof.model.failure_modes import FIXED, FailureMode
from sifproof.model.schedule import merged
from sifproof.model.sif import Element

Rows = Sequence[Array]  # one flat array of points for each block
# Numbers held at once while a formula is solved. Longer missions are taken in pieces.
_WORKING_SIZE = 4_000_000


class Solution(NamedTuple):
    """A formula's probability, and each block's Birnbaum importance by index. Each array has the shape (points,)."""

    down: Array
    birnbaum: Mapping[int, Array]
    frequency: Array | None = None  # for a method with its own formula; otherwise the frame sums it


class _Unavailability(NamedTuple):
    of_mode: dict[FailureMode, Array]
    failed: list[Array]  # each block's, without its bypasses
    down: list[Array]


@dataclass(frozen=True)
class Method:
    """An engine's two solvers. `solve` takes a formula, and each block's unavailability and failure rate."""

    # For each set of modes, the probability that any of them is down, at the panels' flat points.
    unavailability: Callable[[Sequence[tuple[FailureMode, ...]], Panels], Rows]
    solve: Callable[[Formula, Rows, Sequence[float]], Solution]
    modular: bool = True  # whether independent subsystems may be solved apart
    independent_modes: bool = True  # whether the modes of a block may


def mission_figures(logic: FailureLogic, method: Method) -> Figures:
    """Solve the failure logic by `method`, and give the means over the mission, the curve and the cut sets."""
    leading = leading_cut_sets(logic)
    split, bypassed = _split_elements(logic), any(block.bypasses for block in logic.blocks)

    def integrand(panels: Panels) -> tuple[Array, Array]:
        of_mode, failed, down = _unavailability(logic, method, panels)
        top, subsystems = _solve_system(logic, method, down)
        watched = [row for solved in (top, *subsystems) for row in (solved.down, solved.frequency)]
        weights = panels.weights
        weighted = [row * weights for row in down]
        others: list[float | Array] = []
        for index, row in enumerate(down):
            importance = top.birnbaum.get(index)  # a block that is in no cut set has none
            ranks = (0, 0) if importance is None else (importance.dot(weights), importance.dot(weighted[index]))
            others += (row.dot(weights), *ranks)
        others += leading.integrals(down, weighted)
        for indexes in split.values():
            others += (_solve_system(logic, method, _pinned(logic, down, indexes, q))[0].down @ weights for q in (1, 0))
        unbypassed = _solve_system(logic, method, failed)[0] if bypassed else top
        assert unbypassed.frequency is not None
        others += mode_integrals(logic, of_mode, failed, unbypassed.birnbaum, weights)
        others.append((unbypassed.down if logic.sif.low_demand else unbypassed.frequency).dot(weights))
        return np.array(watched), np.array(others)

    integrals = _integrate(logic, integrand, logic.instants)
    mission_time = logic.sif.mission_time
    (pfd_avg, pfh), *subsystems = (integrals.by_panel.sum(axis=1) / mission_time).reshape(-1, 2).tolist()
    count = len(logic.blocks)
    means, ends = integrals.others / mission_time, accumulate([3 * count, len(leading.sets), 2 * len(split)])
    blocks, cut_sets, pinned, causes = (means[start:end] for start, end in pairwise([0, *ends, None]))
    *modes, unbypassed = causes.tolist()
    measure = pfd_avg if logic.sif.low_demand else pfh
    conditional = dict(zip(split, pinned.reshape(-1, 2).tolist(), strict=True))
    values = integrals.values.clip(0, 1)
    return Figures(
        pfd_avg=min(pfd_avg, 1.0),
        pfh=pfh,
        subsystems=[SubsystemFigures(min(pfd, 1.0), frequency) for pfd, frequency in subsystems],
        elements=_element_figures(logic, leading, blocks.reshape(-1, 3).tolist(), pfd_avg, conditional),
        cut_sets=leading.ranked(cut_sets.tolist()),
        cut_set_count=leading.count,
        contributions=contributions(logic, modes, leading.lowest_orders, measure, unbypassed if bypassed else measure),
        curve=Curve(np.maximum.accumulate(integrals.panels.times.ravel()), values.ravel()),
        pfd_end=float(values[-1, -1]),
    )


def running_integrals(logic: FailureLogic, method: Method, times: Sequence[float]) -> tuple[Array, Array]:
    """∫PFD(t)dt and ∫PFH(t)dt from 0 to each of `times`, which lie within the mission."""
    instants = merged([logic.instants, tuple(times)])
    integrals = _integrate(logic, partial(_down_and_frequency, logic, method), instants)
    panels_before = np.searchsorted(integrals.panels.interval, np.searchsorted(instants, times))
    pfd, pfh = np.pad(np.cumsum(integrals.by_panel, axis=1), ((0, 0), (1, 0)))[:, panels_before]
    return pfd, pfh


def mission_integrals(logic: FailureLogic, method: Method) -> list[float]:
    """∫PFD(t)dt and ∫PFH(t)dt over the whole mission."""
    integrals = _integrate(logic, partial(_down_and_frequency, logic, method), logic.instants)
    return [float(total) for total in integrals.by_panel.sum(axis=1)]


def _integrate(
    logic: FailureLogic, integrand: Callable[[Panels], tuple[Array, Array]], instants: Sequence[float]
) -> Integrals:
    modes = [mode for block in logic.blocks for mode in block.modes if mode.kind not in FIXED]
    time_constants = [time for mode in modes for time in (mode.repair_time, 1 / mode.rate)]
    panels_at_once = max(8, _WORKING_SIZE // (POINTS_PER_PANEL * _width(logic.top)))
    return integrate(integrand, instants, time_constants, panels_at_once)


@lru_cache(maxsize=256)
def _width(formula: Formula) -> int:
    """About how many arrays of points are in memory at once while the formula is solved."""
    return sum(len(part.children) * (part.k + 1) if isinstance(part, Gate) else 8 for part in bottom_up(formula))


def _unavailability(logic: FailureLogic, method: Method, panels: Panels) -> _Unavailability:
    # Identical channels are computed once.
    blocks = dict.fromkeys(block.modes for block in logic.blocks)
    modes = dict.fromkeys(mode for block in blocks for mode in block)
    random = [mode for mode in modes if mode.kind not in FIXED]
    of_mode = dict(zip(random, method.unavailability([(mode,) for mode in random], panels), strict=True))
    of_mode |= {mode: _fixed(mode, panels) for mode in modes if mode.kind in FIXED}
    if method.independent_modes:
        parts = [[of_mode[mode] for mode in block] for block in blocks]
    else:
        joint = method.unavailability([tuple(m for m in block if m.kind not in FIXED) for block in blocks], panels)
        parts = [
            [row, *(of_mode[m] for m in block if m.kind in FIXED)] for row, block in zip(joint, blocks, strict=True)
        ]
    solved = {block: _any_down(rows, panels) for block, rows in zip(blocks, parts, strict=True)}
    failed = [solved[block.modes] for block in logic.blocks]
    down = [_with_bypasses(block, row, panels) for block, row in zip(logic.blocks, failed, strict=True)]
    return _Unavailability(of_mode, failed, down)


def _any_down(rows: Rows, panels: Panels) -> Array:
    down = rows[0] if rows else np.zeros(panels.offsets.size)
    for row in rows[1:]:
        down = down + row * (1 - down)
    return down


def _fixed(mode: FailureMode, panels: Panels) -> Array:
    if mode.kind == "fixed_pfd" and mode.interval:
        return np.minimum(2 * mode.rate / mode.interval * panels.since((0.0, *mode.tests)).ravel(), 1.0)
    return np.full(panels.offsets.size, mode.rate if mode.kind == "fixed_pfd" else 0.0)


def _with_bypasses(block: Block, down: Array, panels: Panels) -> Array:
    if not block.bypasses:
        return down
    starts, ends = np.sort(np.transpose(block.bypasses))
    bypassed = starts.searchsorted(panels.starts, "right") > ends.searchsorted(panels.starts, "right")
    return np.where(np.repeat(bypassed, POINTS_PER_PANEL), 1.0, down)


def _solve_system(logic: FailureLogic, method: Method, down: Rows) -> tuple[Solution, list[Solution]]:
    """The solution of the SIF, and that of each subsystem."""
    modules, solve = _modules(logic, method), _solver(logic, method, down)
    return _in_series([solve(module) for module in modules]), [solve(formula) for formula in logic.subsystems]


def _modules(logic: FailureLogic, method: Method) -> tuple[Formula, ...]:
    return _independent_modules(logic.subsystems) if method.modular else (logic.top,)


def _solver(logic: FailureLogic, method: Method, down: Rows) -> Callable[[Formula], Solution]:
    rates = [block.failure_rate for block in logic.blocks]
    solved: dict[Formula, Solution] = {}
    failing: dict[tuple[int, float], Array] = {}  # identical channels share one row

    def solve(formula: Formula) -> Solution:
        if formula not in solved:
            solution = method.solve(formula, down, rates)
            if solution.frequency is None:
                frequency = np.zeros(len(solution.down))
                for index, importance in solution.birnbaum.items():
                    if (key := (id(down[index]), rates[index])) not in failing:
                        failing[key] = rates[index] * (1 - down[index])
                    frequency += failing[key] * importance
                solution = Solution(solution.down, solution.birnbaum, frequency)
            solved[formula] = solution
        return solved[formula]

    return solve


def _down_and_frequency(logic: FailureLogic, method: Method, panels: Panels) -> tuple[Array, Array]:
    """An integrand of PFD(t) and PFH(t) alone, which needs no block's importance to the whole SIF."""
    solve = _solver(logic, method, _unavailability(logic, method, panels).down)
    (down, _, frequency), *others = map(solve, _modules(logic, method))
    for part in others:
        assert frequency is not None and part.frequency is not None
        up = 1 - down
        down, frequency = down + up * part.down, frequency * (1 - part.down) + up * part.frequency
    return np.array([down, frequency]), np.zeros(0)


def _in_series(parts: list[Solution]) -> Solution:
    if len(parts) == 1:
        return parts[0]
    ups = [1 - part.down for part in parts]
    later_up = [np.ones(len(ups[0]))]
    for up in ups[:0:-1]:
        later_up.append(later_up[-1] * up)
    down, frequency, earlier_up = np.zeros(len(ups[0])), np.zeros(len(ups[0])), later_up[0]
    birnbaum: dict[int, Array] = {}
    for part, up in zip(parts, ups, strict=True):
        assert part.frequency is not None
        others_up = earlier_up * later_up.pop()
        down += earlier_up * part.down
        frequency += others_up * part.frequency
        birnbaum |= {index: others_up * importance for index, importance in part.birnbaum.items()}
        earlier_up = earlier_up * up
    return Solution(down, birnbaum, frequency)


@lru_cache(maxsize=256)
def _independent_modules(subsystems: tuple[Formula, ...]) -> tuple[Formula, ...]:
    """The subsystems' formulas, with those that share a block joined, so that all are independent."""
    modules: list[tuple[set[int], list[Formula]]] = []
    for formula in subsystems:
        variables = set(variables_of(formula))
        touching = [module for module in modules if not variables.isdisjoint(module[0])]
        modules = [module for module in modules if variables.isdisjoint(module[0])]
        joined = [part for _, parts in touching for part in parts]
        modules.append((variables.union(*(shared for shared, _ in touching)), [*joined, formula]))
    return tuple(any_of(parts) for _, parts in modules)


def _split_elements(logic: FailureLogic) -> dict[Element, list[int]]:
    """The block indexes of each element that is several blocks, as in a 1oo2D. Its importance is solved apart."""
    own: dict[Element, list[int]] = {}
    for index, block in enumerate(logic.blocks):
        if block.common_to is None:
            own.setdefault(block.elements[0], []).append(index)
    return {element: indexes for element, indexes in own.items() if len(indexes) > 1}


def _pinned(logic: FailureLogic, down: Rows, indexes: list[int], hidden: float) -> list[Array]:
    pinned = list(down)
    for index in indexes:
        pinned[index] = np.full_like(down[index], hidden if logic.blocks[index].part == "hidden" else 0.0)
    return pinned


def _element_figures(
    logic: FailureLogic,
    leading: LeadingCutSets,
    block_means: list[list[float]],
    pfd_avg: float,
    conditional: Mapping[Element, list[float]],
) -> dict[Element, ElementFigures]:
    weight = dict.fromkeys(logic.sif.elements, 0.0)
    own_pfd = dict(weight)
    importance: dict[Element, tuple[float, float]] = {}
    for index, (block, (down, birnbaum, critical)) in enumerate(zip(logic.blocks, block_means, strict=True)):
        # Each block of a cut set is critical to all of it, so divide to count the cut set once.
        part = critical / leading.lowest_orders.get(index, 1)
        if not logic.sif.low_demand:
            part = block.failure_rate * (birnbaum - critical)
        for element in block.elements:
            weight[element] += max(part, 0.0) / len(block.elements)
        if block.common_to is None:
            importance[block.elements[0]] = birnbaum, critical
            if block.part != "safe_detected":
                own_pfd[block.elements[0]] += down * (1 - own_pfd[block.elements[0]])
    importance |= {element: (high - low, pfd_avg - low) for element, (high, low) in conditional.items()}
    return {
        element: ElementFigures(own_pfd[element], weight[element], max(birnbaum, 0.0), max(reduction, 0.0))
        for element, (birnbaum, reduction) in importance.items()
    }
