"""The unavailability of each mode, in closed form. Every term is a failure probability, so 1e-15 keeps its digits."""

import math
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import groupby, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sifproof.engines.figures import Array
from sifproof.engines.quadrature import MOST_KEPT_PANELS, POINTS_PER_PANEL, Panels
from sifproof.model.failure_modes import DETECTED, TESTED, FailureMode
from sifproof.model.schedule import Instants, merged

# exp() is slow where it underflows, and e^-300 is nothing already.
_LOWEST_EXPONENT = -300.0
# After this many repair times, e^-μt is lost in the rounding of 1.
_SETTLED = 40.0
# The closed form divides by μ - λ. Keeping them this far apart costs as little as it saves: about 1e-8.
_LEAST_RATE_GAP = 1e-8

Indexes = NDArray[np.intp]
Rate = Any  # a number, or an array with one for each variant, which then is the first axis of all that follows from it


class _Visits(NamedTuple):
    """The tests and overhauls that a mode meets."""

    times: Array  # from 0
    runs: list[tuple[float, bool, int]]  # like ones in a row: the hours since the last, whether they renew, how many


class _Clock(NamedTuple):
    """The hours since the last visit. Most panels are alike in those, so each distinct row of them is held once."""

    since: Array  # rows of points, flat
    row: Indexes  # of each panel
    last_visit: Indexes  # of each panel
    terms: Array  # 1, a place for e^-λs - 1, and e^-μs, each at `since`


class _States(NamedTuple):
    """What the visits leave of a mode that tests reveal."""

    rate: Rate
    factors: Array  # (state, 3): those of the clock's `terms` in q
    after_visit: Indexes


@lru_cache(maxsize=32)
def _visits(tests: Instants, overhauls: Instants) -> _Visits:
    times = np.array([0.0, *(merged([tests, overhauls]) if overhauls else tests)])
    renews = np.isin(times[1:], overhauls).tolist() if overhauls else repeat(False)
    alike = groupby(zip(np.diff(times).tolist(), renews, strict=False))
    return _Visits(times, [(gap, renewing, len(list(run))) for (gap, renewing), run in alike])


def _clock(tests: Instants, overhauls: Instants, repair_time: float, panels: Panels) -> _Clock:
    times = _visits(tests, overhauls).times
    last_visit = times.searchsorted(panels.starts, "right") - 1
    waited = panels.starts - times[last_visit]
    order = np.lexsort((panels.end, panels.begin, waited))
    ranked = np.array([waited, panels.begin, panels.end]).take(order, axis=1)
    new = np.concatenate([[True], (ranked[:, 1:] != ranked[:, :-1]).any(axis=0)])
    row, firsts = np.empty_like(order), order[new]
    row[order] = new.cumsum() - 1
    since = (panels.offsets[firsts] + waited[firsts, None]).ravel()
    terms = np.zeros((3, len(since)))
    terms[0] = 1
    if repair_time:
        terms[2] = np.exp(np.maximum(-since / repair_time, _LOWEST_EXPONENT))
    return _Clock(since, row, last_visit, terms)


_kept_clock = lru_cache(maxsize=64)(_clock)


class ClosedForms:
    """The unavailability of modes at the points of these panels. Each curve has the shape (points,)."""

    def __init__(self, panels: Panels) -> None:
        self.panels = panels
        self.clocks: dict[tuple[Instants, Instants, float], _Clock] = {}

    def of(self, mode: FailureMode) -> Array:
        return self._tested(mode, _own_states(mode)) if mode.kind in TESTED else self._untested(mode, mode.rate)

    def of_variants(self, modes: "ModeVariants", chosen: slice) -> Array:
        """Shape (variant, points)."""
        if (states := modes.states) is None:
            return self._untested(modes.mode, modes.rates[chosen, None])
        return self._tested(modes.mode, _States(states.rate[chosen, None], states.factors[chosen], states.after_visit))

    def _clock(self, mode: FailureMode) -> _Clock:
        if (clock := self.clocks.get(key := (mode.tests, mode.overhauls, mode.repair_time))) is None:
            make = _kept_clock if len(self.panels) <= MOST_KEPT_PANELS else _clock
            clock = self.clocks[key] = make(*key, self.panels)
        return clock

    def _untested(self, mode: FailureMode, rate: Rate) -> Array:
        if mode.kind in DETECTED:
            return self._detected(rate, mode.repair_time)
        if not mode.overhauls:
            curve: Array = -np.expm1(-rate * self.panels.times)
            return curve
        clock = self._clock(mode)
        return _by_panel(-np.expm1(-rate * clock.since), clock.row)

    def _detected(self, rate: Rate, repair_time: float) -> Array:
        """q = λ/(λ + μ) · (1 - e^-(λ + μ)t): 0 at the start, and λ/(λ + μ) in the long run."""
        times = self.panels.times
        curve = np.empty((len(rate), len(times)) if isinstance(rate, np.ndarray) else len(times))
        curve[:] = rate * repair_time / (rate * repair_time + 1)
        if settling := POINTS_PER_PANEL * int(self.panels.starts.searchsorted(_SETTLED * repair_time)):
            curve[..., :settling] *= -np.expm1(-(rate + 1 / repair_time) * times[:settling])
        return curve

    def _tested(self, mode: FailureMode, states: _States) -> Array:
        """The unavailability q of a mode that tests reveal.

        s hours after a test that left it hidden with probability H and in repair with R, and with κ = λ/(μ - λ):

        q = (H - κR) + (1 - H + κR)(1 - e^-λs) + (1 + κ)R·e^-μs

        which is H + R at s = 0, and tends to 1.
        """
        clock, (*variants, count, _) = self._clock(mode), states.factors.shape
        terms = np.empty((*variants, *clock.terms.shape))
        terms[:] = clock.terms
        np.expm1(-states.rate * clock.since, out=terms[..., 1, :])
        state, rows = states.after_visit.take(clock.last_visit), len(clock.since) // POINTS_PER_PANEL
        if count * rows <= 4 * len(state):  # then each state in each row costs less than each panel
            return _by_panel((states.factors @ terms).reshape(*variants, -1), state * rows + clock.row)
        terms = terms.reshape(*variants, 3, rows, POINTS_PER_PANEL).take(clock.row, axis=-2)
        curve: Array = np.einsum("...pt,...tpn->...pn", states.factors.take(state, axis=-2), terms)
        return curve.reshape(*variants, -1)


class ModeVariants:
    """A mode with many rates in place of its own."""

    def __init__(self, mode: FailureMode, rates: Array) -> None:
        self.mode, self.rates = mode, rates
        self.states = _states(mode, rates) if mode.kind in TESTED else None


def unavailability(modes: Sequence[FailureMode], panels: Panels) -> list[Array]:
    if len(panels) > MOST_KEPT_PANELS:
        return list(map(ClosedForms(panels).of, modes))
    return [_kept_curve(mode, panels) for mode in modes]


@lru_cache(maxsize=64)  # what a change leaves untouched has the same modes as before
def _kept_curve(mode: FailureMode, panels: Panels) -> Array:
    curve = ClosedForms(panels).of(mode)
    curve.flags.writeable = False
    return curve


def _by_panel(rows: Array, chosen: Indexes) -> Array:
    """From flat rows of points, the one that each panel has."""
    variants = rows.shape[:-1]
    return rows.reshape(*variants, -1, POINTS_PER_PANEL).take(chosen, axis=-2).reshape(*variants, -1)


@lru_cache(maxsize=128)  # a long mission is solved in pieces, and each asks again
def _own_states(mode: FailureMode) -> _States:
    return _states(mode, mode.rate)


def _states(mode: FailureMode, rate: Rate) -> _States:
    many, found = isinstance(rate, np.ndarray), mode.detection_probability
    repair_rate = 1 / mode.repair_time if mode.repair_time else math.inf
    rate = rate * (1 + 2 * _LEAST_RATE_GAP * (abs(repair_rate - rate) < _LEAST_RATE_GAP * rate))
    kappa = rate / (repair_rate - rate)
    entering_repair = found if mode.repair_time else 0.0

    constant = repairing = as_new = 0 * rate
    factors, after_visit = [(as_new, as_new - 1, as_new)], [0]
    numbers: dict[Hashable, int] = {}
    for gap, renews, count in _visits(mode.tests, mode.overhauls).runs:
        if renews:
            constant = repairing = as_new
            after_visit += [0] * count
            continue
        unrepaired = math.exp(-repair_rate * gap) if mode.repair_time else 0.0
        failing = -(np if many else math).expm1(-rate * gap)
        for left in range(count - 1, -1, -1):
            still_repairing = repairing * unrepaired
            # The sign can only come from rounding.
            hidden = abs(constant + (1 - constant) * failing + kappa * still_repairing)
            repairing = still_repairing + entering_repair * hidden
            constant = (1 - found) * hidden - kappa * repairing
            state = (constant.tobytes(), repairing.tobytes()) if many else (constant, repairing)
            after_visit.append(number := numbers.setdefault(state, len(factors)))
            if number == len(factors):
                factors.append((constant, constant - 1, (1 + kappa) * repairing))
            elif number == after_visit[-2]:  # a period that ends as it began will do so again
                after_visit += [number] * left
                break
    table = np.array(factors)
    return _States(rate, np.ascontiguousarray(np.moveaxis(table, 2, 0)) if many else table, np.array(after_visit))
