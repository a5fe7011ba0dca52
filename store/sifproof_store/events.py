"""The change feed. An event commits with the change that it tells of."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, func, select

from sifproof.errors import refusal
from sifproof_store.encoding import StoredJson, timestamp, to_json
from sifproof_store.infrastructure.database import insert_all
from sifproof_store.paging import Page, Paging
from sifproof_store.store import Transaction
from sifproof_store.tables import events


@dataclass(frozen=True)
class Event:
    cursor: str
    type: str
    timestamp: str | None
    data: StoredJson[dict[str, Any]]

    @classmethod
    def of(cls, number: int, kind: str, at: float, data: str) -> "Event":
        return cls(str(number), kind, timestamp(at), StoredJson(data))


def emit(transaction: Transaction, happened: Iterable[tuple[str, Mapping[str, Any]]]) -> None:
    rows = ({"type": kind, "at": transaction.now, "data": to_json(data)} for kind, data in happened)
    insert_all(transaction.connection, events, rows)


def latest_id(connection: Connection) -> int:
    return connection.scalar(select(func.max(events.c.id))) or 0


def feed(connection: Connection, paging: Paging, types: Sequence[str] = ()) -> Page[Event]:
    """`next` is the last event's cursor, and null only when there was nothing new."""
    after = paging.after or "0"
    if not (after.isascii() and after.isdigit() and len(after) < 19):
        raise refusal("?after", "Not a cursor of the feed. Pass the `cursor` of the last event that you handled.")
    query = select(events).where(events.c.id > int(after)).order_by(events.c.id).limit(paging.limit)
    rows = connection.execute(query.where(events.c.type.in_(types)) if types else query).all()
    if not rows and int(after) > latest_id(connection):
        raise refusal("?after", "The feed has not reached this cursor. Was a backup restored? Read the verdicts again.")
    return Page([Event.of(*row) for row in rows], str(rows[-1].id) if rows else None)
