"""The mapping profiles that users have stored."""

import json
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from sifproof.wording import quoted
from sifproof_store.encoding import to_json
from sifproof_store.errors import NotFound
from sifproof_store.register import authority
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import profiles


def stored(connection: Connection) -> dict[str, Any]:
    return {row.name: json.loads(row.document) for row in connection.execute(select(profiles))}


def change(transaction: RegisterTransaction, name: str, profile: Mapping[str, Any] | None) -> None:
    """None removes it. The profile has been checked."""
    connection = transaction.connection
    before = stored(connection).get(name)
    if profile is None and before is None:
        raise NotFound(f"There is no stored mapping profile {quoted(name)}. A built-in one cannot be removed.")
    authority.require(transaction, "profiles", [name] if profile != before else [])
    connection.execute(delete(profiles).where(profiles.c.name == name))
    if profile is not None:
        connection.execute(insert(profiles).values(name=name, document=to_json(profile)))
