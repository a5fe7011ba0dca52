"""What an as-operated verdict rests on, and what in the records deserves a look."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sifproof.constants import HOURS_PER_YEAR
from sifproof.model.sif import Sif
from sifproof.plant.history import Event, History, tags_of
from sifproof.verdict.judgement import demands_too_often
from sifproof.verdict.notes import assumptions_of
from sifproof.wording import about, listing


def operated_assumptions(sif: Sif) -> Iterator[str]:
    yield "`cutset/exact` is run with the recorded tests and bypasses. An unrecorded test was not done."
    yield "A proof test without `until` bypasses each element for its planned `duration`, in the planned order."
    yield "A failure or a demand is not a test. Failures act through the device's λDU, and repairs take `mrt`."
    if untagged := [element.name for element in sif.elements if len(tags_of(sif, element)) == 1]:
        yield f"Only records with the SIF's own tag reach {listing(untagged)}, for want of a `tag`."
    yield from assumptions_of(replace(sif, commissioned=None, demand_rate=None))


def operated_warnings(
    sif: Sif, history: History, longest_interval: float, overdue: Sequence[str], disabled: float
) -> Iterator[str]:
    age = history.age
    if age <= 0:
        yield "The SIF is not in service yet, so the figures are those of its design."
    elif age < longest_interval:
        yield "The SIF is younger than its longest proof-test interval, so its mean has yet to reach its usual level."
    if age > sif.mission_time:
        yield "The SIF is older than its mission time, so the design verdict has run out. No renewal is assumed."
    yield from about(overdue, "Tests are overdue for {}.")
    yield from about(
        (e.name for e in sif.elements if e.data.fixed and e.name in overdue),
        "The fixed figures of {} do not rise with an overdue test, though they hold only for the planned interval.",
    )
    worn = (e.name for e in sif.elements if e.data.useful_life and e.data.useful_life < age)
    yield from about(worn, "The useful life of {} is over, so the failure rates no longer hold.")
    yield from about(
        (e.name for e in sif.elements if e.data.weibull),
        "The wear-out of {} is taken at its highest rate up to one proof interval from now. So the figures are "
        "upper bounds, and the expiry date is at most that far ahead.",
    )
    alike = (e.name for e in sif.elements if len(sif.elements) > 1 and sif.tag in tags_of(sif, e)[1:])
    yield from about(
        alike, "The SIF's tag is also that of {}, and a record with it is taken to mean the whole SIF. Rename one."
    )
    ignored = (record.id for record in history.ignored)
    yield from about(ignored, "Records from before commissioning or from the future are left out: {}.")
    endless = (event.record.id for event in history.of_type("bypass") if event.end is None)
    yield from about(endless, "A bypass without `until` is taken as still in place, and as never ending: {}.")
    empty = (event.record.id for event in history.of_type("bypass") if event.end == event.start)
    yield from about(empty, "A bypass that ends as it begins counts for nothing. Give its times of day: {}.")
    unplanned = _unplanned_partial_tests(sif, history)
    yield from about(unplanned, "A partial test earns no credit where the document plans none: {}.")
    failures, since = [event for event in history.of_type("failure") if not _harmless(event)], age - longest_interval
    unrepaired = (event.record.id for event in failures if event.end is None and event.start > since)
    yield from about(
        unrepaired, "A failure has no end of repair. If the element still cannot act, record a bypass: {}."
    )
    yield from about(
        (event.record.id for event in failures if _slow_repair(sif, event, since)),
        "A repair took longer than the model allows. If the element could not act meanwhile, record a bypass: {}.",
    )
    if disabled and not sif.low_demand:
        yield "Outside low demand, a demand is likely during a bypass, and PFH does not count it."
    if sif.low_demand and demands_too_often(sif):
        yield f"There are {(sif.demand_rate or 0) * HOURS_PER_YEAR:.3g} demands a year, which is past low demand."
    yield from sif.warnings


def _unplanned_partial_tests(sif: Sif, history: History) -> list[str]:
    planned = {tag for element in sif.elements if element.partial_test for tag in tags_of(sif, element)}
    return [event.record.id for event in history.of_type("partial_test") if event.record.tag not in planned]


def _slow_repair(sif: Sif, failure: Event, since: float) -> bool:
    record, start, end = failure
    if end is None or end <= since:
        return False
    return any(end - start > max(e.mttr, e.mrt) for e in sif.elements if record.tag in tags_of(sif, e))


def _harmless(failure: Event) -> bool:
    return failure.record.classification in ("safe", "no_effect")
