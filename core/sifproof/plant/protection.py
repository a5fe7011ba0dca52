"""Whether a SIF can act now, from its structure and from what is down."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

import numpy as np

from sifproof.json_types import ElementDown, Protection
from sifproof.model.sif import Element, Sif
from sifproof.plant.history import Context, History, Outage, history_of, tags_of
from sifproof.plant.records import Record, time_text
from sifproof.plant.spans import without
from sifproof.plant.tags import tag_key
from sifproof.plant.timeline import Timeline, certain, harsh
from sifproof.wording import about, listing

# The first that fits is the SIF's state.
STATES = ("out_of_service", "disabled", "unknown", "degraded", "available")


def protection(sif: Sif, records: Iterable[Record], now: datetime, context: Context | None = None) -> Protection:
    """The SIF's state, since when it has held, and the records that cause it. It needs no `commissioned` date."""
    return protection_of(Timeline(history_of(sif, records, now, context or Context())))


def protection_of(timeline: Timeline) -> Protection:
    history = timeline.history
    clock, now, silent = history.clock, history.age, history.context.failing_sources
    fits = [timeline.shut_down, timeline.disabled(certain), timeline.disabled(harsh), timeline.any_down(harsh)]
    states = np.select(fits, range(len(fits)), len(fits))[: timeline.now + 1]
    state, changes = STATES[states[-1]], np.flatnonzero(states != states[-1])
    since = clock.time(timeline.edges[changes[-1] + 1]) if len(changes) else None
    if silent and state in ("degraded", "available"):
        state, since = "unknown", min(silent.values())
    down = [(element, outage) for element, outage in history.outages if outage.start <= now < outage.end]
    causes = [outage.record.id for _, outage in down]
    if state == "out_of_service":
        causes = [e.record.id for e in history.shutdowns if e.start <= now < (math.inf if e.end is None else e.end)]
    limits = (bypass_limit(*pair) for pair in history.outages if pair[1].record.type == "bypass")
    valid_until = min([timeline.next_change(), *(limit for limit in limits if limit > now)])
    return {
        "state": state,
        "since": time_text(since) if since else None,
        "records": list(dict.fromkeys(causes)),
        "down": [_element_down(history, element, outage) for element, outage in down],
        "reasons": [*outages_in_words(history, down), *silent_sources_in_words(history.context)],
        "warnings": list(history.context.warnings),
        "valid_until": time_text(clock.time(valid_until)) if valid_until < math.inf else None,
    }


def unrecorded(context: Context) -> Protection:
    """What `protection` gives for any SIF that no record reaches, whatever its structure."""
    silent = context.failing_sources
    return {
        "state": "unknown" if silent else "available",
        "since": time_text(min(silent.values())) if silent else None,
        "records": [],
        "down": [],
        "reasons": silent_sources_in_words(context),
        "warnings": list(context.warnings),
        "valid_until": None,
    }


def unassessed() -> Protection:
    """For a SIF that has bad news, and whose document does not load with its devices as they are now."""
    reason = "The SIF is invalid with its present devices, so its failures and bypasses cannot be weighed."
    return {**unrecorded(Context()), "state": "unknown", "reasons": [reason]}


def equipment_state(key: str, protections: Sequence[Protection | None]) -> tuple[str, list[str]]:
    """Of one tag, with the records that cause it, from the protection of its SIFs. None stands for `available`."""
    if not protections:
        return "retired", []
    down = [one for protection in protections if protection for one in protection["down"] if tag_key(one["tag"]) == key]
    found = {"doubtful" if one["doubt"] else "failed" if one["type"] == "failure" else "bypassed" for one in down}
    stopped = all(protection and protection["state"] == "out_of_service" for protection in protections)
    idle = "out_of_service" if stopped else "available"
    state = next((state for state in ("failed", "bypassed", "doubtful") if state in found), idle)
    return state, list(dict.fromkeys(one["record"] for one in down))


def bypass_limit(element: Element, bypass: Outage) -> float:
    """The hour from which the bypass has been in place for too long."""
    allowed = element.mttr if element.max_bypass_time is None else element.max_bypass_time
    return round(bypass.start + allowed, 8)


def overruns(history: History, since: float) -> dict[str, ElementDown]:
    """By record id, the bypasses that were in place for too long while the process ran, between `since` and now."""
    return {
        outage.record.id: _element_down(history, element, outage)
        for element, outage in history.outages
        if _overran(history, element, outage, since)
    }


def outages_in_words(history: History, outages: Iterable[tuple[Element, Outage]]) -> Iterator[str]:
    """A sentence for each record, which says what would end it."""
    by_record: dict[str, tuple[Outage, list[str]]] = {}
    for element, outage in outages:
        by_record.setdefault(outage.record.id, (outage, []))[1].append(element.name)
    for name, (outage, elements) in by_record.items():
        who, since = listing(elements), f"{history.clock.time(outage.start):%Y-%m-%d %H:%M} UTC"
        if outage.doubt:
            yield f"{who} may be down since {since}. Clear up the record {name}: {outage.doubt}."
        elif outage.is_failure:
            yield f"{who} failed on {since}. Repair it, and record the end of {name}."
        elif outage.record.type == "bypass":
            yield f"{who} is bypassed since {since}. Remove the bypass {name}."
        else:
            yield f"{who} is out for the {str(outage.record.type).replace('_', ' ')} {name} since {since}."


def silent_sources_in_words(context: Context) -> list[str]:
    return about(
        context.failing_sources, "Records have stopped coming from {}, so failures and bypasses may be missing."
    )


def _overran(history: History, element: Element, outage: Outage, since: float) -> bool:
    if outage.record.type != "bypass" or outage.doubt:
        return False
    too_long = without([(max(bypass_limit(element, outage), since), outage.end)], history.out_of_service)
    return bool(too_long) and too_long[0][0] <= history.age


def _element_down(history: History, element: Element, outage: Outage) -> ElementDown:
    return {
        "tag": tags_of(history.sif, element)[-1],
        "name": element.name,
        "record": outage.record.id,
        "type": str(outage.record.type),
        "since": time_text(history.clock.time(outage.start)),
        "until": time_text(history.clock.time(outage.end)) if outage.end < math.inf else None,
        "doubt": outage.doubt,
        "overrun": _overran(history, element, outage, history.age),
    }
