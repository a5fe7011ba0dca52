"""Each event's way to each webhook, with a log of its attempts."""

import json
import time
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select, update

from sifproof_store.encoding import StoredJson, serialised, timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.events import Event, chosen_types, latest_id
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
_LONGEST_PAUSE = 24 * _HOUR
_LEASE_SECONDS = 25
_LOGGED_ATTEMPTS = 100
_EVENTS_AT_ONCE = 1000
_SHOWN = deliveries.c["id", "event_id", "status", "due_at", "attempts"]


@dataclass(frozen=True)
class Delivery:
    id: int
    event: str
    status: str
    next_attempt_at: str | None
    attempts: StoredJson[list[object]]


@dataclass(frozen=True)
class Message:
    id: int
    url: str
    secret: str
    message_id: str  # the same at every attempt, so that a receiver can drop repeats
    body: str


def fan_out(store: Store) -> int:
    """Make a delivery for each new event and each webhook that wants it."""
    with store.read() as connection:
        enabled = select(webhooks.c.id).where(webhooks.c.disabled_at.is_(None))
        behind = list(connection.scalars(enabled.where(webhooks.c.last_event_id < latest_id(connection))))
    for webhook_id in behind:
        with store.write() as transaction:
            connection, chosen = transaction.connection, webhooks.c.id == webhook_id
            if (webhook := connection.execute(select(webhooks).where(chosen)).first()) is None:
                continue
            newer = select(events.c.id, events.c.type).where(events.c.id > webhook.last_event_id).order_by(events.c.id)
            if new := connection.execute(newer.limit(_EVENTS_AT_ONCE)).all():
                types = chosen_types(json.loads(webhook.types))
                row = {"webhook_id": webhook_id, "status": "pending", "tries": 0, "due_at": 0.0, "attempts": "[]"}
                wanted = (event for event in new if event.type in types)
                insert_all(connection, deliveries, (row | {"event_id": event.id} for event in wanted))
                connection.execute(update(webhooks).where(chosen).values(last_event_id=new[-1].id))
    return len(behind)


def webhooks_with_work(store: Store) -> list[str]:
    due = select(deliveries.c.id).where(deliveries.c.webhook_id == webhooks.c.id, deliveries.c.due_at <= time.time())
    with store.read() as connection:
        return list(connection.scalars(select(webhooks.c.id).where(_listens(time.time()), due.exists())))


def claim_next(transaction: Transaction, webhook_id: str) -> Message | None:
    """If this process dies, the delivery is due again when its lease ends."""
    connection = transaction.connection
    query = select(deliveries.c.id.label("delivery_id"), webhooks.c.url, webhooks.c.secret, events)
    query = query.join(webhooks, webhooks.c.id == deliveries.c.webhook_id)
    query = query.join(events, events.c.id == deliveries.c.event_id)
    query = query.where(deliveries.c.webhook_id == webhook_id, deliveries.c.due_at <= transaction.now)
    query = query.where(_listens(transaction.now))
    row = connection.execute(query.order_by(deliveries.c.due_at, deliveries.c.id).limit(1)).first()
    if row is None:
        return None
    leased = update(deliveries).where(deliveries.c.id == row.delivery_id)
    connection.execute(leased.values(status="sending", due_at=transaction.now + _LEASE_SECONDS))
    body = serialised(Event.of(row.id, row.type, row.at, row.data)).decode()
    return Message(row.delivery_id, row.url, row.secret, f"evt_{row.id}_{int(row.at * 1000)}", body)


def record_attempt(
    transaction: Transaction, delivery_id: int, status_code: int | None, error: str | None, retry_after: float = 0
) -> None:
    """`retry_after` is how many seconds the receiver asked to be left alone."""
    connection, chosen = transaction.connection, deliveries.c.id == delivery_id
    if (row := connection.execute(select(deliveries).where(chosen)).first()) is None:
        return  # its webhook was removed
    attempt = {"at": timestamp(transaction.now), "status_code": status_code, "error": error}
    paused_until = transaction.now + min(retry_after, _LONGEST_PAUSE)
    state: dict[str, Any] = {"status": "delivered" if error is None else "failed", "due_at": None}
    if error is not None and row.tries < len(RETRY_SECONDS):
        state = {"status": "pending", "due_at": max(transaction.now + RETRY_SECONDS[row.tries], paused_until)}
    log = to_json([*json.loads(row.attempts), attempt][-_LOGGED_ATTEMPTS:])
    connection.execute(update(deliveries).where(chosen).values(tries=row.tries + 1, attempts=log, **state))
    its_webhook = update(webhooks).where(webhooks.c.id == row.webhook_id)
    if status_code == HTTPStatus.GONE:
        connection.execute(its_webhook.values(disabled_at=transaction.now))
        undelivered = (deliveries.c.webhook_id == row.webhook_id) & deliveries.c.due_at.is_not(None)
        connection.execute(update(deliveries).where(undelivered).values(status="failed", due_at=None))
    elif error is not None and retry_after > 0:
        connection.execute(its_webhook.values(paused_until=paused_until))
    elif error is None and row.tries:
        # The receiver is back, so what waits for it need not wait for hours.
        waiting = (deliveries.c.webhook_id == row.webhook_id) & (deliveries.c.due_at > transaction.now)
        connection.execute(update(deliveries).where(waiting, deliveries.c.status == "pending").values(due_at=0.0))


def redeliver(transaction: Transaction, webhook_id: str, delivery_id: int) -> Delivery:
    """It also ends a pause, and enables a disabled webhook, which then gets the events since."""
    chosen = (deliveries.c.id == delivery_id) & (deliveries.c.webhook_id == webhook_id)
    again = update(deliveries).where(chosen).values(status="pending", tries=0, due_at=transaction.now)
    if (row := transaction.connection.execute(again.returning(*_SHOWN)).first()) is None:
        raise NotFound("This webhook has no such delivery.")
    listening = update(webhooks).where(webhooks.c.id == webhook_id).values(paused_until=None, disabled_at=None)
    transaction.connection.execute(listening)
    return _delivery(*row)


def log_of(connection: Connection, webhook_id: str, paging: Paging) -> Page[Delivery]:
    subscriptions.get(connection, webhook_id)
    query = select(*_SHOWN).where(deliveries.c.webhook_id == webhook_id)
    return page(connection, query, [deliveries.c.id], paging, newest_first=True).each(lambda row: _delivery(*row))


def _listens(now: float) -> ColumnElement[bool]:
    return webhooks.c.disabled_at.is_(None) & (func.coalesce(webhooks.c.paused_until, 0) <= now)


def _delivery(number: int, event_id: int, status: str, due_at: float | None, attempts: str) -> Delivery:
    next_attempt = None if due_at is None else max(due_at, time.time())
    return Delivery(number, str(event_id), status, timestamp(next_attempt), StoredJson(attempts))
