"""PFDavg and PFH by `cutset/exact` for one failure logic with many sets of rates. Arrays are (variant, point)."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from sifproof.bdd import Formula, Gate, bottom_up, variables_of
from sifproof.engines.cutset.closed_forms import ClosedForms, ModeVariants
from sifproof.engines.cutset.exact import METHOD
from sifproof.engines.figures import Array
from sifproof.engines.quadrature import POINTS_PER_PANEL, Panels, integrate, keep_freed_memory
from sifproof.engines.time_dependent import (
    any_down,
    fixed_unavailability,
    independent_modules,
    panels_at_once,
    series_down_and_frequency,
    solver,
    with_bypasses,
)
from sifproof.model.failure_logic import FailureLogic, any_of
from sifproof.model.failure_modes import FIXED, FailureMode
from sifproof.model.schedule import Instants, Windows

# Arrays of about this many numbers stay in the processor's cache, and still spread the cost of a call.
_NUMBERS_AT_ONCE = 40_000


def variant_integrals(logic: FailureLogic, rates: Array) -> Array:
    """∫PFD(t)dt and ∫PFH(t)dt over the mission, shape (2, variant).

    `rates` has a row for each mode of each block in turn, and a column for each variant.
    """
    keep_freed_memory()
    batch, found, count = _Batch(logic, rates), [], 1
    done, most_panels = 0, panels_at_once(logic.top)
    while done < rates.shape[1]:
        chosen = slice(done, done + count)
        integrals = integrate(partial(batch.integrand, chosen), logic.instants, batch.time_constants, most_panels)
        found.append(integrals.by_panel.sum(axis=1).reshape(2, -1))
        done, count = chosen.stop, max(_NUMBERS_AT_ONCE // (POINTS_PER_PANEL * len(integrals.panels)), 1)
    return np.concatenate(found, axis=1)


class _Batch:
    """Blocks in series are solved as one, since no importance is wanted, and identical channels are solved once."""

    def __init__(self, logic: FailureLogic, rates: Array) -> None:
        top, series = _with_series_joined(logic.top)
        self.modules = independent_modules(tuple(_alternatives(top)))
        self.modes: dict[tuple[FailureMode, bytes], ModeVariants] = {}
        self.parts: dict[int, tuple[tuple[ModeVariants, ...], Windows]] = {}
        self.failure_rates = np.zeros((len(logic.blocks), rates.shape[1], 1))
        ends = accumulate((len(block.modes) for block in logic.blocks), initial=0)
        own = [
            list(zip(block.modes, rates[start:end], strict=True))
            for block, (start, end) in zip(logic.blocks, pairwise(ends), strict=True)
        ]
        for variable, blocks in series.items():
            modes = [mode for index in blocks for mode in own[index]]
            bypasses = tuple(window for index in blocks for window in logic.blocks[index].bypasses)
            self.parts[variable] = tuple(self._varied(mode, row) for mode, row in _never_found_joined(modes)), bypasses
            self.failure_rates[variable, :, 0] = sum(row for mode, row in modes if mode.in_pfh)
        random = [varied for varied in self.modes.values() if varied.mode.kind not in FIXED]
        self.time_constants = {time for one in random for time in (one.mode.repair_time, 1 / one.rates.max())}

    def _varied(self, mode: FailureMode, rates: Array) -> ModeVariants:
        if (key := (mode._replace(rate=0.0), rates.tobytes())) not in self.modes:
            self.modes[key] = ModeVariants(mode, rates)
        return self.modes[key]

    def integrand(self, chosen: slice, panels: Panels) -> tuple[Array, Array]:
        forms, rates = ClosedForms(panels), self.failure_rates[:, chosen]
        never = np.zeros((rates.shape[1], len(panels.times)))

        def curve(varied: ModeVariants) -> Array:
            if varied.mode.kind in FIXED:
                return fixed_unavailability(varied.mode, varied.rates[chosen, None], panels)
            return forms.of_variants(varied, chosen)

        solved = {
            (modes, bypasses): with_bypasses(any_down(map(curve, modes)) if modes else never.copy(), bypasses, panels)
            for modes, bypasses in set(self.parts.values())
        }
        down = [solved[self.parts[index]] if index in self.parts else never for index in range(len(rates))]
        solutions = map(solver(METHOD, down, list(rates)), self.modules)
        return np.concatenate(series_down_and_frequency(solutions)), np.zeros(0)


def _never_found_joined(modes: list[tuple[FailureMode, Array]]) -> list[tuple[FailureMode, Array]]:
    """e^-at · e^-bt = e^-(a + b)t, so modes in series that only the same overhauls end are one, at the summed rate."""
    never: dict[Instants, list[tuple[FailureMode, Array]]] = {}
    for mode, rates in modes:
        if mode.kind == "never":
            never.setdefault(mode.overhauls, []).append((mode, rates))
    joined = [(alike[0][0], np.sum([rates for _, rates in alike], axis=0)) for alike in never.values()]
    return [(mode, rates) for mode, rates in modes if mode.kind != "never"] + joined


def _alternatives(formula: Formula) -> Iterator[Formula]:
    """The formulas of which any fails it."""
    if isinstance(formula, Gate) and formula.kind == "or" and formula.children:
        for child in formula.children:
            yield from _alternatives(child)
    else:
        yield formula


def _with_series_joined(formula: Formula) -> tuple[Formula, dict[int, list[int]]]:
    """An equal formula with one variable for the blocks that stand only in one series, and each variable's blocks."""
    top = any_of(_alternatives(formula))
    gates = [part for part in bottom_up(top) if isinstance(part, Gate)]
    places = Counter(child for gate in gates for child in gate.children)
    series, joined = {variable: [variable] for variable in variables_of(top)}, dict[Formula, Formula]()
    for gate in gates:
        alone = [c for c in gate.children if gate.kind == "or" and isinstance(c, int) and places[c] == 1]
        for other in alone[1:]:
            series[alone[0]] += series.pop(other)
        children = tuple(joined.get(child, child) for child in gate.children if child not in alone[1:])
        joined[gate] = any_of(children) if gate.kind == "or" else Gate(gate.kind, children, gate.k)
    return joined.get(top, top), series
