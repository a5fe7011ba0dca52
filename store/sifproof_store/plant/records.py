"""Maintenance records. One that names an unknown tag or mode is kept, and counts once that is known."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import CompoundSelect, Connection, Select, delete, exists, func, select

from sifproof.json_types import StoredRecord
from sifproof.plant import Record, load_record
from sifproof.plant.records import assess
from sifproof_store.encoding import to_json
from sifproof_store.infrastructure.database import chunks, insert_all
from sifproof_store.paging import Page, Paging, cursor_of, page
from sifproof_store.register import entries, staleness
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import former_tags, record_tags, records, sif_states

_UNKNOWN_TAG = ~exists().where(record_tags.c.tag == records.c.tag)


class Replacement(NamedTuple):
    before: dict[str, Any] | None
    after: dict[str, Any] | None

    @property
    def outcome(self) -> str:
        if self.before == self.after:
            return "unchanged"
        return "deleted" if self.after is None else "updated" if self.before else "created"


def _plan(connection: Connection, arriving: Sequence[Record]) -> list[Replacement]:
    stored: dict[str, Any] = {}
    for ids in chunks(record.id for record in arriving):
        stored |= {
            row.id: json.loads(row.document) for row in connection.execute(select(records).where(records.c.id.in_(ids)))
        }
    return [Replacement(stored.get(record.id), None if record.deleted else record.as_json()) for record in arriving]


def apply(transaction: RegisterTransaction, arriving: Sequence[Record]) -> list[Replacement]:
    connection = transaction.connection
    planned = _plan(connection, arriving)
    changed = [one for one in planned if one.outcome != "unchanged"]
    for ids in chunks(one.before["id"] for one in changed if one.before):
        connection.execute(delete(records).where(records.c.id.in_(ids)))
    kept = (one.after for one in changed if one.after)
    rows = ({key: new[key] for key in ("id", "type", "tag")} | {"document": to_json(new)} for new in kept)
    insert_all(connection, records, rows)
    for tags in chunks({version["tag"] for one in changed for version in one if version}):
        touched = record_tags.c.tag.in_(tags)
        staleness.records_changed(transaction, sif_states.c.tag.in_(select(record_tags.c.sif_tag).where(touched)))
        for table in (record_tags, former_tags):
            transaction.devices_to_review.update(
                connection.scalars(select(table.c.device_id).where(table.c.tag.in_(tags)))
            )
    return planned


def of_sif(connection: Connection, sif_tag: str) -> list[Record]:
    tags = select(record_tags.c.tag).where(record_tags.c.sif_tag == sif_tag)
    return [load_record(text) for text in connection.scalars(select(records.c.document).where(records.c.tag.in_(tags)))]


def failures_at(
    connection: Connection, tags: Select[*tuple[Any, ...]] | CompoundSelect[*tuple[Any, ...]]
) -> list[Record]:
    query = select(records.c.document).where(records.c.tag.in_(tags), records.c.type == "failure")
    return [load_record(text) for text in connection.scalars(query.order_by(records.c.id))]


def count_unknown(connection: Connection) -> int:
    return connection.scalar(select(func.count()).select_from(records).where(_UNKNOWN_TAG)) or 0


def assessed(connection: Connection, some: Sequence[Record]) -> list[StoredRecord]:
    """Each record with its class, and with what keeps it from counting."""
    named: dict[str, set[str]] = {}
    for tags in chunks({record.tag for record in some if record.tag}):
        for row in connection.execute(select(record_tags).where(record_tags.c.tag.in_(tags))):
            named.setdefault(row.tag, set()).add(row.device_id)
    devices = entries.documents(connection, "device", set().union(*named.values()))
    return [assess(record, {name: devices.get(name) for name in named.get(record.tag or "", ())}) for record in some]


def listed(connection: Connection, tag: str | None, problem: str | None, paging: Paging) -> Page[StoredRecord]:
    query = select(records) if tag is None else select(records).where(records.c.tag == tag)
    if problem == "unknown_tag":
        query = query.where(_UNKNOWN_TAG)
    elif problem:
        query = query.where(records.c.type == "failure")
    items: list[StoredRecord] = []
    after = paging.after
    # A class depends on the device's present mapping, so it is found here and not by the query.
    while len(items) <= paging.limit:
        rows = page(connection, query, [records.c.id], Paging(after, max(paging.limit + 1, 200)))
        found = assessed(connection, [load_record(row.document) for row in rows.items])
        items += [item for item in found if problem is None or problem in item["problems"]]
        if (after := rows.next) is None:
            break
    more = len(items) > paging.limit
    return Page(items[: paging.limit], cursor_of(items[paging.limit - 1]["record"]["id"]) if more else None)
