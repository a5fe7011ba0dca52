"""Each SIF's protection.

The sweeper stores it and tells of its changes. A reader that finds the stored one out of date works it out itself,
so what is served is never stale, even with no worker running.
"""

import json
import math
import time
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, case, select, update

from sifproof.document.loading import load_sif
from sifproof.errors import InvalidInput
from sifproof.json_types import Protection
from sifproof.plant.history import history_of
from sifproof.plant.indicators import facts_of
from sifproof.plant.protection import STATES, overruns, protection_of, unassessed, unrecorded
from sifproof.plant.records import BAD_NEWS
from sifproof.plant.timeline import Timeline
from sifproof_store import events
from sifproof_store.encoding import seconds, to_json
from sifproof_store.infrastructure.database import upsert_all
from sifproof_store.plant import sif_records
from sifproof_store.plant.sif_records import SifRecords
from sifproof_store.plant.source_states import NEXT_STOP
from sifproof_store.register.inputs import inputs_of, still_latest
from sifproof_store.store import Store
from sifproof_store.tables import SifStateRow, sif_facts, sif_states

_AT_ONCE = 100
# A list works out this many itself. Any more are `unknown` to its filter until the sweeper has caught up.
_MOST_IN_A_REQUEST = 500


def is_stale(state: SifStateRow) -> bool:
    return state.protection_due_at is not None and state.protection_due_at <= time.time()


def timeline_of(sif: SifRecords, now: datetime) -> Timeline | None:
    """None if there is nothing to put on it, or if the document does not load with its present devices."""
    if not sif.records and "commissioned" not in sif.inputs.document:
        return None
    try:
        return Timeline(history_of(load_sif(sif.inputs.document, sif.inputs.devices), sif.records, now, sif.context))
    except InvalidInput:
        return None


def assessed(sif: SifRecords, timeline: Timeline | None) -> Protection:
    if timeline:
        return protection_of(timeline)
    return unassessed() if any(one.type in BAD_NEWS for one in sif.records) else unrecorded(sif.context)


def worked_out(connection: Connection, tags: Iterable[str]) -> dict[str, Protection]:
    sifs, now = sif_records.of_sifs(connection, inputs_of(connection, tags)), datetime.now(UTC)
    return {sif.inputs.tag: assessed(sif, timeline_of(sif, now)) for sif in sifs}


def overtaken(connection: Connection) -> dict[str, Protection]:
    """The present protection of the SIFs whose stored one is out of date."""
    query = select(sif_states.c.tag).where(sif_states.c.protection_due_at <= time.time())
    if (connection.scalar(select(NEXT_STOP)) or math.inf) <= time.time():
        query = select(sif_states.c.tag).order_by(sif_states.c.protection_due_at.nulls_last())
    tags = list(connection.scalars(query.limit(_MOST_IN_A_REQUEST)))
    return worked_out(connection, tags) if tags else {}


def state_column(present: Mapping[str, Protection]) -> ColumnElement[str]:
    """Each SIF's state, for filters and counts, given what is `overtaken`."""
    known = [
        (sif_states.c.tag.in_(tags), state)
        for state in STATES
        if (tags := [t for t, p in present.items() if p["state"] == state])
    ]
    stored = sif_states.c.protection_state
    now = time.time()
    doubted = ((sif_states.c.protection_due_at <= now) | (now >= NEXT_STOP)) & stored.is_distinct_from("disabled")
    return case(*known, (doubted, "unknown"), else_=stored)


def not_available(connection: Connection) -> dict[str, Protection]:
    """By SIF, every protection in which something is down, or the process is shut down."""
    query = select(sif_states.c.tag, sif_states.c.protection).where(sif_states.c.protection_state != "available")
    found = {tag: json.loads(text) for tag, text in connection.execute(query)} | overtaken(connection)
    return {tag: protection for tag, protection in found.items() if protection["state"] != "available"}


def refresh_due(store: Store) -> int:
    """Store the protection of the SIFs whose inputs have changed or whose time has come, and emit their events."""
    due = select(sif_states).where(sif_states.c.protection_due_at <= time.time())
    with store.read() as connection:
        # The clock's come first, so that a large import delays no event of theirs.
        rows = connection.execute(due.order_by(sif_states.c.protection_due_at.desc()).limit(_AT_ONCE))
        states = {row.tag: SifStateRow(*row) for row in rows}
        if not states:
            return 0
        sifs = sif_records.of_sifs(connection, inputs_of(connection, states))
    now = datetime.now(UTC)
    found = {sif.inputs.tag: _evaluated(sif, states[sif.inputs.tag], now) for sif in sifs}
    with store.write() as transaction:
        generations = [(tag, state.protection_generation) for tag, state in states.items()]
        latest = still_latest(transaction.connection, sif_states.c.protection_generation, generations)
        kept = [one for tag, one in found.items() if tag in latest]
        if kept:
            transaction.connection.execute(
                update(sif_states).where(sif_states.c.tag == bindparam("sif")), [row for row, _, _ in kept]
            )
        upsert_all(transaction.connection, sif_facts, ({"tag": row["sif"], "facts": facts} for row, facts, _ in kept))
        events.emit(transaction, (event for _, _, happened in kept for event in happened))
    return len(states)


def _evaluated(
    sif: SifRecords, state: SifStateRow, now: datetime
) -> tuple[dict[str, Any], str, list[tuple[str, dict[str, Any]]]]:
    """The SIF's new columns, the facts for its indicators, and its events."""
    timeline, tag = timeline_of(sif, now), state.tag
    protection, happened = assessed(sif, timeline), []
    if protection["state"] != (state.protection_state or "available"):
        happened.append(("protection.changed", {"tag": tag, "previous": state.protection_state, **protection}))
    # Since the last look, so that a bypass which overran and ended while the service was stopped is told of too.
    last_look = datetime.fromtimestamp(state.protection_at, UTC) if state.protection_at else now
    overrun = overruns(timeline.history, timeline.history.clock.hours(last_look)) if timeline else {}
    for name in overrun.keys() - json.loads(state.protection_announced or "[]"):
        happened.append(("bypass.overrun", {**overrun[name], "tag": tag, "equipment": overrun[name]["tag"]}))
    row = {
        "sif": tag,
        # A new generation, so that of two sweepers only the first stores and tells.
        "protection_generation": state.protection_generation + 1,
        "protection_due_at": seconds(protection["valid_until"]),
        "protection_at": now.timestamp(),
        "protection_state": protection["state"],
        "protection": to_json(protection),
        "protection_announced": to_json(list(overrun)),
    }
    return row, to_json([list(fact) for fact in facts_of(timeline)] if timeline else []), happened
