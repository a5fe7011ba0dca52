"""The unavailability of each mode, in closed form. Every term is a failure probability, so 1e-15 keeps its digits."""

import math
from collections.abc import Sequence

import numpy as np

from sifproof.engines.figures import Array
from sifproof.engines.quadrature import Panels
from sifproof.model.modes import DETECTED, TESTED, Mode

# exp() is slow where it underflows, and e^-300 is nothing already.
_LOWEST_EXPONENT = -300.0
# The closed form divides by μ - λ. Keeping them this far apart costs as little as it saves: about 1e-8.
_LEAST_RATE_GAP = 1e-8


def unavailability(blocks: Sequence[tuple[Mode, ...]], panels: Panels) -> list[Array]:
    solved = {mode: _mode_down(mode, panels) for mode in {mode for modes in blocks for mode in modes}}
    rows = []
    for modes in blocks:
        down = solved[modes[0]] if modes else np.zeros_like(panels.offsets)
        for mode in modes[1:]:
            down = down + solved[mode] * (1 - down)
        rows.append(down.ravel())
    return rows


def _mode_down(mode: Mode, panels: Panels) -> Array:
    if mode.kind in TESTED:
        return _tested(mode, panels)
    if mode.kind in DETECTED:
        return _detected(mode, panels)
    return -np.expm1(-mode.rate * panels.times)


def _detected(mode: Mode, panels: Panels) -> Array:
    """q = λ/(λ + μ) · (1 - e^-(λ + μ)t): 0 at the start, and λ/(λ + μ) in the long run."""
    if mode.repair_time == 0:
        return np.zeros_like(panels.offsets)
    both = mode.rate + 1 / mode.repair_time
    return np.expm1(-both * panels.times) * (-mode.rate / both)


def _tested(mode: Mode, panels: Panels) -> Array:
    """s hours after a test that left it hidden with probability H and in repair with R, and κ = λ/(μ - λ):

    q = (H - κR) + (1 - H + κR)(1 - e^-λs) + (1 + κ)R·e^-μs

    which is H + R at s = 0, and tends to 1.
    """
    rate, found = mode.rate, mode.detection_probability
    repair_rate = 1 / mode.repair_time if mode.repair_time else math.inf
    if abs(repair_rate - rate) < _LEAST_RATE_GAP * rate:
        repair_rate = rate * (1 - _LEAST_RATE_GAP)
    kappa = rate / (repair_rate - rate)

    constant = repairing = last = 0.0
    after_tests = [(last, constant, repairing)]
    for time in mode.tests:
        still_repairing = repairing * math.exp(-repair_rate * (time - last)) if repairing else 0.0
        down = constant - (1 - constant) * math.expm1(-rate * (time - last)) + (1 + kappa) * still_repairing
        hidden = max(down - still_repairing, 0.0)
        repairing = still_repairing + found * hidden if mode.repair_time else 0.0
        constant, last = (1 - found) * hidden - kappa * repairing, time
        after_tests.append((last, constant, repairing))

    table = np.array(after_tests)
    tested_at, constants, repairs = table[table[:, 0].searchsorted(panels.starts, "right") - 1].T[:, :, None]
    since = panels.offsets + (panels.starts[:, None] - tested_at)
    curve: Array = np.expm1(-rate * since) * (constants - 1) + constants
    if mode.repair_time:
        curve += np.exp(np.maximum(-repair_rate * since, _LOWEST_EXPONENT)) * ((1 + kappa) * repairs)
    return curve
