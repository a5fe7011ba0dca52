"""Each device type's hours and failures, kept as a running sum over its tags.

So a new record costs the work of one tag, however large the plant is.
"""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from sqlalchemy import Connection, bindparam, select, update

from sifproof.plant.doubled_hours import doubled_hours
from sifproof.plant.field_hours import Installation, Placement, conflicts_of
from sifproof.plant.field_tally import Counts, Equipment, observed_since, tallies_of
from sifproof.plant.records import UNCLEAR, Record, read_time, seconds_of
from sifproof_store.encoding import to_json
from sifproof_store.infrastructure.database import chunks, delete_in, insert_all, rows_in, upsert_all
from sifproof_store.plant import retired_tags, sif_places
from sifproof_store.register import entries
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import aliases, equipment, field_states, field_tallies, records, sif_tags, tag_matches

TALLIED = ("failure", UNCLEAR, "replacement")


def stated_installations(document: Mapping[str, Any]) -> list[Installation] | None:
    if "installations" not in document:
        return None
    return [
        Installation(
            one["device"], *(seconds_of(read_time(one[key]) if one.get(key) else None) for key in ("from", "until"))
        )
        for one in document["installations"]
    ]


def equipment_of(connection: Connection, keys: set[str], with_records: bool = True) -> dict[str, Equipment]:
    """A former tag that is now an alias has nothing of its own: its placements are its owner's."""
    owner = retired_tags.merged(connection, keys)
    placed: dict[str, list[Placement]] = defaultdict(list)
    for placement in sif_places.placements_of(connection, keys | owner.keys()):
        placed[owner.get(placement.key, placement.key)].append(placement)
    covers: dict[str, set[str]] = defaultdict(set)
    taken_in = select(sif_tags.c.key, sif_tags.c.covers).distinct()
    for key, devices in rows_in(connection, taken_in, sif_tags.c.key, keys | owner.keys()):
        covers[owner.get(key, key)].update(json.loads(devices))
    found: dict[str, list[Record]] = defaultdict(list)
    query = select(tag_matches.c.target, records.c.document).join(records, records.c.key == tag_matches.c.key)
    query = query.where(tag_matches.c.relation == "is", records.c.type.in_(TALLIED))
    for key, document in rows_in(connection, query, tag_matches.c.target, keys if with_records else ()):
        found[key].append(Record.stored(json.loads(document)))
    stated = entries.documents(connection, "equipment", keys - owner.keys())
    return {
        key: Equipment(placed[key], stated_installations(stated.get(key, {})), frozenset(covers[key]), found[key])
        for key in keys
    }


def retally(transaction: RegisterTransaction) -> None:
    """Count the `tags_to_tally` again, and move their device types' sums by the difference."""
    connection, keys = transaction.connection, transaction.tags_to_tally
    keys |= {owner for _, owner in rows_in(connection, select(aliases), aliases.c.key, keys)}
    keys |= {key for pair in retired_tags.merged(connection, keys).items() for key in pair}
    differences: dict[str, Counts] = defaultdict(Counter)
    for some in chunks(keys):
        for row in rows_in(connection, select(field_tallies), field_tallies.c.key, some):
            differences[row.device_id].subtract(json.loads(row.counts))
        pieces, rows = equipment_of(connection, set(some)), []
        used = entries.latest_of(connection, "device", set().union(*(piece.device_ids for piece in pieces.values())))
        devices = {name: revision.document for name, revision in used.items()}
        for key, piece in pieces.items():
            for device_id, tally in tallies_of(piece, devices, transaction.now).items():
                differences[device_id].update(tally.counts)
                due_at = tally.holds_until if tally.holds_until < math.inf else None
                counted = {
                    "counts": to_json(tally.counts),
                    "failures": len(tally.records),
                    "records": to_json(tally.records),
                }
                rows.append({"key": key, "device_id": device_id, "due_at": due_at, **counted})
        delete_in(connection, field_tallies.c.key, some)
        insert_all(connection, field_tallies, rows)
        _note_conflicts(transaction, pieces)
    for device_id, text in rows_in(
        connection, select(field_states.c.device_id, field_states.c.counts), field_states.c.device_id, differences
    ):
        differences[device_id].update(json.loads(text or "{}"))
    upsert_all(
        connection, field_states, ({"device_id": name, "counts": to_json(total)} for name, total in differences.items())
    )
    transaction.devices_to_review |= differences.keys()
    transaction.tags_to_tally = set()


def tags_of_devices(connection: Connection, device_ids: Iterable[str]) -> set[str]:
    """All whose tally can hold anything of these device types."""
    return {key for (key,) in rows_in(connection, select(field_tallies.c.key), field_tallies.c.device_id, device_ids)}


def doubled(connection: Connection, device_id: str, device: Mapping[str, Any], now: float) -> dict[str, float]:
    """The device type's `doubled_hours`. This reads all of its tags."""
    keys = tags_of_devices(connection, [device_id])
    former = rows_in(connection, select(sif_tags.c.key).where(sif_tags.c.kind == "former"), sif_tags.c.key, keys)
    pieces = equipment_of(connection, keys, with_records=False)
    return doubled_hours(pieces, {key for (key,) in former}, device_id, (observed_since(device), now))


def counted_failures(connection: Connection, device_id: str, most: int | None = None) -> list[str]:
    query = select(field_tallies.c.records).where(field_tallies.c.device_id == device_id, field_tallies.c.failures > 0)
    return sorted(name for text in connection.scalars(query.limit(most)) for name in json.loads(text))[:most]


def _note_conflicts(transaction: RegisterTransaction, pieces: Mapping[str, Equipment]) -> None:
    connection, changed = transaction.connection, []
    query = select(equipment, aliases.c.equipment.label("owner")).outerjoin(aliases, aliases.c.key == equipment.c.key)
    for row in rows_in(connection, query, equipment.c.key, pieces):
        conflicts = conflicts_of(pieces[row.key].placements, pieces[row.key].installations, transaction.now)
        conflicts += [f"It is also an alias of {row.owner}."] if row.owner and row.in_use else []
        if (text := to_json(conflicts) if conflicts else None) != row.conflicts:
            changed.append({"piece": row.key, "conflicts": text})
            transaction.tags_with_news.add(row.key)
    if changed:
        connection.execute(update(equipment).where(equipment.c.key == bindparam("piece")), changed)
