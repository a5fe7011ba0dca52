"""Who is told of which events."""

import base64
import json
import secrets
import uuid
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select

from sifproof_store import events
from sifproof_store.encoding import timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.paging import Page, Paging, page
from sifproof_store.store import Transaction
from sifproof_store.tables import deliveries, webhooks

_SHOWN = webhooks.c["id", "url", "types", "created_at", "disabled_at"]


@dataclass(frozen=True)
class Webhook:
    id: str
    url: str
    types: list[str]
    created_at: str | None
    disabled_at: str | None


def create(transaction: Transaction, url: str, types: Sequence[str]) -> tuple[Webhook, str]:
    """It gets the events from now on. The secret is given this once."""
    events.check_types(types, "/types")
    connection, webhook_id = transaction.connection, uuid.uuid4().hex
    secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    row = {"id": webhook_id, "url": url, "secret": secret, "types": to_json(types), "created_at": transaction.now}
    connection.execute(insert(webhooks).values(last_event_id=events.latest_id(connection), **row))
    return get(connection, webhook_id), secret


def get(connection: Connection, webhook_id: str) -> Webhook:
    row = connection.execute(select(*_SHOWN).where(webhooks.c.id == webhook_id)).first()
    if row is None:
        raise NotFound("There is no such webhook.")
    return _webhook(*row)


def listed(connection: Connection, paging: Paging) -> Page[Webhook]:
    return page(connection, select(*_SHOWN), [webhooks.c.id], paging).each(lambda row: _webhook(*row))


def remove(transaction: Transaction, webhook_id: str) -> None:
    get(transaction.connection, webhook_id)
    transaction.connection.execute(delete(deliveries).where(deliveries.c.webhook_id == webhook_id))
    transaction.connection.execute(delete(webhooks).where(webhooks.c.id == webhook_id))


def _webhook(webhook_id: str, url: str, types: str, created_at: float, disabled_at: float | None) -> Webhook:
    return Webhook(webhook_id, url, json.loads(types), timestamp(created_at), timestamp(disabled_at))
