"""Turns to run a source, one at a time across machines, and what follows when one starts or ceases to fail."""

import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Protocol

from sqlalchemy import ColumnElement, case, delete, func, insert, select, true, update

from sifproof.wording import nearest, quoted
from sifproof_store import events
from sifproof_store.encoding import to_json
from sifproof_store.errors import NotFound
from sifproof_store.plant import source_states
from sifproof_store.plant.source_states import TROUBLED, Report
from sifproof_store.register import staleness
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import SourceRow, field_states, sources

LEASE_SECONDS = 10


class Configured(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def type(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def every(self) -> float: ...


def register(store: Store, configured: Iterable[Configured], retire_others: bool = False) -> None:
    """From now on each is expected. A restart does not reset the count of missed runs."""
    with _announcing(store) as transaction:
        connection, now = transaction.connection, transaction.now
        known = source_states.rows(connection)
        for one in configured:
            stated = {"type": one.type, "kind": one.kind, "every": one.every}
            if (old := known.pop(one.name, None)) is None:
                new = {"name": one.name, "announced": "ok", "expected_from": now, "due_at": now}
                connection.execute(insert(sources).values(**new, **stated))
            elif (old.type, old.kind, old.every) != (one.type, one.kind, one.every):
                connection.execute(update(sources).where(sources.c.name == one.name).values(**stated, due_at=now))
                _judge_again(transaction)
        if retire_others and known:
            connection.execute(delete(sources).where(sources.c.name.in_(known)))
            _judge_again(transaction)


def ask_for_run(store: Store, name: str) -> source_states.SourceStatus:
    with store.write() as transaction:
        known = source_states.rows(transaction.connection)
        if name not in known:
            raise NotFound(f"There is no source {quoted(name)}. {nearest(name, known)}")
        transaction.connection.execute(update(sources).where(sources.c.name == name).values(due_at=transaction.now))
    return source_states.status_of(replace(known[name], due_at=transaction.now), transaction.now)


def claim(store: Store, name: str, only_if_due: bool) -> SourceRow | None:
    """The source with a new `turn`, or None if another run holds it."""
    with store.write() as transaction:
        now = transaction.now
        free = (sources.c.name == name) & (func.coalesce(sources.c.lease_until, 0) <= now)
        # A run whose lease ended was cut short, so it is still due.
        due = (sources.c.due_at <= now) | sources.c.turn.is_not(None) if only_if_due else true()
        turn = {"turn": uuid.uuid4().hex, "lease_until": now + LEASE_SECONDS, "due_at": now + sources.c.every}
        row = transaction.connection.execute(update(sources).where(free, due).values(turn).returning(sources)).first()
    return SourceRow(**row._asdict()) if row else None


def holds(store: Store, claimed: SourceRow) -> bool:
    with store.read() as connection:
        return connection.scalar(select(sources.c.name).where(_turn_of(claimed))) is not None


def renew(store: Store, claimed: SourceRow, **columns: str) -> None:
    with store.write() as transaction:
        lease = transaction.now + LEASE_SECONDS
        transaction.connection.execute(update(sources).where(_turn_of(claimed)).values(lease_until=lease, **columns))


def finish(
    store: Store, claimed: SourceRow, report: Report, error: str | None, complete: bool = True, not_before: float = 0
) -> None:
    """A run that left something for the next is no failure, but counts as missed."""
    with _announcing(store) as transaction:
        now = transaction.now
        columns: dict[str, Any] = {"turn": None, "lease_until": None, "last_run": now, "error": error}
        columns |= {"report": to_json(vars(report)), "failing_since": (claimed.failing_since or now) if error else None}
        columns["due_at"] = case((sources.c.due_at < not_before, not_before), else_=sources.c.due_at)
        if complete and not error:
            columns |= {"last_success": now, "expected_from": now}
        transaction.connection.execute(update(sources).where(_turn_of(claimed)).values(columns))


def announce_stopped(store: Store) -> int:
    """The sweeper's duty: sources stop by the clock."""
    with store.read() as connection:
        unannounced = (time.time() >= source_states.STOPS_AT) & (sources.c.announced != "stopped")
        if not connection.scalar(select(func.count()).where(unannounced)):
            return 0
    with store.write() as transaction:
        return _announce(transaction)


def _turn_of(claimed: SourceRow) -> ColumnElement[bool]:
    return (sources.c.name == claimed.name) & (sources.c.turn == claimed.turn)


@contextmanager
def _announcing(store: Store) -> Iterator[Transaction]:
    with store.write() as transaction:
        _announce(transaction)  # a stop that nobody has told of may be in stored verdicts already
        yield transaction
        _announce(transaction)


def _announce(transaction: Transaction) -> int:
    happened: list[tuple[str, Mapping[str, Any]]] = []
    for source in source_states.rows(transaction.connection).values():
        status = source_states.status_of(source, transaction.now)
        if (state := status.state if status.state in TROUBLED else "ok") != source.announced:
            transaction.connection.execute(update(sources).where(sources.c.name == source.name).values(announced=state))
            data = {key: getattr(status, key) for key in ("name", "type", "kind", "state", "since", "last_success")}
            kind = "source.recovered" if state == "ok" else "source.failing"
            happened.append((kind, data | {"error": status.error}))
    if any(data["type"] != "export" for _, data in happened):
        _judge_again(transaction)
    events.emit(transaction, happened)
    return len(happened)


def _judge_again(transaction: Transaction) -> None:
    staleness.records_changed(transaction, true())
    transaction.connection.execute(update(field_states).values(reviewed_at=None))
