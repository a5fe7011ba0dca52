"""What an as-operated verdict rests on, and what in the records deserves a look."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sifproof.constants import HOURS_PER_YEAR
from sifproof.model.sif import Sif
from sifproof.plant.history import History, tags_of
from sifproof.plant.protection import silent_sources_in_words
from sifproof.plant.tags import tag_key
from sifproof.verdict.judgement import demands_too_often
from sifproof.verdict.notes import assumptions_of
from sifproof.wording import about


def operated_assumptions(sif: Sif) -> Iterator[str]:
    yield "`cutset/exact` is run with the recorded tests, bypasses and failures. An unrecorded test was not done."
    yield "A proof test without `until` bypasses each element for its planned `duration`, in the planned order."
    yield "A failure or a demand is not a test. A failure counts as time down beyond `mttr` or `mrt`."
    yield "Only a recorded `replacement` is an overhaul. Time that is recorded as `out_of_service` is left out."
    untagged = (element.name for element in sif.elements if len(tags_of(sif, element)) == 1)
    yield from about(untagged, "Only records with the SIF's own tag reach {}, for want of a `tag`.")
    yield from assumptions_of(replace(sif, commissioned=None, demand_rate=None))


def operated_warnings(
    sif: Sif, history: History, longest_interval: float, overdue: Sequence[str], disabled: float
) -> Iterator[str]:
    age, elements = history.age, history.sif.elements
    if age <= 0:
        yield "The SIF is not in service yet, so the figures are those of its design."
    elif age < longest_interval:
        yield "The SIF is younger than its longest proof-test interval, so its mean has yet to reach its usual level."
    if age > sif.mission_time:
        yield "The SIF is older than its mission time, so the design verdict has run out. No renewal is assumed."
    yield from about(overdue, "Tests are overdue for {}.")
    yield from about(
        (element.name for element in elements if element.data.weibull),
        "The wear-out of {} is taken at its highest rate up to one proof interval from now. So the figures are "
        "upper bounds, and the expiry date is at most that far ahead.",
    )
    alike = (e.name for e in elements if len(elements) > 1 and sif.tag in tags_of(sif, e)[1:])
    yield from about(alike, "The SIF's tag is also that of {}, and a record with it means the whole SIF. Rename one.")
    yield from _record_warnings(history, since=age - max(longest_interval, HOURS_PER_YEAR))
    if disabled and not sif.low_demand:
        yield "Outside low demand, a demand is likely while the function is down, and PFH does not count it."
    if sif.low_demand and demands_too_often(sif):
        yield f"There are {(sif.demand_rate or 0) * HOURS_PER_YEAR:.3g} demands a year, which is past low demand."
    yield from (*silent_sources_in_words(history.context), *history.context.warnings, *sif.warnings)


def _record_warnings(history: History, since: float) -> Iterator[str]:
    counted = {outage.record.id for _, outage in history.outages if outage.end > 0}
    counted |= {event.record.id for event in history.shutdowns}
    outside = (event.record.id for event in history.events if not 0 <= event.start <= history.age)
    left_out = sorted(name for name in outside if name not in counted)
    yield from about(left_out, "Records from before commissioning or from the future are left out: {}.")
    bypasses = [event for event in history.events if event.record.type == "bypass" and event.certain]
    endless = (event.record.id for event in bypasses if event.end is None)
    yield from about(endless, "A bypass without `until` is taken as still in place, and as never ending: {}.")
    empty = (event.record.id for event in bypasses if event.end == event.start)
    yield from about(empty, "A bypass that ends as it begins counts for nothing. Give its times of day: {}.")
    stopped = (event.record.id for event in history.shutdowns if event.end is None)
    yield from about(
        stopped, "A shutdown without `until` goes on, and no time since counts. End it at the restart: {}."
    )
    planned = {tag_key(tag) for e in history.sif.elements if e.partial_test for tag in tags_of(history.sif, e)}
    unplanned = (event.record.id for event in history.of_type("partial_test") if event.key not in planned)
    yield from about(unplanned, "A partial test earns no credit where the document plans none: {}.")
    doubtful = (outage.record.id for _, outage in history.outages if outage.doubt and outage.end > since)
    yield from about(doubtful, "The figures take the kind reading of these doubtful records: {}.")
