"""What is counted beside the as-operated figures: tests that are due, bypass hours and demands."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from sifproof.json_types import DueTest
from sifproof.model.schedule import Schedule
from sifproof.model.sif import Element, Node, Sif
from sifproof.plant.history import Clock, History, tags_of

# Records with different tags this close together, in hours, tell of one demand.
_SAME_DEMAND = 1.0


def due_tests(sif: Sif, schedules: Mapping[Element, Schedule], clock: Clock, age: float) -> list[DueTest]:
    """The next test of each kind for each element, the earliest first."""
    rows: list[DueTest] = [
        {
            "tag": tags_of(sif, element)[-1],
            "name": element.name,
            "type": kind,
            "interval": interval,
            "last_done": None if last is None else clock.day(last),
            "due_on": clock.day(due),
            "overdue": due // 24 < age // 24,
        }
        for element in sif.elements
        for kind, interval, last, due in _next_tests(element, schedules[element])
    ]
    return sorted(rows, key=lambda row: row["due_on"])


def _next_tests(element: Element, done: Schedule) -> Iterator[tuple[str, float, float | None, float]]:
    if proof := element.proof_test:
        last, first = max(done.proof, default=None), min(element.schedule.proof, default=proof.first_at)
        yield "proof_test", proof.interval, last, first if last is None else last + proof.interval
    if partial := element.partial_test:
        # A proof test does all that a partial test does.
        last = max((*done.proof, *done.partial), default=None)
        yield "partial_test", partial.interval, last, (last or 0.0) + partial.interval


def bypass_hours(sif: Sif, schedules: Mapping[Element, Schedule], start: float, end: float) -> tuple[float, float]:
    """The hours for which any element was bypassed, and those for which that left the function unable to act."""
    windows = {element: np.sort(np.reshape(own.bypasses, (-1, 2)).T) for element, own in schedules.items()}
    edges = np.unique(np.concatenate([[start, end], *(own.ravel() for own in windows.values())]).clip(start, end))
    bypassed: dict[Element, NDArray[np.bool_]] = {
        element: starts.searchsorted(edges[:-1], "right") > ends.searchsorted(edges[:-1], "right")
        for element, (starts, ends) in windows.items()
    }

    def disabled(node: Node) -> NDArray[np.bool_]:
        if isinstance(node, Element):
            return bypassed[node]
        out: NDArray[np.intp] = np.sum([disabled(member) for member in node.members], axis=0)
        return out >= node.failures_to_fail

    lengths = np.diff(edges)
    any_element = np.any(list(bypassed.values()), axis=0)
    whole_function = np.any([disabled(subsystem.node) for subsystem in sif.subsystems], axis=0)
    return float(lengths @ any_element), float(lengths @ whole_function)


def demand_count(history: History, since: float) -> int:
    count, began, seen = 0, -np.inf, set[str | None]()
    for record, start, _ in history.of_type("demand"):
        if start > since:
            if start - began > _SAME_DEMAND or record.tag in seen:
                count, began, seen = count + 1, start, set()
            seen.add(record.tag)
    return count
