"""The unavailability of each mode, in closed form. Every term is a failure probability, so 1e-15 keeps its digits."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from sifproof.engines.figures import Array
from sifproof.engines.quadrature import Panels
from sifproof.model.failure_modes import DETECTED, TESTED, FailureMode
from sifproof.model.schedule import Instants, merged

# exp() is slow where it underflows, and e^-300 is nothing already.
_LOWEST_EXPONENT = -300.0
# The closed form divides by μ - λ. Keeping them this far apart costs as little as it saves: about 1e-8.
_LEAST_RATE_GAP = 1e-8


class _Clock:
    """The time since the last test or overhaul, which all modes that have the same ones share."""

    def __init__(self, tests: Instants, overhauls: Instants, panels: Panels) -> None:
        visits = merged([tests, overhauls]) if overhauls else tests
        tested_at = np.array([0.0, *visits])
        self.renews: list[bool] = np.isin(visits, overhauls).tolist() if overhauls else [False] * len(visits)
        self.gaps: list[float] = (tested_at[1:] - tested_at[:-1]).tolist()
        self.last_test = tested_at.searchsorted(panels.starts, "right") - 1
        self.since = panels.offsets + (panels.starts - tested_at[self.last_test])[:, None]
        self.decays: dict[float, Array] = {}

    def decay(self, rate: float) -> Array:
        if rate not in self.decays:
            self.decays[rate] = np.exp(np.maximum(-rate * self.since, _LOWEST_EXPONENT))
        return self.decays[rate]


def unavailability(blocks: Sequence[tuple[FailureMode, ...]], panels: Panels) -> list[Array]:
    """For each block's modes, the probability that any is down at the panels' points: shape (points,) each."""
    clocks: dict[tuple[Instants, Instants], _Clock] = {}

    def clock_of(mode: FailureMode) -> _Clock:
        if (clock := clocks.get(visits := (mode.tests, mode.overhauls))) is None:
            clock = clocks[visits] = _Clock(*visits, panels)
        return clock

    def of(mode: FailureMode) -> Array:
        if mode.kind in TESTED:
            return _tested(mode, clock_of(mode))
        if mode.kind in DETECTED:
            return _detected(mode, panels) if mode.repair_time else np.zeros_like(panels.times)
        return -np.expm1(-mode.rate * (clock_of(mode).since if mode.overhauls else panels.times))

    return [reduce(lambda down, row: down + row * (1 - down), map(of, modes)).ravel() for modes in blocks]


def _detected(mode: FailureMode, panels: Panels) -> Array:
    """q = λ/(λ + μ) · (1 - e^-(λ + μ)t): 0 at the start, and λ/(λ + μ) in the long run."""
    both = mode.rate + 1 / mode.repair_time
    curve = np.full_like(panels.times, mode.rate / both)
    settling = panels.starts.searchsorted(-_LOWEST_EXPONENT / both)
    curve[:settling] *= -np.expm1(-both * panels.times[:settling])
    return curve


def _tested(mode: FailureMode, clock: _Clock) -> Array:
    """The unavailability q of a mode that tests reveal, shape (panel, point).

    s hours after a test that left it hidden with probability H and in repair with R, and with κ = λ/(μ - λ):

    q = (H - κR) + (1 - H + κR)(1 - e^-λs) + (1 + κ)R·e^-μs

    which is H + R at s = 0, and tends to 1.
    """
    rate, found = mode.rate, mode.detection_probability
    repair_rate = 1 / mode.repair_time if mode.repair_time else math.inf
    if abs(repair_rate - rate) < _LEAST_RATE_GAP * rate:
        repair_rate = rate * (1 - _LEAST_RATE_GAP)
    kappa = rate / (repair_rate - rate)

    constant = repairing = 0.0
    constants, repairs, repeating = [constant], [repairing], None
    for gap, renews in zip(clock.gaps, clock.renews, strict=True):
        if renews:
            constant, repairing, repeating = 0.0, 0.0, None
        elif gap != repeating:
            still_repairing = repairing * math.exp(-repair_rate * gap) if repairing else 0.0
            down = constant - (1 - constant) * math.expm1(-rate * gap) + (1 + kappa) * still_repairing
            hidden = max(down - still_repairing, 0.0)
            repairing = still_repairing + found * hidden if mode.repair_time else 0.0
            constant = (1 - found) * hidden - kappa * repairing
            # A period that ends as it began will do so again.
            repeating = gap if constant == constants[-1] and repairing == repairs[-1] else None
        constants.append(constant)
        repairs.append(repairing)

    after_test, in_repair = np.array([constants, repairs])[:, clock.last_test, None]
    curve: Array = np.expm1(-rate * clock.since)
    curve *= after_test - 1
    curve += after_test
    if mode.repair_time:
        curve += clock.decay(repair_rate) * ((1 + kappa) * in_repair)
    return curve
