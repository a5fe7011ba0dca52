"""What devices, SIFs, equipment and the tag rules have in common: immutable revisions, labels, and retirement."""

import json
import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import orjson
from sqlalchemy import ColumnElement, Connection, Select, delete, exists, select

from sifproof.document.rules import nodes_of
from sifproof.errors import InputProblem
from sifproof.json_types import FieldRate
from sifproof.plant.tags import tag_key
from sifproof.wording import quoted
from sifproof_store.encoding import timestamp, to_json
from sifproof_store.errors import NotFound, Retired, StaleRevision
from sifproof_store.infrastructure.database import chunks, insert_all, upsert
from sifproof_store.paging import AnyRow, Page, Paging, page
from sifproof_store.store import Transaction
from sifproof_store.tables import IN_A_SIF, aliases, entries, labels, revisions, sif_tags

Kind = Literal["device", "sif", "equipment", "tag_rules"]
NAMES = {"device": "device", "sif": "SIF", "equipment": "equipment", "tag_rules": "set of tag rules"}

_LATEST = entries.join(
    revisions,
    (revisions.c.kind == entries.c.kind)
    & (revisions.c.id == entries.c.id)
    & (revisions.c.revision == entries.c.revision),
)


@dataclass(frozen=True)
class Attribution:
    """Who makes a change, and why."""

    author: str
    reason: str | None = None
    identity: str = ""  # who it really is, whatever name they give. A proposal needs it
    from_source: bool = False  # a source's corrections of records are the maintenance system's, and not by hand


@dataclass(frozen=True)
class Change:
    id: str
    document: Mapping[str, Any] | None  # None retires it
    # The revisions that it may be at now, 0 meaning not registered. None allows any.
    expected: Container[int] | None = None
    evidence: FieldRate | None = None


@dataclass(frozen=True)
class AppliedChange:
    id: str
    revision: int
    outcome: Literal["created", "updated", "retired", "unchanged"]
    before: Mapping[str, Any] | None
    after: Mapping[str, Any] | None

    @property
    def changed(self) -> bool:
        return self.outcome != "unchanged"


@dataclass(frozen=True)
class Revision:
    id: str
    revision: int
    at: str | None
    author: str
    reason: str | None
    retired: bool
    evidence: FieldRate | None  # for a rate from the field
    document: dict[str, Any]

    @classmethod
    def of(cls, row: AnyRow) -> "Revision":
        documents = row.evidence and json.loads(row.evidence), orjson.loads(row.document)
        return cls(row.id, row.revision, timestamp(row.at), row.author, row.reason, row.retired, *documents)


@dataclass(frozen=True)
class Filter:
    labels: Sequence[tuple[str, str]] = field(default=())
    external_id: str | None = None
    search: str | None = None
    tag: str | None = None  # any tag or alias in a SIF
    ids: Sequence[str] | None = None

    @property
    def takes_all(self) -> bool:
        return not list(self.conditions())

    def conditions(self) -> Iterator[ColumnElement[bool]]:
        for name, value in self.labels:
            same = (labels.c.kind == entries.c.kind) & (labels.c.id == entries.c.id)
            yield exists().where(same, labels.c.name == name, labels.c.value == value)
        if self.external_id is not None:
            yield entries.c.external_id == self.external_id
        if self.ids is not None:
            yield entries.c.id.in_(self.ids)
        if self.tag is not None:
            owner = select(aliases.c.equipment).where(aliases.c.key == tag_key(self.tag))
            named = (sif_tags.c.key == tag_key(self.tag)) | sif_tags.c.key.in_(owner)
            yield entries.c.id.in_(select(sif_tags.c.sif_tag).where(named, IN_A_SIF))
        for word in tag_key(self.search or "").casefold().split():
            yield entries.c.search_text.contains(word, autoescape=True)


def id_problems(entry_id: str, pointer: str) -> list[InputProblem]:
    if not 0 < len(entry_id) <= 200 or entry_id in (".", "..") or entry_id != entry_id.strip():
        return [InputProblem(pointer, 'An id has 1 to 200 characters, no space at either end, and is not "." or "..".')]
    return (
        [InputProblem(pointer, "An id holds no control characters.")] if re.search("[\x00-\x1f\x7f]", entry_id) else []
    )


def ids(kind: Kind, chosen: Filter) -> Select[*tuple[Any, ...]]:
    return select(entries.c.id).where(entries.c.kind == kind, *chosen.conditions())


def latest(kind: Kind) -> Select[*tuple[Any, ...]]:
    return select(revisions).select_from(_LATEST).where(entries.c.kind == kind)


def latest_of(connection: Connection, kind: Kind, ids: Iterable[str]) -> dict[str, Revision]:
    """The last revision of each, retired or not."""
    return {
        row.id: Revision.of(row)
        for some in chunks(ids)
        for row in connection.execute(latest(kind).where(entries.c.id.in_(some)))
    }


def documents(connection: Connection, kind: Kind, ids: Iterable[str]) -> dict[str, Any]:
    """Of those that are registered and not retired."""
    return {name: row.document for name, row in latest_of(connection, kind, ids).items() if not row.retired}


def get(connection: Connection, kind: Kind, entry_id: str, even_retired: bool = False) -> Revision:
    row = latest_of(connection, kind, [entry_id]).get(entry_id)
    if row is None:
        raise NotFound(f"The {NAMES[kind]} {quoted(entry_id)} is not registered.")
    if row.retired and not even_retired:
        raise Retired(
            f"The {NAMES[kind]} {quoted(entry_id)} is retired. Its history is kept, and a PUT brings it back."
        )
    return row


def listed(connection: Connection, kind: Kind, chosen: Filter, paging: Paging, retired: bool = False) -> Page[Revision]:
    query = latest(kind).add_columns(entries.c.id).where(entries.c.retired == retired, *chosen.conditions())
    return page(connection, query, [entries.c.id], paging).each(Revision.of)


def every(connection: Connection, kind: Kind, chosen: Filter) -> Iterator[tuple[str, Any]]:
    query = latest(kind).where(~entries.c.retired, *chosen.conditions()).order_by(entries.c.id)
    return ((row.id, json.loads(row.document)) for row in connection.execute(query))


def history(connection: Connection, kind: Kind, entry_id: str, paging: Paging) -> Page[Revision]:
    get(connection, kind, entry_id, even_retired=True)
    query = select(revisions).where(revisions.c.kind == kind, revisions.c.id == entry_id)
    return page(connection, query, [revisions.c.revision], paging, newest_first=True).each(Revision.of)


def revision(connection: Connection, kind: Kind, entry_id: str, number: int) -> Revision:
    chosen = (revisions.c.kind == kind) & (revisions.c.id == entry_id) & (revisions.c.revision == number)
    return Revision.of(connection.execute(select(revisions).where(chosen)).one())


def _plan(connection: Connection, kind: Kind, changes: Sequence[Change]) -> list[AppliedChange]:
    """What the changes would do."""
    known = latest_of(connection, kind, [change.id for change in changes])
    planned = []
    for change in changes:
        row = known.get(change.id)
        number, name = row.revision if row else 0, f"The {NAMES[kind]} {quoted(change.id)}"
        before = row.document if row and not row.retired else None
        if change.document is None and row is None:
            raise NotFound(f"{name} is not registered.")
        if change.expected is not None and number not in change.expected:
            state = f"is at revision {number}" if row else "is not registered"
            raise StaleRevision(f"{name} {state}, which is not what the request expects. Read it again.")
        if before == change.document or (row is None and not change.document):
            planned.append(AppliedChange(change.id, number, "unchanged", before, before))
        elif change.document is None:
            planned.append(AppliedChange(change.id, number + 1, "retired", before, None))
        else:
            planned.append(
                AppliedChange(
                    change.id, number + 1, "created" if before is None else "updated", before, change.document
                )
            )
    return planned


def apply(
    transaction: Transaction, kind: Kind, changes: Sequence[Change], attribution: Attribution
) -> list[AppliedChange]:
    connection = transaction.connection
    applied = _plan(connection, kind, changes)
    evidence = {change.id: to_json(change.evidence) for change in changes if change.evidence}
    for some in chunks(one for one in applied if one.changed):
        heads, versions, labelled = [], [], []
        for one in some:
            document = (one.before if one.after is None else one.after) or {}
            head = {"kind": kind, "id": one.id, "revision": one.revision, "retired": one.after is None}
            heads.append(
                head | {"external_id": document.get("external_id"), "search_text": search_text(one.id, document)}
            )
            signed = {"at": transaction.now, "author": attribution.author, "reason": attribution.reason}
            versions.append(head | signed | {"evidence": evidence.get(one.id), "document": to_json(document)})
            for name, value in document.get("labels", {}).items():
                labelled.append({"kind": kind, "id": one.id, "name": name, "value": value})
        statement = upsert(connection, entries)
        newer = {name: statement.excluded[name] for name in ("revision", "retired", "external_id", "search_text")}
        connection.execute(statement.on_conflict_do_update(index_elements=["kind", "id"], set_=newer), heads)
        connection.execute(delete(labels).where(labels.c.kind == kind, labels.c.id.in_([one.id for one in some])))
        insert_all(connection, revisions, versions)
        insert_all(connection, labels, labelled)
    return applied


def change_events(
    kind: Kind, applied: Iterable[AppliedChange], attribution: Attribution, run_id: str | None
) -> Iterator[tuple[str, Any]]:
    signed = {"author": attribution.author, "reason": attribution.reason, "run": run_id}
    for one in applied:
        if one.changed:
            yield f"{kind}.changed", {"id": one.id, "revision": one.revision, "outcome": one.outcome, **signed}


def search_text(entry_id: str, document: Mapping[str, Any]) -> str:
    """Folded here, since SQLite folds the case of ASCII letters only."""
    named = (document.get(key, "") for key in ("description", "external_id", "manufacturer", "model"))
    tags = (tag for node in nodes_of(document) for tag in (node.get("tag", ""), *node.get("tags", ())))
    return tag_key(" ".join([entry_id, *named, *document.get("labels", {}).values(), *tags])).casefold()
