"""Maintenance records and their history. One under an unknown tag or mode is kept, and counts once that is known."""

import json
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select

from sifproof.json_types import StoredRecord
from sifproof.plant.records import MAY_BE_DOUBTFUL, UNCLEAR, Record, assess, seconds_of
from sifproof.plant.tags import TagMatch, tag_key
from sifproof_store import events
from sifproof_store.encoding import timestamp, to_json
from sifproof_store.infrastructure.database import delete_in, insert_all, rows_in
from sifproof_store.paging import AnyRow, Page, Paging, cursor_of, page
from sifproof_store.plant import field_tallies, tag_matches
from sifproof_store.register import authority, entries
from sifproof_store.register.entries import Attribution
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import field_states, placements, record_changes, records
from sifproof_store.tables import tag_matches as match_table

# More changes than this in one request give one event, which holds as many of them.
_MOST_EVENTS = 20
_UNKNOWN_TAG = records.c.key.in_(select(match_table.c.key).where(tag_matches.UNMATCHED))


class Replacement(NamedTuple):
    before: dict[str, Any] | None
    after: dict[str, Any] | None

    @property
    def outcome(self) -> str:
        if self.before == self.after:
            return "unchanged"
        return "deleted" if self.after is None else "updated" if self.before else "created"


@dataclass(frozen=True)
class RecordChange:
    id: str
    outcome: str
    at: str | None
    author: str
    reason: str | None
    batch: str
    before: dict[str, Any] | None
    after: dict[str, Any] | None


@dataclass(frozen=True)
class RecordFilter:
    tag: str | None = None
    types: Sequence[str] = ()
    problem: str | None = None
    doubtful: bool = False

    def conditions(self) -> Iterable[ColumnElement[bool]]:
        if self.tag is not None:
            named = select(match_table.c.key).where(
                match_table.c.target == tag_key(self.tag), match_table.c.relation == "is"
            )
            yield (records.c.key == tag_key(self.tag)) | records.c.key.in_(named)
        if self.types:
            yield records.c.type.in_(self.types)
        if self.doubtful:
            yield records.c.type.in_(MAY_BE_DOUBTFUL)
        elif not self.types:
            yield records.c.type != UNCLEAR  # a program that imports files has not asked for these
        if self.problem == "unknown_tag":
            yield _UNKNOWN_TAG
        elif self.problem:
            yield records.c.type == "failure"

    def takes(self, item: StoredRecord) -> bool:
        """Of the records that meet the `conditions`. Problems and doubts show only once a record is assessed."""
        return self.problem in (None, *item["problems"]) and (bool(item["doubts"]) or not self.doubtful)


def documents(connection: Connection, ids: Iterable[str]) -> dict[str, dict[str, Any]]:
    query = select(records.c.id, records.c.document)
    return {name: json.loads(text) for name, text in rows_in(connection, query, records.c.id, ids)}


def every(connection: Connection, chosen: RecordFilter) -> Iterator[dict[str, Any]]:
    """The documents, by id."""
    query = select(records.c.document, records.c.end_unknown).where(*chosen.conditions()).order_by(records.c.id)
    if not (chosen.problem or chosen.doubtful):
        return map(json.loads, connection.scalars(query))
    found = assessed(connection, [record_of(row) for row in connection.execute(query)])
    return (item["record"] for item in found if chosen.takes(item))


def record_of(row: AnyRow) -> Record:
    return Record.stored(json.loads(row.document), row.end_unknown)


def row_of(record: Record) -> dict[str, Any]:
    times = {"at": seconds_of(record.at), "until": record.until and seconds_of(record.until)}
    named = {"id": record.id, "type": record.type, "tag": record.tag, "key": tag_key(record.tag or "")}
    return {**named, **times, "end_unknown": record.end_unknown, "document": to_json(record.as_json())}


def apply(transaction: RegisterTransaction, arriving: Sequence[Record], attribution: Attribution) -> list[Replacement]:
    """Add, replace or delete each record, and keep the version before."""
    connection = transaction.connection
    stored = documents(connection, (record.id for record in arriving))
    if authority.applies(transaction) and not attribution.from_source:
        authority.require(transaction, "records", authority.softened(connection, stored, arriving))
    planned = [Replacement(stored.get(one.id), None if one.deleted else one.as_json()) for one in arriving]
    changed = [(record, one) for record, one in zip(arriving, planned, strict=True) if one.outcome != "unchanged"]
    delete_in(connection, records.c.id, (record.id for record, one in changed if one.before))
    insert_all(connection, records, (row_of(record) for record, one in changed if one.after))
    _keep_history(transaction, [(record.id, one) for record, one in changed], attribution)

    kinds: dict[str, set[str]] = defaultdict(set)
    for version in (version for _, one in changed for version in one if version):
        kinds[tag_key(version["tag"])].add(version["type"])
    matches = tag_matches.stored(connection, kinds)
    transaction.tags_to_match |= kinds.keys() - matches.keys()
    for key, match in matches.items():
        transaction.tags_with_news.update(filter(None, (match.names, *match.resembles)))
        if match.names and not kinds[key].isdisjoint(field_tallies.TALLIED):
            transaction.tags_to_tally.add(match.names)
    if any(one.before and not matches.get(tag_key(one.before["tag"]), TagMatch()).names for _, one in changed):
        # It may have been the last failure under an unknown tag, which stood in the way of better rates.
        transaction.devices_to_review.update(connection.scalars(select(field_states.c.device_id)))
    return planned


def count(connection: Connection, chosen: RecordFilter) -> int:
    """Of the records that meet the filter's `conditions`."""
    return connection.scalar(select(func.count()).select_from(records).where(*chosen.conditions())) or 0


def count_unknown(connection: Connection) -> int:
    return connection.scalar(select(func.count()).select_from(records).where(_UNKNOWN_TAG)) or 0


def assessed(connection: Connection, some: Sequence[Record]) -> list[StoredRecord]:
    """Each record with its class, with what keeps it from counting, and with its doubts."""
    keys = {tag_key(record.tag or "") for record in some}
    matches = tag_matches.stored(connection, keys)
    matches |= tag_matches.matches_of(connection, keys - matches.keys())
    named: dict[str | None, set[str]] = defaultdict(set)
    query = select(placements.c.key, placements.c.devices).distinct()
    targets = {target for match in matches.values() for target in (match.names, *match.resembles)}
    for key, text in rows_in(connection, query, placements.c.key, targets):
        named[key].update(json.loads(text))
    devices, now = entries.latest_of(connection, "device", set().union(*named.values())), datetime.now(UTC)
    return [
        assess(record, match, [devices[name].document for name in named.get(match.names, ())], now, of_equipment)
        for record in some
        for match in [matches[tag_key(record.tag or "")]]
        for of_equipment in [any(target in named for target in (match.names, *match.resembles))]
    ]


def listed(connection: Connection, chosen: RecordFilter, paging: Paging) -> Page[StoredRecord]:
    """By id."""
    query, items, after = select(records).where(*chosen.conditions()), list[StoredRecord](), paging.after
    # A class depends on the device's present mapping, so it is found here and not by the query.
    while len(items) <= paging.limit:
        rows = page(connection, query, [records.c.id], Paging(after, max(paging.limit + 1, 200)))
        items += filter(chosen.takes, assessed(connection, [record_of(row) for row in rows.items]))
        if (after := rows.next) is None:
            break
    more = len(items) > paging.limit
    return Page(items[: paging.limit], cursor_of(items[paging.limit - 1]["record"]["id"]) if more else None)


def history(connection: Connection, record_id: str | None, batch: str | None, paging: Paging) -> Page[RecordChange]:
    """The newest first."""
    wanted = ((record_changes.c.record_id, record_id), (record_changes.c.batch, batch))
    query = select(record_changes).where(*(column == value for column, value in wanted if value is not None))
    return page(connection, query, [record_changes.c.id], paging, newest_first=True).each(_record_change)


def _keep_history(
    transaction: RegisterTransaction, changed: Sequence[tuple[str, Replacement]], by: Attribution
) -> None:
    signed = {"author": by.author, "reason": by.reason, "batch": uuid.uuid4().hex}
    versions = (
        {
            "record_id": name,
            "at": transaction.now,
            **signed,
            **{key: text and to_json(text) for key, text in one._asdict().items()},
        }
        for name, one in changed
    )
    insert_all(transaction.connection, record_changes, versions)
    # What a large import deletes or corrects matters more than what it adds.
    leading = sorted(changed, key=lambda change: change[1].before is None)[:_MOST_EVENTS]
    told: list[dict[str, Any]] = [{"id": name, "outcome": one.outcome, **one._asdict()} for name, one in leading]
    if len(changed) > _MOST_EVENTS:
        told = [{"counts": dict(Counter(one.outcome for _, one in changed)), "changes": told}]
    events.emit(transaction, (("record.changed", data | signed) for data in told))


def _record_change(row: AnyRow) -> RecordChange:
    one = Replacement(row.before and json.loads(row.before), row.after and json.loads(row.after))
    return RecordChange(row.record_id, one.outcome, timestamp(row.at), row.author, row.reason, row.batch, *one)
