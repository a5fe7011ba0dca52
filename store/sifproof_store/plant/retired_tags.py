"""Tags that no SIF has any more, and what may have taken their place."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import Connection, select

from sifproof.plant.tags import final_owners, tag_key
from sifproof_store.infrastructure.database import rows_in
from sifproof_store.plant import sif_places
from sifproof_store.tables import IN_A_SIF, aliases, equipment, sif_tags

_RETIRED = sif_tags.c.kind == "retired"


def merged(connection: Connection, keys: Iterable[str]) -> dict[str, str]:
    """The retired tags that aliases join to any of these, each with the equipment that it now is."""
    unused = select(aliases).join(equipment, equipment.c.key == aliases.c.key).where(~equipment.c.in_use)
    owners, seen, fresh = dict[str, str](), set[str](), set(keys)
    while fresh:
        owners.update(row for column in aliases.c for row in rows_in(connection, unused, column, fresh))
        seen |= fresh
        fresh = {*owners, *owners.values()} - seen
    return final_owners(owners)


def named_through(connection: Connection, keys: set[str]) -> set[str]:
    """The other names whose meaning may change with that of these tags."""
    users = _column(connection, select(sif_tags.c.sif_tag).where(_RETIRED), sif_tags.c.key, keys)
    names = _column(connection, select(sif_tags.c.key).where(_RETIRED), sif_tags.c.sif_tag, users)
    names |= merged(connection, keys).keys()
    return names | _column(connection, select(aliases.c.key), aliases.c.equipment, keys | names)


def successors(connection: Connection, keys: Iterable[str]) -> dict[str, list[str]]:
    """Those of the tags that are retired, each with the tags in use that may have taken its place.

    For a SIF's tag these are the SIFs that have all of its equipment. For one of its former tags it is the new tag.
    """
    rows = list(rows_in(connection, select(sif_tags.c.key, sif_tags.c.sif_tag).where(_RETIRED), sif_tags.c.key, keys))
    places, former = sif_places.stored(connection, {sif for _, sif in rows})
    tags = {sif: {tag_key(place.tag) for place in own.values() if place.tag} for sif, own in places.items()}
    users: dict[str, set[str]] = {}
    in_use = select(sif_tags.c.key, sif_tags.c.sif_tag).where(IN_A_SIF)
    for key, sif in rows_in(connection, in_use, sif_tags.c.key, {key for key, _ in rows}.union(*tags.values())):
        users.setdefault(key, set()).add(tag_key(sif))
    found: dict[str, list[str]] = {}
    for key, sif in (row for row in rows if row.key not in users):
        heirs = found.setdefault(key, [])
        if key == tag_key(sif) and tags[sif]:
            heirs += set.intersection(*(users.get(tag, set()) for tag in tags[sif]))
        elif key in former[sif]:
            heirs += {tag_key(places[sif][former[sif][key].position].tag)} & users.keys()
    return found


def _column(connection: Connection, query: Any, column: Any, values: Iterable[str]) -> set[str]:
    return {value for (value,) in rows_in(connection, query, column, values)}
