"""What is read off the PFD(t) curve."""

from itertools import pairwise

import numpy as np

from sifproof.engines.figures import Curve
from sifproof.json_types import PfdCurve
from sifproof.verdict.bands import PFD_BOUNDS

_MOST_POINTS = 1200


def time_in_sil(curve: Curve) -> dict[str, float]:
    """The share of the mission that PFD(t) spends in each band, from "0" (no SIL) to "4"."""
    times, pfd, lowest, highest = curve.times, curve.pfd, float(curve.pfd.min()), float(curve.pfd.max())
    below = [1.0]
    for limit in PFD_BOUNDS:
        if not lowest < limit <= highest:
            below.append(float(highest < limit))
            continue
        under = pfd < limit
        (at,) = (under[1:] != under[:-1]).nonzero()
        start, end, before, after = times[at], times[at + 1], pfd[at], pfd[at + 1]
        crossings = start + (end - start) * (limit - before) / (after - before)
        # Each stay below the limit is its end less its start.
        hours = crossings.dot(np.sign(after - before)) + (times[-1] if under[-1] else 0.0)
        below.append(min(max(float(hours / times[-1]), 0.0), below[-1]))
    return {str(sil): share - lower for sil, (share, lower) in enumerate(pairwise([*below, 0.0]))}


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


def curve_json(curve: Curve) -> PfdCurve:
    return {"times": curve.times.tolist(), "pfd": curve.pfd.tolist()}
