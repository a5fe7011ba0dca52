"""What the engines that follow PFD(t) over the mission share: bypasses, fixed figures, integration and importance.

Each engine brings a `Method` with its own two solvers: one for the unavailability of a mode, and one for the
probability of a formula.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from sifproof.bdd import Formula, Gate, bottom_up, variables_of
from sifproof.engines.causes import contributions, mode_integrals
from sifproof.engines.cut_set_ranking import LeadingCutSets, leading_cut_sets
from sifproof.engines.figures import Array, Curve, ElementFigures, Figures, SubsystemFigures
from sifproof.engines.quadrature import POINTS_PER_PANEL, Integrals, Panels, integrate
from sifproof.model.failure_logic import FailureLogic, any_of
from sifproof.model.failure_modes import FIXED, FailureMode
from sifproof.model.schedule import Windows, merged
from sifproof.model.sif import Element

Rows = Sequence[Array]  # one flat array of points for each block
# Numbers held at once while a formula is solved. Longer missions are taken in pieces.
_WORKING_SIZE = 4_000_000
# A large formula may hold more, since fewer panels than these do not spread the cost of its many calls.
_ENOUGH_PANELS, _LARGEST_WORKING_SIZE = 768, 12_000_000


class Solution(NamedTuple):
    """A formula's probability, and each block's Birnbaum importance by index. Each array has the shape (points,)."""

    down: Array
    birnbaum: Mapping[int, Array]
    frequency: Array | None = None  # for a method with its own formula; otherwise the frame sums it


class _Unavailability(NamedTuple):
    of_mode: list[Array]  # for the logic's `distinct_modes`
    failed: list[Array]  # each block's, without its bypasses
    down: list[Array]


@dataclass(frozen=True)
class Method:
    """An engine's two solvers. `solve` takes a formula, and each block's unavailability and failure rate."""

    unavailability: Callable[[Sequence[FailureMode], Panels], Rows]  # of each mode, at the panels' flat points
    solve: Callable[[Formula, Rows, Sequence[float]], Solution]
    modular: bool = True  # whether independent subsystems may be solved apart
    # For a method in which a block's modes depend on each other: the probability that any of each set is down.
    joint_unavailability: Callable[[Sequence[Sequence[FailureMode]], Panels], Rows] | None = None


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
        others += leading.integrals(down, weights, weighted)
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
    values = np.minimum(np.maximum(integrals.values, 0.0), 1.0)
    return Figures(
        pfd_avg=min(pfd_avg, 1.0),
        pfh=pfh,
        subsystems=[SubsystemFigures(min(pfd, 1.0), frequency) for pfd, frequency in subsystems],
        elements=_element_figures(logic, leading, blocks.reshape(-1, 3).tolist(), pfd_avg, conditional),
        cut_sets=leading.ranked(cut_sets.tolist()),
        cut_set_count=leading.count,
        contributions=contributions(logic, modes, leading.lowest_orders, measure, unbypassed if bypassed else measure),
        curve=Curve(integrals.panels.times, values),
        pfd_end=float(values[-1]),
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
    modes = [mode for mode in logic.distinct_modes[0] if mode.kind not in FIXED]
    time_constants = [time for mode in modes for time in (mode.repair_time, 1 / mode.rate)]
    return integrate(integrand, instants, time_constants, panels_at_once(logic.top))


@lru_cache(maxsize=256)
def panels_at_once(formula: Formula) -> int:
    """How many can be solved within the working size, by the number of arrays that the formula takes."""
    arrays = sum(len(part.children) * (part.k + 1) if isinstance(part, Gate) else 8 for part in bottom_up(formula))
    usual, most = (size // (POINTS_PER_PANEL * arrays) for size in (_WORKING_SIZE, _LARGEST_WORKING_SIZE))
    return max(8, usual, min(most, _ENOUGH_PANELS))


def _unavailability(logic: FailureLogic, method: Method, panels: Panels) -> _Unavailability:
    modes, of_block = logic.distinct_modes
    random = iter(method.unavailability([mode for mode in modes if mode.kind not in FIXED], panels))
    of_mode = [fixed_unavailability(m, m.rate, panels) if m.kind in FIXED else next(random) for m in modes]
    parts = {block: [of_mode[place] for place in block] for block in of_block}
    if method.joint_unavailability:
        sets = [[modes[place] for place in block if modes[place].kind not in FIXED] for block in parts]
        for block, joint in zip(parts, method.joint_unavailability(sets, panels), strict=True):
            parts[block] = [joint, *(of_mode[place] for place in block if modes[place].kind in FIXED)]
    solved = {block: any_down(rows) if rows else np.zeros(len(panels.times)) for block, rows in parts.items()}
    failed = [solved[block] for block in of_block]
    down = [with_bypasses(row, block.bypasses, panels) for block, row in zip(logic.blocks, failed, strict=True)]
    return _Unavailability(of_mode, failed, down)


def any_down(rows: Iterable[Array]) -> Array:
    """The probability that any of these independent parts is down."""
    down = next(others := iter(rows))
    for row in others:
        more = 1.0 - down
        more *= row
        more += down
        down = more
    return down


def fixed_unavailability(mode: FailureMode, figure: Any, panels: Panels) -> Array:
    """For a certificate's `figure`, or for a column of them."""
    if mode.kind == "fixed_pfd" and mode.interval:
        rising: Array = np.minimum(2 * figure / mode.interval * panels.since((0.0, *mode.tests)).ravel(), 1.0)
        return rising
    constant: Array = figure * np.full(len(panels.times), float(mode.kind == "fixed_pfd"))
    return constant


def with_bypasses(down: Array, bypasses: Windows, panels: Panels) -> Array:
    if not bypasses:
        return down
    starts, ends = np.sort(np.transpose(bypasses))
    bypassed = starts.searchsorted(panels.starts, "right") > ends.searchsorted(panels.starts, "right")
    return np.where(np.repeat(bypassed, POINTS_PER_PANEL), 1.0, down)


def _solve_system(logic: FailureLogic, method: Method, down: Rows) -> tuple[Solution, list[Solution]]:
    """The solution of the SIF, and that of each subsystem."""
    modules, solve = _modules(logic, method), solver(method, down, [block.failure_rate for block in logic.blocks])
    return _in_series([solve(module) for module in modules]), [solve(formula) for formula in logic.subsystems]


def _modules(logic: FailureLogic, method: Method) -> tuple[Formula, ...]:
    return independent_modules(logic.subsystems) if method.modular else (logic.top,)


def solver(method: Method, down: Rows, rates: Sequence[Any]) -> Callable[[Formula], Solution]:
    """It solves each formula once, and gives its failure frequency too. `rates` are the blocks' `failure_rate`."""
    solved: dict[Formula, Solution] = {}
    failing: dict[int, Array] = {}  # identical channels share one row

    def solve(formula: Formula) -> Solution:
        if formula not in solved:
            solution = method.solve(formula, down, rates)
            if solution.frequency is None:
                frequency = np.zeros(solution.down.shape)
                for index, importance in solution.birnbaum.items():
                    if (row := id(down[index])) not in failing:
                        failing[row] = rates[index] * (1.0 - down[index])
                    frequency += failing[row] * importance
                solution = Solution(solution.down, solution.birnbaum, frequency)
            solved[formula] = solution
        return solved[formula]

    return solve


def _down_and_frequency(logic: FailureLogic, method: Method, panels: Panels) -> tuple[Array, Array]:
    solve = solver(method, _unavailability(logic, method, panels).down, [b.failure_rate for b in logic.blocks])
    return np.array(series_down_and_frequency(map(solve, _modules(logic, method)))), np.zeros(0)


def series_down_and_frequency(parts: Iterable[Solution]) -> tuple[Array, Array]:
    """PFD(t) and PFH(t) of independent parts in series, which need no block's importance to the whole."""
    (down, _, frequency), *others = parts
    assert frequency is not None
    for part in others:
        assert part.frequency is not None
        up = 1.0 - down
        down, frequency = down + up * part.down, frequency * (1.0 - part.down) + up * part.frequency
    return down, frequency


def _in_series(parts: list[Solution]) -> Solution:
    if len(parts) == 1:
        return parts[0]
    ups = [1.0 - part.down for part in parts]
    earlier, later = list(accumulate(ups[:-1], mul)), list(accumulate(ups[:0:-1], mul))[::-1]
    down = sum(map(mul, earlier, [part.down for part in parts[1:]]), parts[0].down)
    frequency = np.zeros(len(down))
    birnbaum: dict[int, Array] = {}
    for part, others_up in zip(parts, [later[0], *map(mul, earlier, later[1:]), earlier[-1]], strict=True):
        assert part.frequency is not None
        frequency += others_up * part.frequency
        birnbaum |= {index: others_up * importance for index, importance in part.birnbaum.items()}
    return Solution(down, birnbaum, frequency)


@lru_cache(maxsize=256)
def independent_modules(subsystems: tuple[Formula, ...]) -> tuple[Formula, ...]:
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
