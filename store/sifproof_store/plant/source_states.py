"""How each source is doing. That follows from the clock, so it holds even with no worker running."""

import json
import time
from dataclasses import dataclass, field, replace

from sqlalchemy import Connection, func, select

from sifproof_store.encoding import timestamp
from sifproof_store.tables import SifStateRow, SourceRow, sources

MISSED_RUNS = 3
TROUBLED = ("failing", "stopped")
STOPS_AT = sources.c.expected_from + MISSED_RUNS * sources.c.every
# From this moment no stored protection or as-operated verdict holds, until the source is announced as stopped.
NEXT_STOP = (
    select(func.min(STOPS_AT)).where(sources.c.announced != "stopped", sources.c.type != "export").scalar_subquery()
)


@dataclass
class Report:
    """What one run did."""

    counts: dict[str, int] = field(default_factory=dict)
    passed_over: list[dict[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SourceStatus:
    name: str
    type: str
    kind: str
    every_seconds: float
    state: str
    since: str | None  # from when it has been failing or stopped
    running: bool
    last_run: str | None
    last_success: str | None
    next_run: str | None
    error: str | None
    counts: dict[str, int]
    passed_over: list[dict[str, str]]
    notes: list[str]


def rows(connection: Connection) -> dict[str, SourceRow]:
    return {row.name: SourceRow(*row) for row in connection.execute(select(sources).order_by(sources.c.name))}


def of_records(connection: Connection) -> list[SourceRow]:
    """The sources that bring maintenance records in. An export of records is none."""
    return [source for source in rows(connection).values() if source.kind == "records" and source.type != "export"]


def stops_at(source: SourceRow) -> float:
    return source.expected_from + MISSED_RUNS * source.every


def state_of(source: SourceRow, now: float) -> str:
    if stops_at(source) <= now:
        return "stopped"
    return "failing" if source.error else "ok" if source.last_success else "waiting"


def status_of(source: SourceRow, now: float) -> SourceStatus:
    state = state_of(source, now)
    return SourceStatus(
        source.name,
        source.type,
        source.kind,
        source.every,
        state,
        timestamp(stops_at(source) if state == "stopped" else source.failing_since),
        (source.lease_until or 0) > now,
        timestamp(source.last_run),
        timestamp(source.last_success),
        timestamp(max(source.due_at, now)),
        source.error,
        **vars(Report(**json.loads(source.report or "{}"))),
    )


def listed(connection: Connection) -> list[SourceStatus]:
    return [status_of(source, time.time()) for source in rows(connection).values()]


def troubled(connection: Connection) -> list[SourceStatus]:
    return [source for source in listed(connection) if source.state in TROUBLED]


def as_of_stop(state: SifStateRow, next_stop: float | None) -> SifStateRow:
    """The SIF's state, with what is stored running out at `NEXT_STOP` if that has passed."""
    if next_stop is None or next_stop > time.time():
        return state
    return replace(state, protection_due_at=0.0, as_operated_until=min(state.as_operated_until or next_stop, next_stop))


def warnings(connection: Connection) -> list[str]:
    """For the troubled sources of the register, except stopped ones of records, which withhold a pass instead."""
    return [
        f"The source {source.name} has been failing since {source.since}, so its {source.kind} may be out of date."
        for source in troubled(connection)
        if source.type != "export" and (source.kind, source.state) != ("records", "stopped")
    ]
