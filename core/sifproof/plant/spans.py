"""Spans of time as (start, end), and sets of them. An end may be infinite."""

from bisect import bisect_right
from collections.abc import Iterable

Span = tuple[float, float]


def union(spans: Iterable[Span]) -> list[Span]:
    """Sorted and apart from each other. Empty spans are left out."""
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined


def without(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """Sorted and apart from each other."""
    left, cuts = [], union(holes)
    for start, end in union(spans):
        index = bisect_right(cuts, start, key=lambda cut: cut[1])
        while index < len(cuts) and cuts[index][0] < end:
            left.append((start, cuts[index][0]))
            start, index = cuts[index][1], index + 1
        left.append((start, end))
    return union(left)


def length_within(spans: Iterable[Span], first: float, last: float) -> float:
    """Of spans that are apart from each other."""
    return sum(max(min(end, last) - max(start, first), 0.0) for start, end in spans)
