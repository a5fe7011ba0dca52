"""Reads each SIF's latest verdict: alone, in lists and as counts.

Whether a verdict is current is always read from SQL. Redis holds only what a stored verdict says, which never
changes, so a Redis that missed a write cannot make an old verdict look current.
"""

import json
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, cast

import orjson
from sqlalchemy import ColumnElement, Connection, Select, case, exists, func, select

from sifproof.json_types import AsOperated, Protection, part_of
from sifproof.plant.protection import unassessed
from sifproof_store.encoding import StoredJson, timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.json_types import AsOperatedError, VerdictSummary
from sifproof_store.paging import Page, Paging, page
from sifproof_store.plant import protection
from sifproof_store.plant.source_states import NEXT_STOP, as_of_stop
from sifproof_store.register import entries
from sifproof_store.register.entries import Filter
from sifproof_store.store import Store
from sifproof_store.tables import SifStateRow, VerdictRow, jobs, sif_devices, sif_states, tests_due, verdicts
from sifproof_store.tables import entries as entry_table
from sifproof_store.work.jobs import SUMMARY_KEYS, VERSION, Job

# Worst first. `pending` is a SIF that has had no verdict yet.
STATUSES = ("fail", "invalid", "error", "incomplete", "pending", "no_target", "pass")

TABLE_HEADER = (
    *("tag", "current", "status", "target_sil", "achieved_sil", "pfd_avg", "pfh [/h]", "margin", "as_operated"),
    *("as_operated_current", "expires_on", "overdue_tests", "verified_at", "verification_id", "protection"),
)

UNPROTECTED = ("disabled", "unknown", "degraded")
_CURRENT = (sif_states.c.input_generation == sif_states.c.verified_generation) & (
    func.coalesce(sif_states.c.engine_version, 0) == VERSION
)
_STATUS = func.coalesce(verdicts.c.status, "pending")
_WITH_VERDICT = sif_states.outerjoin(verdicts, verdicts.c.id == sif_states.c.verdict_id)
_WITH_ENTRY = _WITH_VERDICT.join(entry_table, (entry_table.c.kind == "sif") & (entry_table.c.id == sif_states.c.tag))
_STATE_OF_TAG = (
    f"SELECT {', '.join(column.name for column in sif_states.c)}, "
    f"{NEXT_STOP.compile(compile_kwargs={'literal_binds': True})} FROM sif_states WHERE tag = ?"
)


@dataclass(frozen=True)
class VerdictFilter:
    entry: Filter = field(default_factory=Filter)
    statuses: Sequence[str] = ()
    current: bool | None = None
    device: str | None = None
    as_operated_status: str | None = None
    overdue: bool | None = None
    protection: Sequence[str] = ()
    # From `protection.state_column`, where a list filters or sorts by protection.
    protection_state: ColumnElement[str] = field(default_factory=lambda: sif_states.c.protection_state)

    def conditions(self) -> Iterator[ColumnElement[bool]]:
        yield from self.entry.conditions()
        if self.statuses:
            yield _STATUS.in_(self.statuses)
        if self.current is not None:
            yield _CURRENT if self.current else ~_CURRENT
        if self.device is not None:
            yield sif_states.c.tag.in_(select(sif_devices.c.tag).where(sif_devices.c.device_id == self.device))
        if self.as_operated_status:
            yield sif_states.c.as_operated_status == self.as_operated_status
        if self.protection:
            yield self.protection_state.in_(self.protection)
        if self.overdue is not None:
            yield exists().where(_overdue()) if self.overdue else ~exists().where(_overdue())


@dataclass(frozen=True)
class StoredVerdict:
    """A design verdict with its verification's result. It never changes."""

    row: VerdictRow
    result: str | None

    @property
    def verification(self) -> Job:
        # The verdict's own error, since a job that failed may succeed when it is tried again.
        error = self.row.error
        return Job.of(self.row.job_id, "failed" if error else "successful", None if error else self.result, error)


@dataclass(frozen=True)
class SifVerdict:
    """A SIF's latest design and as-operated verdicts, whether each is current, and its protection now."""

    state: SifStateRow
    design: StoredVerdict | None
    as_operated_current: bool
    protection: StoredJson[Protection]

    @property
    def status(self) -> str:
        return self.design.row.status if self.design else "pending"

    @property
    def current(self) -> bool:
        return self.state.input_generation == self.state.verified_generation and self.state.engine_version == VERSION

    @cached_property
    def as_operated(self) -> AsOperated | AsOperatedError | None:
        return orjson.loads(self.state.as_operated) if self.state.as_operated else None


@dataclass(frozen=True)
class Tally:
    by_status: dict[str, int]
    stale: int


def with_protection(connection: Connection, chosen: VerdictFilter) -> VerdictFilter:
    """The filter, going by each SIF's protection as it is now."""
    return replace(chosen, protection_state=protection.state_column(protection.overtaken(connection)))


def today() -> str:
    return datetime.now(UTC).date().isoformat()


def of_sif(store: Store, tag: str) -> SifVerdict:
    row = store.database.lookup(_STATE_OF_TAG, tag)
    if row is None:
        store.query(entries.get, "sif", tag)
        raise NotFound("The SIF has only just been registered.")
    state, design = _state(row), None
    # The time is in the key because a restored backup may give the same number to another verdict.
    key = f"{state.verdict_id}:{state.verified_at}"
    if state.verdict_id and (cached := store.cache.get("verdict", key)):
        head, _, result = cached.partition("\n")
        design = StoredVerdict(VerdictRow(**orjson.loads(head)), result)
    elif state.verdict_id:
        (design,) = store.query(stored, verdicts.c.id == state.verdict_id)
        store.cache.put("verdict", key, f"{to_json(vars(design.row))}\n{design.result or ''}")
    return _verdicts(store, [state], {tag: design})[0]


def listed(store: Store, chosen: VerdictFilter, paging: Paging) -> Page[SifVerdict]:
    with store.read() as connection:
        chosen = with_protection(connection, chosen) if chosen.protection else chosen
        query = select(sif_states, NEXT_STOP).select_from(_WITH_ENTRY).where(*chosen.conditions())
        states = page(connection, query, [sif_states.c.tag], paging).each(_state)
        found = stored(connection, verdicts.c.id.in_([state.verdict_id for state in states.items]))
    designs = {design.row.tag: design for design in found}
    return Page(_verdicts(store, states.items, designs), states.next)


def _state(row: Sequence[Any]) -> SifStateRow:
    """From the columns of `sif_states`, followed by `NEXT_STOP`."""
    return as_of_stop(SifStateRow(*row[: len(sif_states.c)]), row[len(sif_states.c)])


def _verdicts(
    store: Store, states: Sequence[SifStateRow], designs: Mapping[str, StoredVerdict | None]
) -> list[SifVerdict]:
    texts = {state.tag: state.protection or to_json(unassessed()) for state in states}
    if stale := [state.tag for state in states if protection.is_stale(state)]:
        texts |= {tag: to_json(present) for tag, present in store.query(protection.worked_out, stale).items()}
    return [
        SifVerdict(
            state, designs.get(state.tag), as_operated_is_current(state, store.settings), StoredJson(texts[state.tag])
        )
        for state in states
    ]


def stored(connection: Connection, chosen: ColumnElement[bool]) -> list[StoredVerdict]:
    query = select(jobs.c.result, verdicts).join(jobs, jobs.c.id == verdicts.c.job_id).where(chosen)
    return [StoredVerdict(VerdictRow(*columns), result) for result, *columns in connection.execute(query)]


def overview(chosen: VerdictFilter) -> Select[*tuple[Any, ...]]:
    """One row for each SIF: the unprotected first, then the failing, the undecided and overdue, and by margin."""
    rank = case({status: rank for rank, status in enumerate(STATUSES)}, value=_STATUS)
    return (
        select(
            sif_states,
            NEXT_STOP,
            _STATUS.label("status"),
            _CURRENT.label("current"),
            chosen.protection_state.label("present_protection"),
            *verdicts.c["target_sil", "achieved_sil", "pfd_avg", "pfh", "margin", "job_id"],
            select(func.count()).where(_overdue()).scalar_subquery().label("overdue_tests"),
        )
        .select_from(_WITH_ENTRY)
        .where(*chosen.conditions())
        .order_by(
            case(
                *(
                    (chosen.protection_state == state, rank)
                    for rank, state in enumerate(UNPROTECTED, -len(UNPROTECTED))
                ),
                (_STATUS == "fail", 0),
                (sif_states.c.as_operated_status == "fail", 1),
                (_STATUS.not_in(("pass", "no_target")) | exists().where(_overdue()), 2),
                else_=3,
            ),
            rank,
            verdicts.c.margin.nulls_last(),
            sif_states.c.tag,
        )
    )


def as_table(store: Store, chosen: VerdictFilter) -> Iterator[list[object]]:
    """A row for each SIF, under `TABLE_HEADER`."""
    with store.read() as connection:
        for row in connection.execute(overview(with_protection(connection, chosen))):
            state = _state(row)
            design = [row.tag, row.current, *(getattr(row, key) for key in SUMMARY_KEYS)]
            operated = [state.as_operated_status, state.as_operated and as_operated_is_current(state, store.settings)]
            expiry = state.as_operated and json.loads(state.as_operated).get("expires_on")
            yield [
                *design,
                *operated,
                expiry,
                row.overdue_tests,
                timestamp(row.verified_at),
                row.job_id,
                row.present_protection,
            ]


def current_summaries(connection: Connection, tags: Sequence[str]) -> dict[str, VerdictSummary]:
    query = select(verdicts).select_from(_WITH_VERDICT).where(sif_states.c.tag.in_(tags), _CURRENT)
    return {row.tag: summary_of(VerdictRow(*row)) for row in connection.execute(query)}


def summary_of(verdict: VerdictRow) -> VerdictSummary:
    return cast(VerdictSummary, part_of(vars(verdict), VerdictSummary))


def tags(connection: Connection, chosen: VerdictFilter) -> list[str]:
    return list(connection.scalars(select(sif_states.c.tag).select_from(_WITH_ENTRY).where(*chosen.conditions())))


def count(connection: Connection, chosen: VerdictFilter) -> int:
    return connection.scalar(select(func.count()).select_from(_WITH_ENTRY).where(*chosen.conditions())) or 0


def tally(connection: Connection) -> Tally:
    query = select(verdicts.c.status, func.count(), func.sum(case((_CURRENT, 0), else_=1))).select_from(_WITH_VERDICT)
    rows = connection.execute(query.group_by(verdicts.c.status)).all()
    by_status = dict.fromkeys(STATUSES, 0) | {status or "pending": total for status, total, _ in rows}
    return Tally(by_status, sum(stale for *_, stale in rows))


def as_operated_is_current(state: SifStateRow, settings: Settings) -> bool:
    """Not past the moment at which it can next change, nor if it has missed a whole refresh."""
    if state.as_operated_at is None or state.as_operated_input_generation != state.as_operated_generation:
        return False
    until = min(state.as_operated_until or math.inf, state.as_operated_at + 2 * settings.as_operated_seconds)
    return bool(state.engine_version == VERSION and time.time() < until)


def _overdue() -> ColumnElement[bool]:
    return (tests_due.c.sif_tag == sif_states.c.tag) & (tests_due.c.due_on < today())
