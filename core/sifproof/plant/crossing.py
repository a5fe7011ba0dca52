"""Finds when a figure that rises and falls first misses its target, or first meets it."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from sifproof.plant.spans import Span
from sifproof.verdict.measure import Measures

Bounds = Callable[[Sequence[Span]], list[Measures]]


class Figure(NamedTuple):
    """A figure over time. For each (a, b), `bounds` gives its value if a = b, and otherwise a bound on it between
    them: from above if a < b, else from below."""

    bounds: Bounds
    pieces: int  # into which each round of a search cuts what is left: many, where one call takes many spans cheaply

    def at(self, hours: float) -> Measures:
        return self.bounds([(hours, hours)])[0]

    def first(self, steps: range, hours_of: Callable[[int], float], missed: bool) -> int | None:
        """The first of the steps at whose hour the target is missed, or is met.

        Halving alone could step over it. Only the figure's bound rules a span out.
        """
        found, spans = None, [steps] if steps else []
        while spans:
            ends = [sorted((hours_of(span[0]), hours_of(span[-1])), reverse=not missed) for span in spans]
            bounds = self.bounds([(first, last) for first, last in ends])
            possible = [span for span, bound in zip(spans, bounds, strict=True) if bool(bound.missed) == missed]
            starts = self.bounds([(hours_of(span[0]),) * 2 for span in possible]) if possible else []
            spans = []
            for span, at_start in zip(possible, starts, strict=True):
                if bool(at_start.missed) == missed:
                    found = span[0]
                    break
                spans += self._cut(span[1:])
        return found

    def _cut(self, span: range) -> list[range]:
        cuts = sorted({len(span) * index // self.pieces for index in range(self.pieces + 1)})
        return [span[start:end] for start, end in pairwise(cuts)]
