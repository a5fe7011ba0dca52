"""When a SIF's elements were down, and when that left the function unable to act."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from sifproof.model.sif import Element, Node
from sifproof.plant.history import ElementHistory, History
from sifproof.plant.spans import Span, union, without

Mask = NDArray[np.bool_]
Reading = Callable[[ElementHistory], Iterable[Span]]


def certain(history: ElementHistory) -> Iterable[Span]:
    return ((one.start, one.end) for one in history.outages if not one.doubt)


def harsh(history: ElementHistory) -> Iterable[Span]:
    return ((one.start, one.end) for one in history.outages)


def unplanned(history: ElementHistory, doubtful_too: bool = False) -> Iterable[Span]:
    """Without the planned duration of tests, also where its bypass has a record of its own."""
    counted = [one for one in history.outages if doubtful_too or not one.doubt]
    bypasses = without(
        ((one.allowed_until, one.end) for one in counted if not one.is_failure), history.planned_bypasses
    )
    return [*bypasses, *((one.start, one.end) for one in counted if one.is_failure)]


class Timeline:
    """Time cut wherever anything begins or ends. A mask has a value for each piece, from its edge to the next."""

    def __init__(self, history: History) -> None:
        self.history = history
        times = [time for _, one in history.outages for time in (one.start, one.end, one.allowed_until)]
        planned = [span for own in history.elements.values() for span in own.planned_bypasses]
        times += [time for span in (*planned, *history.out_of_service) for time in span]
        self.edges = np.unique([-math.inf, *(time for time in times if time < math.inf)])
        self.now = int(self.edges.searchsorted(history.age, "right")) - 1
        self.shut_down = self._mask(history.out_of_service)

    def any_down(self, reading: Reading) -> Mask:
        return self._mask(span for own in self.history.elements.values() for span in reading(own))

    def disabled(self, reading: Reading) -> Mask:
        """Where the elements that are down on this reading fail a subsystem."""
        down = {element: self._mask(reading(own)) for element, own in self.history.elements.items()}

        def failed(node: Node) -> Mask:
            if isinstance(node, Element):
                return down[node]
            count: NDArray[np.intp] = np.sum([failed(member) for member in node.members], axis=0)
            return count >= node.failures_to_fail

        return np.logical_or.reduce([failed(subsystem.node) for subsystem in self.history.sif.subsystems])  # type: ignore[no-any-return]

    def in_service(self, mask: Mask) -> list[Span]:
        """The spans for which the mask holds while the process runs."""
        ends = [*self.edges[1:].tolist(), math.inf]
        return union((float(self.edges[index]), ends[index]) for index in np.flatnonzero(mask & ~self.shut_down))

    def next_change(self) -> float:
        """The next hour at which an outage or a shutdown begins or ends, or a record's time comes."""
        coming = (event.start for event in self.history.events if event.start > self.history.age)
        return min([*self.edges[self.now + 1 : self.now + 2].tolist(), *coming, math.inf])

    def _mask(self, spans: Iterable[Span]) -> Mask:
        starts, ends = np.reshape(union(spans), (-1, 2)).T
        return np.array(starts.searchsorted(self.edges, "right") > ends.searchsorted(self.edges, "right"))
