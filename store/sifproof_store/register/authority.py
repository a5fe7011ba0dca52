"""With SIFPROOF_REQUIRE_APPROVAL, refuses each change that has no approval and is not only bad news."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, select

from sifproof.document.loading import load_sif
from sifproof.errors import InvalidInput
from sifproof.model.sif import Sif
from sifproof.plant import Record, bad_news
from sifproof.wording import listing
from sifproof_store.errors import NeedsApproval
from sifproof_store.infrastructure.database import rows_in
from sifproof_store.register.inputs import inputs_of
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import record_changes, sif_devices

Document = Mapping[str, Any]


def applies(transaction: RegisterTransaction) -> bool:
    return transaction.settings.require_approval and not transaction.authorised


def require(transaction: RegisterTransaction, key: str, names: Sequence[str]) -> None:
    """`key` is that of a proposal under which these changes belong."""
    if names and applies(transaction):
        raise NeedsApproval(
            f"The change to {listing(names)} needs a second person's approval, so nothing was changed. Send it to "
            f"POST /v1/proposals, with a `title` and under `{key}`. An import takes `?proposal=TITLE`."
        )


def device_only_worsens(
    connection: Connection, device_id: str, before: Document | None, after: Document | None
) -> bool:
    def users() -> Iterator[Sif]:
        tags = connection.scalars(select(sif_devices.c.tag).where(sif_devices.c.device_id == device_id)).all()
        for sif in inputs_of(connection, tags):
            with suppress(InvalidInput):
                yield load_sif(sif.document, sif.devices)

    return bool(before and after and bad_news.only_worsens(before, after, users))


def softened(connection: Connection, stored: Mapping[str, Document], arriving: Sequence[Record]) -> list[str]:
    """The ids of the `stored` records of which the `arriving` make less."""
    closed = [one.id for one in arriving if one.until and one.id in stored and "until" not in stored[one.id]]
    query = select(record_changes.c.record_id, record_changes.c.before).order_by(record_changes.c.id)
    versions = (
        (name, json.loads(text or "{}"))
        for name, text in rows_in(connection, query, record_changes.c.record_id, closed)
    )
    last_ends = {name: datetime.fromisoformat(version["until"]) for name, version in versions if "until" in version}
    return [
        one.id
        for one in arriving
        if one.id in stored
        and bad_news.softens(Record.stored(stored[one.id]), None if one.deleted else one, last_ends.get(one.id))
    ]
