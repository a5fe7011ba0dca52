"""Sums over the subsets of diverse channels."""

from collections.abc import Iterable, Sequence
from typing import Any

Amount = Any  # a number, or an array of one for each point in time


def subset_sums(values: Iterable[Amount], size: int) -> list[Amount]:
    """The `subset_sum` of each size from 0 to `size`."""
    sums = [1.0] + [0.0] * size
    for value in values:
        for count in range(size, 0, -1):
            sums[count] += sums[count - 1] * value
    return sums


def subset_sum(values: Iterable[float], size: int) -> float:
    """The sum, over all subsets of that size, of their products: C(N, size)·x^size when all N values are x."""
    return float(subset_sums(values, size)[size])


def last_to_fail(values: Sequence[float], rates: Sequence[float], size: int) -> float:
    """The sum over channels of that channel's rate times the `subset_sum` of `size` others."""
    sums, with_last = [1.0] + [0.0] * size, [0.0] * (size + 1)
    for value, rate in zip(values, rates, strict=True):
        for count in range(size, -1, -1):
            with_last[count] += sums[count] * rate + (with_last[count - 1] * value if count else 0.0)
            sums[count] += sums[count - 1] * value if count else 0.0
    return with_last[size]
