"""Monthly indicators of a plant's SIFs: demands, tests on time, failures found, and hours disabled."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from itertools import pairwise
from typing import NamedTuple

from sifproof.json_types import Indicators
from sifproof.plant.due_tests import routines_of
from sifproof.plant.history import tags_of
from sifproof.plant.operated_checks import distinct_demands
from sifproof.plant.records import classify, seconds_of
from sifproof.plant.spans import length_within
from sifproof.plant.timeline import Timeline, certain


class Fact(NamedTuple):
    """One thing that an indicator counts. Times are seconds since 1970, and no fact counts before its time."""

    indicator: str
    subject: str  # the same for each SIF that shares it, so that it counts once
    at: float
    until: float | None = None  # of time disabled, where None is for now


def facts_of(timeline: Timeline) -> Iterator[Fact]:
    history = timeline.history
    sif, zero = history.sif, history.clock.zero.timestamp()

    def seconds(hours: float) -> float:
        return round(zero + hours * 3600, 3)

    for event in distinct_demands(event for event in history.of_type("demand") if event.certain):
        yield Fact("demands", event.record.id, seconds(event.start))
    for event in (event for event in history.of_type("failure") if event.certain):
        yield Fact("failures_found", event.record.id, seconds(event.start))
        kinds = {classify(event.record, device) for device in [*history.context.devices.values()] or [{}]}
        if kinds & {"dangerous_undetected", "dangerous_detected"}:
            yield Fact("dangerous_failures", event.record.id, seconds(event.start))
    for start, end in timeline.in_service(timeline.disabled(certain)):
        yield Fact("hours_disabled", sif.tag, seconds(start), seconds(end) if end < math.inf else None)
    for element, kind, _, gaps in routines_of(history):
        subject = f"{kind} {element.tag or (tags_of(sif, element)[-1], element.name)}"
        for gap in gaps if sif.commissioned else gaps[1:]:
            # A late test counts in the month in which it fell due, whether or not it has been done since.
            if gap.end < gap.overdue_from:
                yield Fact("tests_on_time", subject, seconds(gap.end // 24 * 24))
            else:
                yield Fact("tests_late", subject, seconds(gap.overdue_from) - 1)


def monthly(facts: Iterable[Fact], first: date, last: date, now: float) -> list[Indicators]:
    """For each month in UTC, from that of `first` to that of `last`."""
    numbers = range(12 * first.year + first.month - 1, 12 * last.year + last.month + 1)
    starts = [date(number // 12, number % 12 + 1, 1) for number in numbers]
    past = {fact for fact in facts if fact.at <= now}
    disabled = [(fact.at, min(fact.until or now, now)) for fact in past if fact.indicator == "hours_disabled"]
    counts = Counter((fact.indicator, f"{datetime.fromtimestamp(fact.at, UTC):%Y-%m}") for fact in past)
    months: list[Indicators] = []
    for start, end in pairwise(starts):
        month = f"{start:%Y-%m}"
        months.append(
            {
                "month": month,
                "demands": counts["demands", month],
                "tests_due": counts["tests_on_time", month] + counts["tests_late", month],
                "tests_on_time": counts["tests_on_time", month],
                "failures_found": counts["failures_found", month],
                "dangerous_failures": counts["dangerous_failures", month],
                "hours_disabled": length_within(disabled, seconds_of(start), seconds_of(end)) / 3600,
            }
        )
    return months
