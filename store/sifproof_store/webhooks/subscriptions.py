"""Who is told of which events."""

import base64
import json
import secrets
import uuid
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select

from sifproof_store import events
from sifproof_store.encoding import timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.paging import Page, Paging, page
from sifproof_store.store import Transaction
from sifproof_store.tables import deliveries, webhooks


def create(transaction: Transaction, url: str, types: Sequence[str]) -> dict[str, Any]:
    """It gets the events from now on. The secret is given this once."""
    connection, webhook_id = transaction.connection, uuid.uuid4().hex
    secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    row = {"id": webhook_id, "url": url, "secret": secret, "types": to_json(types), "created_at": transaction.now}
    connection.execute(insert(webhooks).values(last_event_id=events.latest_id(connection), **row))
    return get(connection, webhook_id) | {"secret": secret}


def get(connection: Connection, webhook_id: str) -> dict[str, Any]:
    row = connection.execute(select(webhooks).where(webhooks.c.id == webhook_id)).first()
    if row is None:
        raise NotFound("There is no such webhook.")
    return _json(row)


def listed(connection: Connection, paging: Paging) -> Page[dict[str, Any]]:
    rows = page(connection, select(webhooks), [webhooks.c.id], paging)
    return Page([_json(row) for row in rows.items], rows.next)


def remove(transaction: Transaction, webhook_id: str) -> None:
    get(transaction.connection, webhook_id)
    transaction.connection.execute(delete(deliveries).where(deliveries.c.webhook_id == webhook_id))
    transaction.connection.execute(delete(webhooks).where(webhooks.c.id == webhook_id))


def _json(row: Row[Any]) -> dict[str, Any]:
    return {"id": row.id, "url": row.url, "types": json.loads(row.types), "created_at": timestamp(row.created_at)}
