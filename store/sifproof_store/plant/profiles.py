"""The mapping profiles that users have stored."""

import json
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from sifproof_store.encoding import to_json
from sifproof_store.store import Transaction
from sifproof_store.tables import profiles


def stored(connection: Connection) -> dict[str, Any]:
    return {row.name: json.loads(row.document) for row in connection.execute(select(profiles))}


def put(transaction: Transaction, name: str, profile: Mapping[str, Any]) -> None:
    remove(transaction, name)
    transaction.connection.execute(insert(profiles).values(name=name, document=to_json(profile)))


def remove(transaction: Transaction, name: str) -> bool:
    return bool(transaction.connection.execute(delete(profiles).where(profiles.c.name == name)).rowcount)
