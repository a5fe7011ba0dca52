"""A stratified mean and its 95 % confidence interval."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sifproof.engines.figures import Array

_Z = 1.959963984540054
# A standard error above this share of the mean says that a few dozen histories carry the result. They cannot show how
# heavy the tail is, so no upper end follows from them.
_LARGEST_TRUSTED_ERROR = 0.15
_ROUNDING = 1e-12


class Interval(NamedTuple):
    mean: float
    low: float
    high: float
    trusted: bool


@dataclass
class Tally:
    """Gathers a weighted mean, its standard error and its skewness from batches of scores."""

    means: list[float] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)
    skews: list[float] = field(default_factory=list)

    def add(self, scores: Array, weight: float) -> None:
        """Add a batch of scores, shape (histories,). `weight` is that of one of its histories in the mean."""
        mean = float(scores.mean())
        self.means.append(mean * weight * len(scores))
        # Scaled first, since the cube of a small probability underflows.
        if scale := float(np.abs(scores - mean).max()):
            deviations = (scores - mean) / scale
            squares = deviations * deviations
            spread = math.sqrt(float(squares.sum()) * len(scores) / (len(scores) - 1))
            self.errors.append(spread * scale * weight)
            self.skews.append(float(squares @ deviations) / spread**3)

    def interval(self, ceiling: float) -> Interval:
        """The mean and its 95 % interval, from 0 to `ceiling`. Skewness widens it (Cornish-Fisher expansion)."""
        mean, error = min(max(math.fsum(self.means), 0.0), ceiling), math.hypot(*self.errors)
        if error > _LARGEST_TRUSTED_ERROR * mean:
            return Interval(mean, 0.0, ceiling, trusted=False)
        skew = sum(skew * (own / error) ** 3 for skew, own in zip(self.skews, self.errors, strict=True) if own)
        shift = skew * (2 * _Z**2 + 1) / 6
        low = mean * (1 - _ROUNDING) - error * (_Z - min(shift, 0.0))
        high = mean * (1 + _ROUNDING) + error * (_Z + max(shift, 0.0))
        return Interval(mean, max(low, 0.0), min(high, ceiling), trusted=True)
