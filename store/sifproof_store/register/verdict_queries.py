"""Each SIF's verdict as it stands.

Whether a verdict is current is always read from SQL. Redis holds only what a stored verdict says, which never
changes, so a Redis that missed a write cannot make an old verdict look current.
"""

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, Select, case, exists, func, select

from sifproof_store.encoding import timestamp, to_json, with_raw
from sifproof_store.errors import NotFound
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.paging import Page, Paging, page
from sifproof_store.register import entries
from sifproof_store.register.entries import Filter
from sifproof_store.store import Store
from sifproof_store.tables import entries as entry_table
from sifproof_store.tables import jobs, sif_devices, sif_states, tests_due, verdicts
from sifproof_store.work.jobs import SUMMARY_KEYS, VERSION, job_json

# Worst first. `pending` is a SIF that has had no verdict yet.
STATUSES = ("fail", "invalid", "error", "incomplete", "pending", "no_target", "pass")

_CURRENT = (sif_states.c.wanted == sif_states.c.settled) & (func.coalesce(sif_states.c.engine_version, 0) == VERSION)
_STATUS = func.coalesce(verdicts.c.status, "pending")
_WITH_VERDICT = sif_states.outerjoin(verdicts, verdicts.c.id == sif_states.c.verdict_id)
_WITH_ENTRY = _WITH_VERDICT.join(entry_table, (entry_table.c.kind == "sif") & (entry_table.c.id == sif_states.c.tag))
_VERDICT_COLUMNS = [column for column in verdicts.c if column.name not in ("tag", "engine_version")]


class _State(NamedTuple):
    wanted: int
    settled: int
    engine_version: int | None
    verdict_id: int | None
    verified_at: float | None
    operation_wanted: int
    operation_settled: int
    operation_at: float | None
    operation: str | None


_STATE_OF_TAG = f"SELECT {', '.join(_State._fields)} FROM sif_states WHERE tag = ?"


@dataclass(frozen=True)
class VerdictFilter:
    entry: Filter = field(default_factory=Filter)
    statuses: Sequence[str] = ()
    current: bool | None = None
    device: str | None = None
    as_operated_status: str | None = None
    overdue: bool | None = None

    def conditions(self) -> Iterator[ColumnElement[bool]]:
        yield from self.entry.conditions()
        if self.statuses:
            yield _STATUS.in_(self.statuses)
        if self.current is not None:
            yield _CURRENT if self.current else ~_CURRENT
        if self.device is not None:
            yield sif_states.c.tag.in_(select(sif_devices.c.tag).where(sif_devices.c.device_id == self.device))
        if self.as_operated_status:
            yield sif_states.c.operation_status == self.as_operated_status
        if self.overdue is not None:
            yield exists().where(_overdue()) if self.overdue else ~exists().where(_overdue())


@dataclass(frozen=True)
class Standing:
    body: str
    current: bool
    version: str  # differs whenever the body does


@dataclass(frozen=True)
class Tally:
    by_status: dict[str, int]
    stale: int


def today() -> str:
    return datetime.now(UTC).date().isoformat()


def of_sif(store: Store, tag: str) -> Standing:
    row = store.database.lookup(_STATE_OF_TAG, tag)
    if row is None:
        with store.read() as connection:
            entries.get(connection, "sif", tag)
        raise NotFound("The SIF has only just been registered.")
    state = _State(*row)
    # The time is in the key because a restored backup may give the same number to another verdict.
    key = f"{state.verdict_id}-{state.verified_at}"
    stored = store.cache.get("verdict", key) if state.verdict_id else _stored_json(tag, None)
    if stored is None:
        with store.read() as connection:
            stored = _stored_json(tag, connection.execute(with_verification(verdicts.c.id == state.verdict_id)).one())
        store.cache.put("verdict", key, stored)
    current, operation_current = _is_current(state), _operation_is_current(state, store.settings)
    version = f"{key}-{current:d}-{state.operation_at}-{operation_current:d}"
    return Standing(_standing_json(stored, state, store.settings), current, version)


def listed(store: Store, chosen: VerdictFilter, paging: Paging) -> Page[str]:
    joined = _WITH_ENTRY.outerjoin(jobs, jobs.c.id == verdicts.c.job_id)
    query = select(sif_states, *_VERDICT_COLUMNS, jobs.c.result).select_from(joined).where(*chosen.conditions())
    with store.read() as connection:
        rows = page(connection, query, [sif_states.c.tag], paging)
    stored = [_stored_json(row.tag, row if row.verdict_id else None) for row in rows.items]
    return Page([_standing_json(*pair, store.settings) for pair in zip(stored, rows.items, strict=True)], rows.next)


def overview(chosen: VerdictFilter) -> Select[*tuple[Any, ...]]:
    """One row for each SIF: the failing first, then the undecided and overdue, and then by margin."""
    rank = case({status: rank for rank, status in enumerate(STATUSES)}, value=_STATUS)
    return (
        select(
            sif_states.c.tag,
            _STATUS.label("status"),
            _CURRENT.label("current"),
            *(verdicts.c[name] for name in ("target_sil", "achieved_sil", "pfd_avg", "pfh", "margin", "job_id")),
            *(sif_states.c[name] for name in ("verified_at", "engine_version", "operation_status", "operation_at")),
            *(sif_states.c[name] for name in ("operation_wanted", "operation_settled", "operation")),
            select(func.count()).where(_overdue()).scalar_subquery().label("overdue_tests"),
        )
        .select_from(_WITH_ENTRY)
        .where(*chosen.conditions())
        .order_by(
            case(
                (_STATUS == "fail", 0),
                (sif_states.c.operation_status == "fail", 1),
                (_STATUS.not_in(("pass", "no_target")) | exists().where(_overdue()), 2),
                else_=3,
            ),
            rank,
            verdicts.c.margin.nulls_last(),
            sif_states.c.tag,
        )
    )


def as_table(store: Store, chosen: VerdictFilter) -> Iterator[dict[str, Any]]:
    with store.read() as connection:
        for row in connection.execute(overview(chosen)):
            yield {
                "tag": row.tag,
                "current": row.current,
                **summary_of(row),
                "as_operated": row.operation_status,
                "as_operated_current": row.operation and _operation_is_current(row, store.settings),
                "expires_on": row.operation and json.loads(row.operation).get("expires_on"),
                "overdue_tests": row.overdue_tests,
                "verified_at": timestamp(row.verified_at),
                "verification_id": row.job_id,
            }


def current_summaries(connection: Connection, tags: Sequence[str]) -> dict[str, dict[str, Any]]:
    query = select(verdicts).select_from(_WITH_VERDICT).where(sif_states.c.tag.in_(tags), _CURRENT)
    return {row.tag: summary_of(row) for row in connection.execute(query)}


def summary_of(verdict: Row[Any]) -> dict[str, Any]:
    return {key: getattr(verdict, key) for key in SUMMARY_KEYS}


def count(connection: Connection, chosen: VerdictFilter) -> int:
    return connection.scalar(select(func.count()).select_from(_WITH_ENTRY).where(*chosen.conditions())) or 0


def tally(connection: Connection) -> Tally:
    query = select(verdicts.c.status, func.count(), func.sum(case((_CURRENT, 0), else_=1))).select_from(_WITH_VERDICT)
    rows = connection.execute(query.group_by(verdicts.c.status)).all()
    by_status = dict.fromkeys(STATUSES, 0) | {status or "pending": total for status, total, _ in rows}
    return Tally(by_status, sum(stale for *_, stale in rows))


def with_verification(chosen: ColumnElement[bool]) -> Select[*tuple[Any, ...]]:
    return select(verdicts, jobs.c.result).join(jobs, jobs.c.id == verdicts.c.job_id).where(chosen)


def origin(verdict: Row[Any]) -> dict[str, Any]:
    """What a verdict was computed from."""
    return {
        "verdict_id": verdict.id,
        "verified_at": timestamp(verdict.at),
        "sif_revision": verdict.sif_revision,
        "device_revisions": json.loads(verdict.device_revisions),
        "engine_version": str(verdict.engine_version),
    }


def verification_json(verdict: Row[Any]) -> str:
    # The verdict's own error, since a job that failed may succeed when it is tried again.
    if verdict.error:
        return job_json(verdict.job_id, "failed", None, verdict.error)
    return job_json(verdict.job_id, "successful", verdict.result, None)


def _stored_json(tag: str, verdict: Row[Any] | None) -> str:
    if verdict is None:
        return to_json({"tag": tag, "status": "pending", "verification": None})
    head = to_json({"tag": tag, "status": verdict.status, **origin(verdict)})
    return with_raw(head, verification=verification_json(verdict))


def _standing_json(stored: str, state: _State | Row[Any], settings: Settings) -> str:
    operation = state.operation and with_raw(state.operation, current=to_json(_operation_is_current(state, settings)))
    return with_raw(stored, current="true" if _is_current(state) else "false", as_operated=operation)


def _is_current(state: _State | Row[Any]) -> bool:
    return bool(state.wanted == state.settled and state.engine_version == VERSION)


def _operation_is_current(state: _State | Row[Any], settings: Settings) -> bool:
    """It ages, so one that has missed a whole refresh is not current either."""
    if state.operation_at is None or state.operation_wanted != state.operation_settled:
        return False
    return bool(state.engine_version == VERSION and time.time() < state.operation_at + 2 * settings.as_operated_seconds)


def _overdue() -> ColumnElement[bool]:
    return (tests_due.c.sif_tag == sif_states.c.tag) & (tests_due.c.due_on < today())
