"""Histories of one mode: it fails, waits for a test that finds it, is repaired, and fails again."""

import numpy as np

from sifproof.engines.figures import Array
from sifproof.engines.simulation.hazards import Hazard
from sifproof.model.failure_modes import DETECTED, FIXED, TESTED


def down_scores(hazard: Hazard, demands: Array, random: np.random.Generator) -> Array:
    """Unbiased estimates of the probability that the mode is down at each demand, from one history each.

    `demands` is in hours, shape (histories,), and the scores have the same shape.

    Scoring 1 where the history is down would leave nearly every score 0. Instead, whenever the mode comes up, draw what
    its next outage will be like, and score the probability of a failure at just such a time that this outage covers the
    demand. Then draw the failure's real time, and go on. This is the next-event estimator.
    """
    mode = hazard.mode
    if mode.kind in FIXED:
        return np.full(len(demands), mode.rate if mode.kind == "fixed_pfd" else 0.0)
    if mode.kind in DETECTED and not mode.repair_time:
        return np.zeros(len(demands))
    found = mode.detection_probability
    # The start of the mission, the tests, and one that never comes.
    tests = np.array([0.0, *(mode.tests if mode.kind in TESTED and found else ()), np.inf])
    scores, running = np.zeros(len(demands)), np.arange(len(demands))
    # Nothing from before the last overhaul matters.
    new_at = np.array([0.0, *mode.overhauls])
    up_since, worn_at_demand = new_at[new_at.searchsorted(demands, "right") - 1], hazard.cumulative(demands)
    while count := len(running):
        repair = mode.repair_time * random.standard_exponential(count)
        misses = np.minimum(random.geometric(found, count), len(tests)) - 1 if 0 < found < 1 else 0
        covering_from = demands - repair
        if mode.kind not in DETECTED:
            covering_from = tests[np.maximum(tests.searchsorted(covering_from, "right") - 1 - misses, 0)]
        worn, worn_at_window = hazard.cumulative(up_since), hazard.cumulative(np.maximum(covering_from, up_since))
        scores[running] -= np.exp(worn - worn_at_window) * np.expm1(worn_at_window - worn_at_demand)

        worn_at_failure = worn + random.standard_exponential(count)
        (failing,) = np.nonzero(worn_at_failure < worn_at_demand)
        noticed = np.maximum(hazard.reaching(worn_at_failure[failing]), up_since[failing])
        if mode.kind not in DETECTED:
            finding = tests.searchsorted(noticed, "right") + np.broadcast_to(misses, count)[failing]
            noticed = tests[np.minimum(finding, len(tests) - 1)]
        restored = noticed + repair[failing]
        in_time = restored < demands[failing]
        up_since, again = restored[in_time], failing[in_time]
        running, demands, worn_at_demand = running[again], demands[again], worn_at_demand[again]
    return scores


def expected_rounds(hazard: Hazard, mission_time: float) -> float:
    """About how many times the mode comes up in a whole mission, the start included."""
    mode = hazard.mode
    failures = float(hazard.cumulative(np.array(mission_time)))
    if mode.kind in DETECTED and mode.repair_time:
        return 1 + min(failures, mission_time / mode.repair_time)
    return 1 + min(failures, len(mode.tests))
