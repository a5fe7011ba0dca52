"""The change feed. An event commits with the change that it tells of."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, func, select

from sifproof.errors import InputProblem, refusal, refuse_any
from sifproof.wording import nearest, quoted
from sifproof_store.encoding import StoredJson, timestamp, to_json
from sifproof_store.infrastructure.database import insert_all
from sifproof_store.paging import Page, Paging
from sifproof_store.store import Transaction
from sifproof_store.tables import events

# A client that was generated from release 1.0.0 raises on any other type, so those come only on request.
DEFAULT_TYPES = (
    "verdict.changed",
    "verdict.confirmed",
    "as_operated.changed",
    "device.changed",
    "device.rate_proposed",
    "sif.changed",
)
TYPES = (
    *DEFAULT_TYPES,
    *("protection.changed", "bypass.overrun", "test.overdue", "as_operated.expiring"),
    *("record.changed", "equipment.changed", "tag_rules.changed", "proposal.changed"),
    *("source.failing", "source.recovered"),
)


def chosen_types(asked: Sequence[str]) -> Sequence[str]:
    return TYPES if "*" in asked else asked or DEFAULT_TYPES


def check_types(asked: Sequence[str], pointer: str) -> None:
    """A mistyped one would give silence, which looks like good news."""
    unknown = (name for name in asked if name not in ("*", *TYPES))
    refuse_any(
        InputProblem(pointer, f"There is no event type {quoted(name)}. {nearest(name, TYPES)}") for name in unknown
    )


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
    check_types(types, "?type")
    after = paging.after or "0"
    if not (after.isascii() and after.isdigit() and len(after) < 19):
        raise refusal("?after", "Not a cursor of the feed. Pass the `cursor` of the last event that you handled.")
    query = select(events).where(events.c.id > int(after)).order_by(events.c.id).limit(paging.limit)
    rows = connection.execute(query.where(events.c.type.in_(chosen_types(types)))).all()
    if not rows and int(after) > latest_id(connection):
        raise refusal("?after", "The feed has not reached this cursor. Was a backup restored? Read the verdicts again.")
    return Page([Event.of(*row) for row in rows], str(rows[-1].id) if rows else None)
