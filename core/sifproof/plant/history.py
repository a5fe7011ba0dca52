"""A SIF's records on the model's clock, and the test schedules that they give its elements."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from sifproof.model.schedule import INSTANT_DECIMALS, Instants, Schedule
from sifproof.model.sif import Element, Group, Node, Sif
from sifproof.plant.records import Record

_HOUR = timedelta(hours=1)
# Records of one test this close together, in hours, are not two chances to find a failure.
_SAME_TEST = 24.0
# A partial test this close to a proof test coincides with it.
_SAME_VISIT = 1.0


class Event(NamedTuple):
    """A record, with its times in hours since commissioning."""

    record: Record
    start: float
    end: float | None


@dataclass(frozen=True)
class Clock:
    zero: datetime

    @classmethod
    def starting(cls, commissioned: date) -> "Clock":
        return cls(datetime(commissioned.year, commissioned.month, commissioned.day, tzinfo=UTC))

    def hours(self, time: datetime) -> float:
        return round((time - self.zero) / _HOUR, INSTANT_DECIMALS)

    def day(self, hours: float) -> str:
        return date.fromordinal(min(self.zero.toordinal() + int(hours // 24), date.max.toordinal())).isoformat()


@dataclass(frozen=True)
class History:
    age: float  # negative before commissioning
    events: tuple[Event, ...]  # by their start
    ignored: tuple[Record, ...]  # from before commissioning, or dated in the future

    def of_type(self, *types: str) -> list[Event]:
        return [event for event in self.events if event.record.type in types]


def record_tags(sif: Sif) -> set[str]:
    """The tags whose records matter to the SIF: its own, its channels' and its elements'."""
    return {tag for element in sif.elements for tag in tags_of(sif, element)}


def tags_of(sif: Sif, element: Element) -> tuple[str, ...]:
    """The tags that take in the element, from the widest to the nearest."""
    return (sif.tag, *element.channel_tags, *([element.tag] if element.tag else []))


def history_of(sif: Sif, records: Iterable[Record], clock: Clock, now: datetime) -> History:
    tags, age = record_tags(sif), clock.hours(now)
    events, ignored = [], []
    for record in records:
        if record.deleted or record.at is None or record.tag not in tags:
            continue
        start, end = clock.hours(record.at), clock.hours(record.until) if record.until else None
        if record.type == "bypass" and (end is None or end > 0):
            # One that is yet to come is kept too, for it can bring the expiry date forward.
            events.append(Event(record, max(start, 0.0), end))
        elif 0 <= start <= age:
            events.append(Event(record, start, end))
        else:
            ignored.append(record)
    events.sort(key=lambda event: (event.start, event.record.id))
    return History(age, tuple(events), tuple(sorted(ignored, key=lambda record: record.id)))


def recorded_schedules(sif: Sif, history: History) -> dict[Element, Schedule]:
    by_tag: dict[str | None, list[Event]] = {}
    for event in history.of_type("proof_test", "partial_test", "bypass"):
        by_tag.setdefault(event.record.tag, []).append(event)
    turns = {element: places for subsystem in sif.subsystems for element, places in _turns(subsystem.node, ())}
    schedules = {}
    for element in sif.elements:
        events = []
        for tag in dict.fromkeys(tags_of(sif, element)):
            # A test of several channels goes through them in the planned order.
            inside = [turn for group, turn in turns[element] if all(tag in tags_of(sif, e) for e in group.elements)]
            events += [(event, sum(inside)) for event in by_tag.get(tag, ())]
        schedules[element] = _schedule(element, events)
    return schedules


_Turns = tuple[tuple[Group, int], ...]


def _turns(node: Node, around: _Turns) -> Iterator[tuple[Element, _Turns]]:
    """Each element's place in the groups around it that are tested in turn."""
    if isinstance(node, Element):
        yield node, around
        return
    for index, member in enumerate(node.members):
        # A shared element has the turn of the place that defines it.
        if member.pointer in (f"{node.pointer}/members/{index}", f"{node.pointer}/each"):
            yield from _turns(member, (*around, (node, index)) if node.testing == "in_turn" else around)


def _schedule(element: Element, events: Iterable[tuple[Event, int]]) -> Schedule:
    proof, partial, bypasses = set(), set(), set()
    planned = element.proof_test.duration if element.proof_test else 0.0
    for (record, start, end), turn in events:
        if record.type == "bypass":
            end = math.inf if end is None else end
        elif record.type == "partial_test":
            if not element.partial_test and record.tag != element.tag:
                continue
            partial.add(start)
        else:
            if end is None or end == start:
                start, end = (round(start + turns * planned, INSTANT_DECIMALS) for turns in (turn, turn + 1))
            proof.add(start)
        if end is not None and end > start:
            bypasses.add((start, end))
    if element.proof_test and element.proof_test.detection_probability < 1:
        partial = {time for time in partial if all(abs(time - other) >= _SAME_VISIT for other in proof)}
    return Schedule(_trials(element, proof), _trials(element, partial), tuple(sorted(bypasses)))


def _trials(element: Element, tests: set[float]) -> Instants:
    if not element.proof_test or element.proof_test.detection_probability == 1:
        return tuple(sorted(tests))
    gap = min(_SAME_TEST, *(test.interval / 2 for test in (element.proof_test, element.partial_test) if test))
    trials: list[float] = []
    for time in sorted(tests):
        if not trials or time - trials[-1] >= gap:
            trials.append(time)
    return tuple(trials)
