"""A SIF's records on the model's clock: for each element, when it was tested and when it was down."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

from sifproof.constants import HOURS_PER_YEAR
from sifproof.errors import refusal
from sifproof.model.schedule import INSTANT_DECIMALS, Instants, instants
from sifproof.model.sif import Element, Group, Node, Sif
from sifproof.plant.places import elements_at
from sifproof.plant.records import MAY_BE_DOUBTFUL, UNCLEAR, Record, classify, seconds_of
from sifproof.plant.spans import Span, union
from sifproof.plant.tags import TagMatch, tag_key

_HOUR = timedelta(hours=1)
# Records of one test this close together, in hours, are not two chances to find a failure.
_SAME_TEST = 24.0
# A partial test this close to a proof test coincides with it.
_SAME_VISIT = 1.0
# A limit of thousands of years must still give a date.
_LAST_HOUR = 5000 * HOURS_PER_YEAR
_MAINTENANCE = ("proof_test", "partial_test", "replacement")


@dataclass(frozen=True)
class Context:
    """What the register knows that bears on a SIF's records. Tags are given by `tag_key`."""

    devices: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by id, for their `failure_modes`
    matches: Mapping[str, TagMatch] = field(default_factory=dict)  # of the records' tags. By default each names itself
    # Each former tag's position, and the time from which it is other equipment, if it is.
    former: Mapping[str, tuple[str, datetime | None]] = field(default_factory=dict)
    failing_sources: Mapping[str, datetime] = field(default_factory=dict)  # sources of records, and since when
    warnings: Sequence[str] = ()
    # For a look ahead, by element name and kind: the hours of tests taken as done. They bypass and close nothing.
    assumed: Mapping[tuple[str, str], Sequence[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Clock:
    zero: datetime

    @classmethod
    def starting(cls, commissioned: date) -> "Clock":
        return cls(datetime(commissioned.year, commissioned.month, commissioned.day, tzinfo=UTC))

    def hours(self, time: datetime) -> float:
        return round((time - self.zero) / _HOUR, INSTANT_DECIMALS)

    def time(self, hours: float) -> datetime:
        """To the millisecond, which the rounding of `hours` keeps."""
        return self.zero + timedelta(milliseconds=round(min(hours, _LAST_HOUR) * 3.6e6))

    def day(self, hours: float) -> str:
        return date.fromordinal(min(self.zero.toordinal() + int(hours // 24), date.max.toordinal())).isoformat()


class Event(NamedTuple):
    """A record that reaches an element, with its times in hours on the SIF's clock."""

    record: Record
    start: float
    end: float | None
    key: str  # of the tag through which it reaches the element
    certain: bool  # false under a tag that only resembles that one
    left: float = math.inf  # under a former tag, the hour from which that is other equipment


class Outage(NamedTuple):
    """A time for which an element could not act."""

    record: Record
    start: float
    end: float  # infinite while it is open
    allowed_until: float  # the end of the repair time or of the planned test, which the model holds already
    doubt: str | None = None  # with one, it counts on the harsh reading only

    @property
    def is_failure(self) -> bool:
        return self.record.type not in ("bypass", *_MAINTENANCE)


@dataclass
class ElementHistory:
    proof: Instants = ()
    partial: Instants = ()
    replacements: Instants = ()
    planned_bypasses: list[Span] = field(default_factory=list)  # the planned part of each recorded test
    outages: list[Outage] = field(default_factory=list)

    def downtime(self, harsh: bool) -> list[Span]:
        """What the figures count: a failure only beyond its repair time."""
        counted = (outage for outage in self.outages if harsh or not outage.doubt)
        return union((max(one.allowed_until if one.is_failure else one.start, 0.0), one.end) for one in counted)


@dataclass(frozen=True)
class History:
    """The clock starts at commissioning, or in 1970 for a SIF without that date."""

    sif: Sif
    context: Context
    clock: Clock
    age: float  # the present. Negative before commissioning
    events: Sequence[Event]  # by their start, each record once. Those yet to come too
    elements: Mapping[Element, ElementHistory]
    shutdowns: Sequence[Event]

    def of_type(self, *types: str) -> list[Event]:
        """Those from commissioning until now."""
        return [event for event in self.events if event.record.type in types and 0 <= event.start <= self.age]

    @property
    def longest_interval(self) -> float:
        return max((e.proof_test.interval for e in self.sif.elements if e.proof_test), default=HOURS_PER_YEAR)

    @property
    def out_of_service(self) -> list[Span]:
        return union((event.start, math.inf if event.end is None else event.end) for event in self.shutdowns)

    @property
    def outages(self) -> list[tuple[Element, Outage]]:
        return [(element, outage) for element, own in self.elements.items() for outage in own.outages]


def record_tags(sif: Sif) -> set[str]:
    """The tags whose records matter to the SIF: its own, its channels' and its elements'."""
    return {tag for element in sif.elements for tag in tags_of(sif, element)}


def tags_of(sif: Sif, element: Element) -> tuple[str, ...]:
    """The tags that take in the element, from the widest to the nearest."""
    return (sif.tag, *element.channel_tags, *([element.tag] if element.tag else []))


def history_of(sif: Sif, records: Iterable[Record], now: datetime, context: Context) -> History:
    if now.utcoffset() is None:
        raise refusal("", "`now` has no time zone. Give it one.")
    clock = Clock.starting(sif.commissioned or date(1970, 1, 1))
    age = clock.hours(now)
    reach: dict[str, list[Element]] = defaultdict(list)
    for element in sif.elements:
        for key in dict.fromkeys(map(tag_key, tags_of(sif, element))):
            reach[key].append(element)
    events: dict[str, Event] = {}
    reaching: dict[Element, list[Event]] = {element: [] for element in sif.elements}
    shutdowns = []
    for record in sorted(records, key=lambda record: (record.at or now, record.id)):
        for event, elements in _reached(sif, record, clock, reach, context):
            events.setdefault(record.id, event)
            if record.type == "out_of_service" and event.key == tag_key(sif.tag):
                shutdowns.append(event)
                continue
            for element in elements:
                reaching[element].append(event)
    turns = {element: places for subsystem in sif.subsystems for element, places in _turns(subsystem.node, ())}
    elements_history = {}
    for element, own in reaching.items():
        history = elements_history[element] = _maintenance(element, own, age, turns[element], reach)
        history.proof, history.partial, history.replacements = (
            instants(sorted({*done, *context.assumed.get((element.name, kind), ())}))
            for done, kind in [
                (history.proof, "proof_test"),
                (history.partial, "partial_test"),
                (history.replacements, "overhaul"),
            ]
        )
        history.outages += _failures_and_bypasses(sif, element, own, age, context.devices.get(element.device or ""))
    return History(sif, context, clock, age, list(events.values()), elements_history, shutdowns)


def _reached(
    sif: Sif, record: Record, clock: Clock, reach: Mapping[str, Sequence[Element]], context: Context
) -> Iterator[tuple[Event, Sequence[Element]]]:
    """Good news needs the very tag or an alias. Bad news comes through a former or a resembling tag too."""
    if record.deleted or record.at is None or record.tag is None:
        return
    match = context.matches.get(tag_key(record.tag)) or TagMatch(tag_key(record.tag))
    start, end = clock.hours(record.at), clock.hours(record.until) if record.until else None
    bad_news = record.type in MAY_BE_DOUBTFUL
    for key in filter(None, (match.names, *(match.resembles if bad_news else ()))):
        event = Event(record, start, end, key, certain=key == match.names)
        if record.type == "out_of_service" and key == tag_key(sif.tag) and not event.certain:
            continue  # a shutdown is good news, and only equipment that is taken out is bad
        if key in reach:
            yield event, reach[key]
        elif key in context.former and bad_news:
            position, left = context.former[key]
            event = event._replace(left=clock.hours(left)) if left else event
            if start <= event.left:
                yield event, elements_at(sif, position)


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


def _maintenance(
    element: Element, events: Iterable[Event], age: float, turns: _Turns, reach: Mapping[str, Sequence[Element]]
) -> ElementHistory:
    """The element's tests and replacements, and the outages that they took."""
    history, done = ElementHistory(), {kind: set[float]() for kind in _MAINTENANCE}
    duration = element.proof_test.duration if element.proof_test else 0.0
    for record, start, end, key, *_ in events:
        if record.type not in _MAINTENANCE or start > age:
            continue
        if record.type == "partial_test" and not element.partial_test and key != tag_key(element.tag or ""):
            continue
        allowed_until = start
        if record.type == "proof_test":
            # A test of several channels goes through them in the planned order.
            inside = [(group, turn) for group, turn in turns if set(group.elements) <= set(reach[key])]
            turn, last = sum(turn for _, turn in inside), sum(group.n - 1 for group, _ in inside)
            first, second, allowed_until = (
                round(start + n * duration, INSTANT_DECIMALS) for n in (turn, turn + 1, last + 1)
            )
            if end is None or end == start:
                start, end = first, second
            history.planned_bypasses.append((max(first, 0.0), min(second, end)))
        if start >= 0:
            done[record.type].add(start)
        if end is not None and end > start:
            history.outages.append(Outage(record, start, end, allowed_until))
    proof, partial = done["proof_test"], done["partial_test"]
    if element.proof_test and element.proof_test.detection_probability < 1:
        partial = {time for time in partial if all(abs(time - other) >= _SAME_VISIT for other in proof)}
    history.proof, history.partial = _trials(element, proof), _trials(element, partial)
    history.replacements = tuple(sorted(done["replacement"] - {0.0}))
    return history


def _trials(element: Element, tests: set[float]) -> Instants:
    if not element.proof_test or element.proof_test.detection_probability == 1:
        return tuple(sorted(tests))
    gap = min(_SAME_TEST, *(test.interval / 2 for test in (element.proof_test, element.partial_test) if test))
    trials: list[float] = []
    for time in sorted(tests):
        if not trials or time - trials[-1] >= gap:
            trials.append(time)
    return tuple(trials)


def _failures_and_bypasses(
    sif: Sif, element: Element, events: Sequence[Event], age: float, device: Mapping[str, Any] | None
) -> Iterator[Outage]:
    renewals, tests = (
        [*(event.start for event in events if event.record.type == kind and event.start <= age), math.inf]
        for kind in ("replacement", "proof_test")
    )
    for record, start, end, _, certain, left in events:
        doubt = None if certain else f"its tag {record.tag} only resembles that of the equipment"
        if record.type == "out_of_service":
            doubt = "a shutdown needs the SIF's tag, and equipment that is taken out is a `bypass`"
        if record.type in ("bypass", "out_of_service"):
            yield Outage(record, start, min(math.inf if end is None else end, left), start, doubt)
        if record.type not in ("failure", UNCLEAR) or start > age:
            continue
        kind = classify(record, device)
        if not _takes_down(sif, element, record, kind):
            continue
        repaired = round(
            start + (element.mrt if kind in (None, "dangerous_undetected") else element.mttr), INSTANT_DECIMALS
        )
        if kind is None:
            doubt = doubt or ("it could not be read" if record.type == UNCLEAR else "it is not classified")
        if end is None:
            renewal = min(renewals[bisect_left(renewals, start)], left)
            # A test at the very time of the failure is the one that found it.
            end = min(renewal, tests[max(bisect_left(tests, repaired), bisect_right(tests, start))])
            if end < renewal:
                yield Outage(record, start, repaired, repaired, doubt)
                if _may_have_found(record, start, end, tests):
                    end = min(renewal, tests[bisect_right(tests, end)])
                    doubt = doubt or "the test that would end it may be the one that found it"
                doubt = doubt or "its end is known only from a later test"
            elif record.end_unknown:
                doubt = doubt or "it was stored without an end"
        yield Outage(record, start, min(end, left), repaired, doubt)


def _may_have_found(failure: Record, start: float, test: float, tests: Sequence[float]) -> bool:
    """A test is often dated at the end of its job, and a failure by its day alone, so their order proves no repair."""
    first = tests[bisect_right(tests, start - _SAME_TEST)]
    date_alone = seconds_of(failure.at) % 86400 == 0
    return test == first < start + _SAME_TEST and (date_alone or failure.detection == "proof_test")


def _takes_down(sif: Sif, element: Element, failure: Record, kind: str | None) -> bool:
    """A detected failure that trips does not, but in a 1oo2D vote any detected failure switches its channel out."""
    if kind in (None, "dangerous_undetected"):
        return True
    if any(group.comparison_efficiency is not None and element in group.elements for group in sif.groups):
        return kind == "dangerous_detected" or (kind == "safe" and failure.detection == "diagnostics")
    trips = all(part.trips_on(element) for part in sif.subsystems if element in part.node.elements)
    return kind == "dangerous_detected" and not trips
