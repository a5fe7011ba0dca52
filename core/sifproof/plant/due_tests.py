"""When each element was due for a test or an overhaul, and when it is next."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from sifproof.json_types import DueTest
from sifproof.model.schedule import merged
from sifproof.model.sif import Element
from sifproof.plant.history import History, tags_of


class Gap(NamedTuple):
    """The hours from one test to the next. The first starts at commissioning, and the last has no end."""

    start: float
    end: float
    due: float

    @property
    def overdue_from(self) -> float:
        """A test is on time until the end of the day on which it is due."""
        return (self.due // 24 + 1) * 24


class Routine(NamedTuple):
    """One kind of test of one element, or its overhaul."""

    element: Element
    type: str
    interval: float
    gaps: list[Gap]


def routines_of(history: History) -> Iterator[Routine]:
    """A replacement does all that a proof test does, and a proof test all that a partial test does."""
    for element, done in history.elements.items():
        times = done.replacements
        if element.overhaul:
            yield _routine(element, "overhaul", element.overhaul.interval, element.overhaul.interval, times)
        if proof := element.proof_test:
            first, times = min(element.schedule.proof, default=proof.first_at), merged([times, done.proof])
            yield _routine(element, "proof_test", proof.interval, first, times)
        if partial := element.partial_test:
            yield _routine(element, "partial_test", partial.interval, partial.interval, merged([times, done.partial]))


def due_tests(history: History) -> list[DueTest]:
    """The next test of each kind for each element, the earliest first."""
    rows: list[DueTest] = [
        {
            "tag": tags_of(history.sif, element)[-1],
            "name": element.name,
            "type": kind,
            "interval": interval,
            "last_done": history.clock.day(gaps[-1].start) if len(gaps) > 1 else None,
            "due_on": history.clock.day(gaps[-1].due),
            "overdue": gaps[-1].overdue_from <= history.age,
        }
        for element, kind, interval, gaps in routines_of(history)
    ]
    return sorted(rows, key=lambda row: row["due_on"])


def _routine(element: Element, kind: str, interval: float, first: float, done: tuple[float, ...]) -> Routine:
    spans = enumerate(pairwise((0.0, *done, math.inf)))
    gaps = [
        Gap(start, end, round(max(start + interval, first) if index else first, 8)) for index, (start, end) in spans
    ]
    return Routine(element, kind, interval, gaps)
