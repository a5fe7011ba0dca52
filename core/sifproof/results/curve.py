"""What is read off the PFD(t) curve."""

from typing import Any

import numpy as np

from sifproof.engines.figures import Curve
from sifproof.verdict.bands import HIGHEST_SIL, ROUNDING, pfd_limit

_MOST_POINTS = 1200


def time_in_sil(curve: Curve) -> dict[str, float]:
    """The share of the mission that PFD(t) spends in each band, from "0" (no SIL) to "4"."""
    steps = np.diff(curve.times)
    low, high = np.minimum(curve.pfd[:-1], curve.pfd[1:]), np.maximum(curve.pfd[:-1], curve.pfd[1:])
    below = [float(steps @ np.ones(len(steps), bool))]  # summed as the bands are, so that an empty one is exactly 0
    for sil in range(1, HIGHEST_SIL + 1):
        limit = pfd_limit(sil) * (1 - ROUNDING)
        under = high < limit
        crossing = np.flatnonzero((low < limit) != under)
        partly = (limit - low[crossing]) / (high[crossing] - low[crossing])
        below.append(min(float(steps @ under + steps[crossing] @ partly), below[-1]))
    return {
        str(sil): (time - lower) / below[0]
        for sil, (time, lower) in enumerate(zip(below, [*below[1:], 0.0], strict=True))
    }


def thinned(curve: Curve) -> Curve:
    """Few enough points to store and draw. Each run of points keeps its lowest and its highest."""
    count = len(curve.times)
    if count <= _MOST_POINTS:
        return curve
    run = -(-count // (_MOST_POINTS // 2 - 1))
    runs = np.concatenate([curve.pfd, np.full(-count % run, curve.pfd[-1])]).reshape(-1, run)
    starts = np.arange(len(runs)) * run
    keep = np.zeros(count, bool)
    keep[starts + runs.argmin(axis=1)] = keep[starts + runs.argmax(axis=1)] = keep[[0, -1]] = True
    return Curve(curve.times[keep], curve.pfd[keep])


def curve_json(curve: Curve) -> dict[str, Any]:
    return {"times": curve.times.tolist(), "pfd": curve.pfd.tolist()}
