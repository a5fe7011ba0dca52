"""Files kept for the next step: one after its dry run, a document as it was typed, or a dossier to download."""

import secrets

from sqlalchemy import Connection, insert, select

from sifproof_store.errors import NotFound
from sifproof_store.store import Transaction
from sifproof_store.tables import uploads

_KEPT_SECONDS = 3600


def keep(transaction: Transaction, data: bytes, seconds: float = _KEPT_SECONDS) -> str:
    upload_id = secrets.token_hex(16)
    transaction.connection.execute(
        insert(uploads).values(id=upload_id, expires_at=transaction.now + seconds, data=data)
    )
    return upload_id


def fetch(connection: Connection, upload_id: str) -> bytes:
    data = connection.scalar(select(uploads.c.data).where(uploads.c.id == upload_id))
    if data is None:
        raise NotFound("The file was kept for an hour after its dry run, and is gone. Upload it again.")
    return bytes(data)
