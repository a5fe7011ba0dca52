"""Each event's way to each webhook, with a log of its attempts."""

import json
import time
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, select, update

from sifproof_store.encoding import timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.events import event_json, latest_id
from sifproof_store.infrastructure.database import insert_all
from sifproof_store.paging import Page, Paging, page
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import deliveries, events, webhooks
from sifproof_store.webhooks import subscriptions

_MINUTE, _HOUR = 60, 3600
# Quick at first, for a receiver that is restarting, and then for five days, which covers a long weekend.
RETRY_SECONDS = (1, 2, 4, 8, 15, 30, _MINUTE, 5 * _MINUTE, 30 * _MINUTE, 2 * _HOUR, 5 * _HOUR, 10 * _HOUR) + (
    (12 * _HOUR,) * 9
)
_LEASE_SECONDS = 25
_LOGGED_ATTEMPTS = 100
_EVENTS_AT_ONCE = 1000


@dataclass(frozen=True)
class Delivery:
    id: int
    url: str
    secret: str
    message_id: str  # the same at every attempt, so that a receiver can drop repeats
    body: str


def fan_out(store: Store) -> int:
    """Make a delivery for each new event and each webhook that wants it."""
    with store.read() as connection:
        behind = list(connection.scalars(select(webhooks.c.id).where(webhooks.c.last_event_id < latest_id(connection))))
    for webhook_id in behind:
        with store.write() as transaction:
            connection, chosen = transaction.connection, webhooks.c.id == webhook_id
            if (webhook := connection.execute(select(webhooks).where(chosen)).first()) is None:
                continue
            newer = select(events.c.id, events.c.type).where(events.c.id > webhook.last_event_id).order_by(events.c.id)
            if new := connection.execute(newer.limit(_EVENTS_AT_ONCE)).all():
                types = json.loads(webhook.types)
                row = {"webhook_id": webhook_id, "status": "pending", "tries": 0, "due_at": 0.0, "attempts": "[]"}
                insert_all(
                    connection, deliveries, (row | {"event_id": e.id} for e in new if not types or e.type in types)
                )
                connection.execute(update(webhooks).where(chosen).values(last_event_id=new[-1].id))
    return len(behind)


def webhooks_with_work(store: Store) -> list[str]:
    due = select(deliveries.c.id).where(deliveries.c.webhook_id == webhooks.c.id, deliveries.c.due_at <= time.time())
    with store.read() as connection:
        return list(connection.scalars(select(webhooks.c.id).where(due.exists())))


def claim_next(transaction: Transaction, webhook_id: str) -> Delivery | None:
    """If this process dies, the delivery is due again when its lease ends."""
    connection = transaction.connection
    query = select(deliveries.c.id.label("delivery_id"), webhooks.c.url, webhooks.c.secret, events)
    query = query.join(webhooks, webhooks.c.id == deliveries.c.webhook_id).join(
        events, events.c.id == deliveries.c.event_id
    )
    query = query.where(deliveries.c.webhook_id == webhook_id, deliveries.c.due_at <= transaction.now)
    row = connection.execute(query.order_by(deliveries.c.due_at, deliveries.c.id).limit(1)).first()
    if row is None:
        return None
    leased = update(deliveries).where(deliveries.c.id == row.delivery_id)
    connection.execute(leased.values(status="sending", due_at=transaction.now + _LEASE_SECONDS))
    return Delivery(row.delivery_id, row.url, row.secret, f"evt_{row.id}_{int(row.at * 1000)}", event_json(row))


def record_attempt(transaction: Transaction, delivery_id: int, status_code: int | None, error: str | None) -> None:
    connection, chosen = transaction.connection, deliveries.c.id == delivery_id
    if (row := connection.execute(select(deliveries).where(chosen)).first()) is None:
        return  # its webhook was removed
    attempts = [
        *json.loads(row.attempts),
        {"at": timestamp(transaction.now), "status_code": status_code, "error": error},
    ]
    state: dict[str, Any] = {"status": "delivered" if error is None else "failed", "due_at": None}
    if error is not None and row.tries < len(RETRY_SECONDS):
        state = {"status": "pending", "due_at": transaction.now + RETRY_SECONDS[row.tries]}
    log = to_json(attempts[-_LOGGED_ATTEMPTS:])
    connection.execute(update(deliveries).where(chosen).values(tries=row.tries + 1, attempts=log, **state))
    if error is None and row.tries:
        # The receiver is back, so what waits for it need not wait for hours.
        waiting = (deliveries.c.webhook_id == row.webhook_id) & (deliveries.c.due_at > transaction.now)
        connection.execute(update(deliveries).where(waiting, deliveries.c.status == "pending").values(due_at=0.0))


def redeliver(transaction: Transaction, webhook_id: str, delivery_id: int) -> dict[str, Any]:
    chosen = (deliveries.c.id == delivery_id) & (deliveries.c.webhook_id == webhook_id)
    again = update(deliveries).where(chosen).values(status="pending", tries=0, due_at=transaction.now)
    if (row := transaction.connection.execute(again.returning(deliveries)).first()) is None:
        raise NotFound("This webhook has no such delivery.")
    return _json(row)


def log_of(connection: Connection, webhook_id: str, paging: Paging) -> Page[dict[str, Any]]:
    subscriptions.get(connection, webhook_id)
    query = select(deliveries).where(deliveries.c.webhook_id == webhook_id)
    rows = page(connection, query, [deliveries.c.id], paging, newest_first=True)
    return Page([_json(row) for row in rows.items], rows.next)


def _json(row: Row[Any]) -> dict[str, Any]:
    return {
        "id": row.id,
        "event": str(row.event_id),
        "status": row.status,
        "next_attempt_at": None if row.due_at is None else timestamp(max(row.due_at, time.time())),
        "attempts": json.loads(row.attempts),
    }
