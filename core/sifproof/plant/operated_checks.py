"""What withholds an as-operated pass beside the two figures, and what explains a figure that misses."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from sifproof.constants import HOURS_PER_YEAR
from sifproof.json_types import DueTest, Protection
from sifproof.model.sif import Element, Sif
from sifproof.plant.history import ElementHistory, Event, History, Outage
from sifproof.plant.protection import outages_in_words, silent_sources_in_words
from sifproof.plant.spans import Span, length_within, without
from sifproof.plant.timeline import Reading, Timeline, certain, harsh, unplanned
from sifproof.verdict.design_checks import useful_life_findings
from sifproof.verdict.findings import Finding, note
from sifproof.wording import about, listing

# Records with different tags this close together, in hours, tell of one demand.
_SAME_DEMAND = 1.0
_NO_TIME = 1e-6


def state_findings(timeline: Timeline, protection: Protection) -> Iterator[Finding]:
    """The function cannot act now, or may not be able to."""
    history, now = timeline.history, timeline.now
    down = [(element, one) for element, one in history.outages if one.start <= history.age < one.end]
    doubted = partial(unplanned, doubtful_too=True) if protection["state"] == "disabled" else harsh
    if protection["state"] == "disabled" and timeline.disabled(unplanned)[now]:
        causes = outages_in_words(history, (pair for pair in down if not pair[1].doubt))
        yield Finding("fail", "The function is disabled.", " ".join(causes))
    elif not timeline.shut_down[now] and timeline.disabled(doubted)[now]:
        causes = outages_in_words(history, (pair for pair in down if pair[1].doubt))
        yield Finding("incomplete", "The function may be disabled.", " ".join(causes))
    yield from (Finding("incomplete", sentence) for sentence in silent_sources_in_words(history.context))


def maintenance_findings(history: History, tests: Sequence[DueTest]) -> Iterator[Finding]:
    """The failure data does not cover the element as it now is."""
    fixed = {element.name for element in history.sif.elements if element.data.fixed}
    late = (test["name"] for test in tests if test["overdue"] and test["name"] in fixed)
    for cause in about(late, "The fixed figures of {} hold only for the planned interval, and a test is overdue."):
        yield Finding("incomplete", cause, "Do it, and record it.")
    worn = (element.name for element in history.sif.elements if end_of_life(history, element) < history.age)
    for cause in about(worn, "The useful life of {} is over, so its failure rates no longer hold."):
        yield Finding("incomplete", cause, "Replace it, and record the `replacement`.")
    # The figure at achieved intervals is the design's, over the whole mission.
    yield from useful_life_findings(history.sif)


def end_of_life(history: History, element: Element) -> float:
    return max(history.elements[element].replacements, default=0.0) + (element.data.useful_life or float("inf"))


def switched_off_findings(timeline: Timeline, since: float) -> Iterator[Finding]:
    """Outside low demand. PFH counts no time in which the function is down, so it would pass one that was off."""
    history = timeline.history
    planned = timeline.disabled(lambda own: own.planned_bypasses)

    def beyond_the_plan(reading: Reading) -> list[Span]:
        def no_tests(own: ElementHistory) -> Iterable[Span]:
            return reading(ElementHistory(outages=[one for one in own.outages if one.record.type != "proof_test"]))

        spans = timeline.in_service(timeline.disabled(reading) & ~planned | timeline.disabled(no_tests))
        return [(start, end) for start, end in spans if start <= history.age and end > max(since, start + _NO_TIME)]

    if spans := beyond_the_plan(certain):
        hours = length_within(spans, since, history.age)
        yield Finding(
            "incomplete",
            f"Bypasses and failures disabled the function for {hours:.4g} h beyond the plan. Outside low demand a "
            "demand is likely in that time, and PFH does not count it, so this needs an assessment of its own.",
        )
    elif beyond_the_plan(harsh):
        yield doubt_finding(history, since)


def doubt_finding(history: History, since: float) -> Finding:
    """The harsh reading of the doubtful records since this hour misses the target."""
    doubts = {one.record.id: one.doubt for _, one in history.outages if one.doubt and _within(one, since, history.age)}
    doubts |= {
        e.record.id: "its tag is unmatched" for e in history.of_type("demand") if not e.certain and e.start > since
    }
    listed = "; ".join(f"{name} ({doubt})" for name, doubt in doubts.items())
    return Finding("incomplete", "The target is missed if the doubtful records mean the worst.", f"Clear up {listed}.")


def downtime_notes(history: History, since: float) -> Iterator[Finding]:
    """The records behind a missed figure: those that kept an element down beyond its plan since this hour."""
    hours: dict[str, tuple[float, str]] = {}
    shutdowns = history.out_of_service
    for element, one in (pair for pair in history.outages if _within(pair[1], since, history.age)):
        beyond = length_within(without([(one.allowed_until, one.end)], shutdowns), since, history.age)
        if beyond and not one.doubt:
            kind = str(one.record.type).replace("_", " ")
            hours.setdefault(
                one.record.id, (beyond, f"the {kind} {one.record.id} of {element.name} ({round(beyond, 1):g} h)")
            )
    if longest := [words for _, words in sorted(hours.values(), reverse=True)]:
        yield note(f"Time down beyond the plan comes from {listing(longest)}.")


def distinct_demands(demands: Iterable[Event]) -> Iterator[Event]:
    """The first record of each demand."""
    began, seen = -float("inf"), set[str | None]()
    for event in demands:
        if event.start - began > _SAME_DEMAND or event.record.tag in seen:
            began, seen = event.start, set()
            yield event
        seen.add(event.record.tag)


def demands_and_rate(history: History, window: float, doubtful_too: bool = False) -> tuple[int, float]:
    """Over the window or the last year, whichever is longer.

    One demand in a short time is not yet more than one a year. The rate is at least the last year's.
    """
    demands = [event for event in history.of_type("demand") if event.certain or doubtful_too]
    count, last_year = (
        len(list(distinct_demands(event for event in demands if event.start > history.age - hours)))
        for hours in (max(window, HOURS_PER_YEAR), HOURS_PER_YEAR)
    )
    return count, max(count / max(window, HOURS_PER_YEAR), last_year / HOURS_PER_YEAR)


def at_recorded_demands(history: History) -> Sif:
    """Outside low demand, more demands than were stated can cost diagnostics their credit. Fewer earn them none."""
    sif = history.sif
    if sif.low_demand or sif.demand_rate is None:
        return sif
    _, rate = demands_and_rate(history, min(history.longest_interval, history.age))
    return replace(sif, demand_rate=max(sif.demand_rate, rate))


def demand_changes(history: History, longest: float) -> list[float]:
    """The hours at which a demand leaves the count, or a window that still grows brings it down to one a year."""
    leaving = [event.start + hours for event in history.of_type("demand") for hours in (longest, HOURS_PER_YEAR)]
    counts = (demands_and_rate(history, min(longest, history.age), doubtful)[0] for doubtful in (False, True))
    return [*leaving, *(count * HOURS_PER_YEAR for count in counts)]


def _within(outage: Outage, first: float, last: float) -> bool:
    return outage.start <= last and outage.end > first
