"""Bearer tokens and browser sessions. Only hashes are stored."""

import hashlib
import json
import secrets
import time
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, delete, func, insert, or_, select, update

from sifproof_store.encoding import timestamp, to_json
from sifproof_store.errors import Conflict, NotFound
from sifproof_store.infrastructure.database import Database
from sifproof_store.store import Transaction
from sifproof_store.tables import sessions, tokens

# Each scope includes those before it.
SCOPES = ("read", "verify", "write", "admin")
SESSION_SECONDS = 12 * 3600
# The id of someone from an OpenID Connect issuer begins with this.
PERSON = "person "


@dataclass(frozen=True)
class Caller:
    id: str | None  # None where no token was ever created
    name: str
    scope: str

    @property
    def identity(self) -> str:
        """A token goes by its name, so one that is made anew is still the same person."""
        return self.id if self.id and self.id.startswith(PERSON) else f"token {self.name}"

    def may(self, scope: str) -> bool:
        return SCOPES.index(self.scope) >= SCOPES.index(scope)


def create(transaction: Transaction, name: str, scope: str, expires_at: float | None = None) -> str:
    if transaction.connection.scalar(select(tokens.c.id).where(tokens.c.name == name, _in_force())):
        raise Conflict(f"A token named {name!r} exists. Revoke it first, or choose another name.")
    secret = "sifp_" + secrets.token_urlsafe(32)
    row = {"hash": _hash(secret), "id": secrets.token_hex(6), "name": name, "scope": scope}
    transaction.connection.execute(insert(tokens).values(created_at=transaction.now, expires_at=expires_at, **row))
    return secret


def revoke(transaction: Transaction, name_or_id: str) -> None:
    chosen = or_(tokens.c.id == name_or_id, tokens.c.name == name_or_id) & tokens.c.revoked_at.is_(None)
    if not transaction.connection.execute(update(tokens).where(chosen).values(revoked_at=transaction.now)).rowcount:
        raise NotFound(f"No token in force has the name or id {name_or_id!r}.")


def listed(connection: Connection) -> list[tuple[str | None, ...]]:
    """Each token's id, name and scope, and when it was created, expires and was revoked."""
    rows = connection.execute(select(tokens).order_by(tokens.c.created_at))
    return [
        (row.id, row.name, row.scope, *map(timestamp, (row.created_at, row.expires_at, row.revoked_at))) for row in rows
    ]


def ever_created(database: Database) -> bool:
    """Revoking the last token does not open the service again."""
    return database.lookup("SELECT 1 FROM tokens LIMIT 1") is not None


def count_in_force(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(_in_force())) or 0


def caller_of_token(database: Database, secret: str) -> Caller | None:
    query = "SELECT id, name, scope, expires_at FROM tokens WHERE hash = ? AND revoked_at IS NULL"
    row = database.lookup(query, _hash(secret))
    return Caller(*row[:3]) if row and (row[3] is None or time.time() < row[3]) else None


def open_session(transaction: Transaction, holder: str | Caller) -> str:
    """For a token, or for a person who has signed in."""
    secret = secrets.token_urlsafe(32)
    row = {"hash": _hash(secret), "expires_at": transaction.now + SESSION_SECONDS}
    row |= (
        {"token_hash": _hash(holder)}
        if isinstance(holder, str)
        else {"token_hash": "", "person": to_json(vars(holder))}
    )
    transaction.connection.execute(insert(sessions).values(row))
    return secret


def close_session(transaction: Transaction, secret: str) -> None:
    transaction.connection.execute(delete(sessions).where(sessions.c.hash == _hash(secret)))


def caller_of_session(connection: Connection, secret: str) -> Caller | None:
    """A session ends with its token."""
    token = (sessions.c.token_hash == tokens.c.hash) & _in_force()
    query = select(sessions.c.person, *tokens.c["id", "name", "scope"]).select_from(sessions.outerjoin(tokens, token))
    row = connection.execute(query.where(sessions.c.hash == _hash(secret), sessions.c.expires_at > time.time())).first()
    if row and row.person:
        return Caller(**json.loads(row.person))
    return Caller(*row[1:]) if row and row.id else None


def _in_force() -> ColumnElement[bool]:
    return tokens.c.revoked_at.is_(None) & or_(tokens.c.expires_at.is_(None), tokens.c.expires_at > time.time())


def _hash(secret: str) -> str:
    # 256 random bits need no salt or stretching.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
