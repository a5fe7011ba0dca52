"""Brings equipment into being from the SIF documents, and follows it through their revisions."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection, exists, select, update

from sifproof.document.rules import device_ids
from sifproof.plant.field_hours import Ledger, Placement
from sifproof.plant.places import FormerTag, Place, Places, former_tags, places_of
from sifproof.plant.records import seconds_of
from sifproof.plant.tags import tag_key
from sifproof_store.encoding import to_json
from sifproof_store.infrastructure.database import chunks, delete_in, insert_all, rows_in, upsert_all
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import equipment, placements, sif_places, sif_tags

# One SIF's `sif_tags`: by key, the kind and the device types.
_Links = dict[str, tuple[str, Sequence[str]]]


class SifRevision(NamedTuple):
    tag: str
    document: Mapping[str, Any] | None  # None for a retirement
    at: float


def commissioned_at(document: Mapping[str, Any] | None) -> float | None:
    return seconds_of(date.fromisoformat(day)) if (day := (document or {}).get("commissioned")) else None


def placements_of(connection: Connection, keys: Iterable[str]) -> list[Placement]:
    return [_placement(row) for row in rows_in(connection, select(placements), placements.c.key, keys)]


def former_of(connection: Connection, tags: Iterable[str]) -> dict[str, dict[str, FormerTag]]:
    query = select(sif_places.c.tag, sif_places.c.former).where(sif_places.c.former != "{}")
    return {tag: _former(text) for tag, text in rows_in(connection, query, sif_places.c.tag, tags)}


def stored(connection: Connection, tags: Iterable[str]) -> tuple[dict[str, Places], dict[str, dict[str, FormerTag]]]:
    """Each SIF's places and former tags. A retired one keeps its last."""
    places: dict[str, Places] = {}
    former: dict[str, dict[str, FormerTag]] = {}
    for row in rows_in(connection, select(sif_places), sif_places.c.tag, tags):
        places[row.tag] = {
            at: Place(tag, tuple(own), tuple(covers)) for at, (tag, own, covers) in json.loads(row.places).items()
        }
        former[row.tag] = _former(row.former)
    return places, former


def follow(transaction: RegisterTransaction, revisions: Sequence[SifRevision]) -> None:
    """Take SIFs through these revisions, in their order."""
    connection, tags = transaction.connection, dict.fromkeys(one.tag for one in revisions)
    places, former = stored(connection, tags)
    documented = [places_of(one.document) if one.document else {} for one in revisions]
    own = [
        _placement(row)
        for row in rows_in(connection, select(placements).order_by(placements.c.number), placements.c.sif, tags)
    ]
    standing = {(one.sif, one.key) for one in own if one.until is None}
    spelled = {
        (one.tag, tag_key(p.tag)): p.tag
        for one, new in zip(revisions, documented, strict=True)
        for p in new.values()
        if p.tag
    }
    others = placements_of(connection, {key for _, key in spelled.keys() - standing})
    ledger = Ledger([*own, *(one for one in others if one.sif not in tags)])
    before = set(map(tuple, rows_in(connection, select(sif_tags), sif_tags.c.sif_tag, tags)))
    links: dict[str, _Links] = {tag: {} for tag in tags}
    for tag, key, kind, covers in before:
        links[tag][key] = kind, json.loads(covers)
    for (tag, document, at), after in zip(revisions, documented, strict=True):
        ledger.revise(tag, places.get(tag), after, commissioned_at(document), at)
        if document:
            former[tag], places[tag] = former_tags(places.get(tag, {}), after, former.get(tag, {}), at), after
        links[tag] = _relinked(links[tag], _links(document, after, former[tag]) if document else {})

    placed = [(number, one) for tag in tags for number, one in enumerate(ledger.of_sif[tag])]
    moved = {one.key for one in {one for _, one in placed} ^ set(own)}
    delete_in(connection, placements.c.sif, tags)
    insert_all(
        connection, placements, (vars(one) | {"number": n, "devices": to_json(one.devices)} for n, one in placed)
    )
    kept = ({"tag": tag, "places": to_json(places[tag]), "former": to_json(former[tag])} for tag in tags)
    upsert_all(connection, sif_places, kept)
    new = (
        {"key": key, "tag": tag, "in_use": False, "search_text": tag.casefold()} for (_, key), tag in spelled.items()
    )
    unseen = moved - {key for (key,) in rows_in(connection, select(equipment.c.key), equipment.c.key, moved)}
    insert_all(connection, equipment, {row["key"]: row for row in new if row["key"] in unseen}.values())

    linked = {(tag, key, kind, to_json(covers)) for tag in tags for key, (kind, covers) in links[tag].items()}
    delete_in(connection, sif_tags.c.sif_tag, tags)
    insert_all(connection, sif_tags, (dict(zip(sif_tags.c.keys(), row, strict=True)) for row in linked))
    touched = moved | {key for _, key, _, _ in before ^ linked}
    _mark_use(transaction, touched)
    transaction.names_changed |= touched
    transaction.tags_to_tally |= touched


def _links(document: Mapping[str, Any], places: Places, former: Iterable[str]) -> _Links:
    kinds: _Links = dict.fromkeys(former, ("former", ()))
    kinds[tag_key(document["tag"])] = "sif", device_ids(document)
    kinds |= {tag_key(place.tag): ("equipment", place.covers) for place in places.values() if place.tag}
    return kinds


def _relinked(before: _Links, after: _Links) -> _Links:
    """A tag keeps the types that it once took in: their hours stay, so a failure under it must stay in their way."""
    none = "retired", ()
    return {
        key: (after.get(key, none)[0], sorted({*before.get(key, none)[1], *after.get(key, none)[1]}))
        for key in {*before, *after}
    }


def _mark_use(transaction: RegisterTransaction, keys: set[str]) -> None:
    connection = transaction.connection
    used = exists().where(sif_tags.c.key == equipment.c.key, sif_tags.c.kind == "equipment")
    for some in chunks(keys):
        flipped = update(equipment).where(equipment.c.key.in_(some), equipment.c.in_use != used).values(in_use=used)
        transaction.tags_with_news.update(connection.scalars(flipped.returning(equipment.c.key)))


def _placement(row: Any) -> Placement:
    return Placement(
        row.sif, row.key, tuple(json.loads(row.devices)), row.since, row.until, row.backdated, row.commissioned
    )


def _former(text: str) -> dict[str, FormerTag]:
    return {key: FormerTag(*former) for key, former in json.loads(text).items()}
