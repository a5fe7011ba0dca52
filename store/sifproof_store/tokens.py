"""Bearer tokens and the browser sessions made from them. Only hashes are stored."""

import hashlib
import secrets
import time
from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, insert, or_, select, update

from sifproof_store.encoding import timestamp
from sifproof_store.errors import Conflict, NotFound
from sifproof_store.infrastructure.database import Database
from sifproof_store.store import Transaction
from sifproof_store.tables import sessions, tokens

# Each scope includes those before it.
SCOPES = ("read", "verify", "write", "admin")
SESSION_SECONDS = 12 * 3600


@dataclass(frozen=True)
class Caller:
    id: str | None  # None where no token was ever created
    name: str
    scope: str

    def may(self, scope: str) -> bool:
        return SCOPES.index(self.scope) >= SCOPES.index(scope)


def create(transaction: Transaction, name: str, scope: str) -> str:
    if transaction.connection.scalar(select(tokens.c.id).where(tokens.c.name == name, tokens.c.revoked_at.is_(None))):
        raise Conflict(f"A token named {name!r} exists. Revoke it first, or choose another name.")
    secret = "sifp_" + secrets.token_urlsafe(32)
    row = {"hash": _hash(secret), "id": secrets.token_hex(6), "name": name, "scope": scope}
    transaction.connection.execute(insert(tokens).values(created_at=transaction.now, **row))
    return secret


def revoke(transaction: Transaction, name_or_id: str) -> None:
    chosen = or_(tokens.c.id == name_or_id, tokens.c.name == name_or_id) & tokens.c.revoked_at.is_(None)
    if not transaction.connection.execute(update(tokens).where(chosen).values(revoked_at=transaction.now)).rowcount:
        raise NotFound(f"No token in force has the name or id {name_or_id!r}.")


def listed(connection: Connection) -> list[tuple[str, str, str, str | None, str | None]]:
    """Each token's id, name and scope, and when it was created and revoked."""
    rows = connection.execute(select(tokens).order_by(tokens.c.created_at))
    return [(row.id, row.name, row.scope, timestamp(row.created_at), timestamp(row.revoked_at)) for row in rows]


def ever_created(database: Database) -> bool:
    """Revoking the last token does not open the service again."""
    return database.lookup("SELECT 1 FROM tokens LIMIT 1") is not None


def count_in_force(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(tokens.c.revoked_at.is_(None))) or 0


def caller_of_token(database: Database, secret: str) -> Caller | None:
    row = database.lookup("SELECT id, name, scope FROM tokens WHERE hash = ? AND revoked_at IS NULL", _hash(secret))
    return Caller(*row) if row else None


def open_session(transaction: Transaction, token: str) -> str:
    secret = secrets.token_urlsafe(32)
    row = {"hash": _hash(secret), "token_hash": _hash(token), "expires_at": transaction.now + SESSION_SECONDS}
    transaction.connection.execute(insert(sessions).values(row))
    return secret


def close_session(transaction: Transaction, secret: str) -> None:
    transaction.connection.execute(delete(sessions).where(sessions.c.hash == _hash(secret)))


def caller_of_session(connection: Connection, secret: str) -> Caller | None:
    """A session ends with its token."""
    query = select(tokens.c.id, tokens.c.name, tokens.c.scope).join(sessions, sessions.c.token_hash == tokens.c.hash)
    alive = (sessions.c.expires_at > time.time()) & tokens.c.revoked_at.is_(None)
    row = connection.execute(query.where(sessions.c.hash == _hash(secret), alive)).first()
    return Caller(*row) if row else None


def _hash(secret: str) -> str:
    # 256 random bits need no salt or stretching.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
