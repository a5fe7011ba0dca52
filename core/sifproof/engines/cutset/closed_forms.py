"""The unavailability of each mode, in closed form. Every term is a failure probability, so 1e-15 keeps its digits."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import groupby, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sifproof.engines.figures import Array
from sifproof.engines.quadrature import MOST_KEPT_PANELS, POINTS_PER_PANEL, Panels
from sifproof.model.failure_modes import DETECTED, TESTED, FailureMode
from sifproof.model.schedule import Instants, merged

# exp() is slow where it underflows, and e^-300 is nothing already.
_LOWEST_EXPONENT = -300.0
# The closed form divides by μ - λ. Keeping them this far apart costs as little as it saves: about 1e-8.
_LEAST_RATE_GAP = 1e-8

Indexes = NDArray[np.intp]


class _Visits(NamedTuple):
    """The tests and overhauls that a mode meets."""

    times: Array  # from 0
    runs: list[tuple[float, bool, int]]  # like ones in a row: the hours since the last, whether they renew, how many


class _Clock(NamedTuple):
    """The hours since the last visit. Most panels are alike in those, so each distinct row of them is held once."""

    since: Array  # (row, point)
    row: Indexes  # of each panel
    last_visit: Indexes  # of each panel


@lru_cache(maxsize=32)
def _visits(tests: Instants, overhauls: Instants) -> _Visits:
    times = np.array([0.0, *(merged([tests, overhauls]) if overhauls else tests)])
    renews = np.isin(times[1:], overhauls).tolist() if overhauls else repeat(False)
    alike = groupby(zip(np.diff(times).tolist(), renews, strict=False))
    return _Visits(times, [(gap, renewing, len(list(run))) for (gap, renewing), run in alike])


def _clock(tests: Instants, overhauls: Instants, panels: Panels) -> _Clock:
    times = _visits(tests, overhauls).times
    last_visit = times.searchsorted(panels.starts, "right") - 1
    waited = panels.starts - times[last_visit]
    order = np.lexsort((panels.end, panels.begin, waited))
    ranked = np.array([waited, panels.begin, panels.end]).take(order, axis=1)
    new = np.concatenate([[True], (ranked[:, 1:] != ranked[:, :-1]).any(axis=0)])
    row, firsts = np.empty_like(order), order[new]
    row[order] = new.cumsum() - 1
    return _Clock(panels.offsets[firsts] + waited[firsts, None], row, last_visit)


_kept_clock = lru_cache(maxsize=64)(_clock)


def unavailability(blocks: Sequence[tuple[FailureMode, ...]], panels: Panels) -> list[Array]:
    """For each block's modes, the probability that any is down at the panels' points: shape (points,) each."""
    clocks: dict[tuple[Instants, Instants], _Clock] = {}

    def clock_of(mode: FailureMode) -> _Clock:
        if (clock := clocks.get(visits := (mode.tests, mode.overhauls))) is None:
            clock = clocks[visits] = (_kept_clock if len(panels) <= MOST_KEPT_PANELS else _clock)(*visits, panels)
        return clock

    def of(mode: FailureMode) -> Array:
        if mode.kind in TESTED:
            return _tested(mode, clock_of(mode))
        if mode.kind in DETECTED:
            return _detected(mode, panels) if mode.repair_time else np.zeros_like(panels.times)
        if not mode.overhauls:
            return -np.expm1(-mode.rate * panels.times)
        clock = clock_of(mode)
        return (-np.expm1(-mode.rate * clock.since)).take(clock.row, axis=0)

    return [reduce(lambda down, row: down + row * (1 - down), map(of, modes)).ravel() for modes in blocks]


def _detected(mode: FailureMode, panels: Panels) -> Array:
    """q = λ/(λ + μ) · (1 - e^-(λ + μ)t): 0 at the start, and λ/(λ + μ) in the long run."""
    both = mode.rate + 1 / mode.repair_time
    curve = np.full(panels.times.shape, mode.rate / both)
    settling = panels.starts.searchsorted(-_LOWEST_EXPONENT / both)
    curve[:settling] *= -np.expm1(-both * panels.times[:settling])
    return curve


def _tested(mode: FailureMode, clock: _Clock) -> Array:
    """The unavailability q of a mode that tests reveal, shape (panel, point).

    s hours after a test that left it hidden with probability H and in repair with R, and with κ = λ/(μ - λ):

    q = (H - κR) + (1 - H + κR)(1 - e^-λs) + (1 + κ)R·e^-μs

    which is H + R at s = 0, and tends to 1.
    """
    repair_rate, factors, state_after = _after_visits(mode)
    terms = np.zeros((3, *clock.since.shape))
    terms[0] = 1
    np.expm1(-mode.rate * clock.since, out=terms[1])
    if mode.repair_time:
        np.exp(np.maximum(-repair_rate * clock.since, _LOWEST_EXPONENT), out=terms[2])
    state, rows = state_after.take(clock.last_visit), len(clock.since)
    if len(factors) * rows <= 4 * len(state):  # then each state in each row costs less than each panel
        table: Array = factors.dot(terms.reshape(3, -1)).reshape(-1, POINTS_PER_PANEL)
        return table.take(state * rows + clock.row, axis=0)
    curve: Array = np.einsum("pt,tpn->pn", factors.take(state, axis=0), terms.take(clock.row, axis=1))
    return curve


@lru_cache(maxsize=128)  # a long mission is solved in pieces, and each asks again
def _after_visits(mode: FailureMode) -> tuple[float, Array, Indexes]:
    """μ; the factors of 1, e^-λs - 1 and e^-μs in q for each state that a visit leaves; and each visit's state."""
    rate, found = mode.rate, mode.detection_probability
    repair_rate = 1 / mode.repair_time if mode.repair_time else math.inf
    if abs(repair_rate - rate) < _LEAST_RATE_GAP * rate:
        repair_rate = rate * (1 - _LEAST_RATE_GAP)
    kappa = rate / (repair_rate - rate)

    constant = repairing = 0.0
    states, state_after = {(constant, repairing): 0}, [0]
    for gap, renews, count in _visits(mode.tests, mode.overhauls).runs:
        unrepaired, failing = math.exp(-repair_rate * gap), -math.expm1(-rate * gap)
        for left in range(count - 1, -1, -1):
            still_repairing = repairing * unrepaired if repairing else 0.0
            down = constant + (1 - constant) * failing + (1 + kappa) * still_repairing
            hidden = max(down - still_repairing, 0.0)
            repairing = still_repairing + found * hidden if mode.repair_time else 0.0
            constant = (1 - found) * hidden - kappa * repairing
            if renews:
                constant = repairing = 0.0
            state_after.append(states.setdefault((constant, repairing), len(states)))
            if state_after[-1] == state_after[-2]:  # a period that ends as it began will do so again
                state_after += state_after[-1:] * left
                break
    factors = [(constant, constant - 1, (1 + kappa) * repairing) for constant, repairing in states]
    return repair_rate, np.array(factors), np.array(state_after)
