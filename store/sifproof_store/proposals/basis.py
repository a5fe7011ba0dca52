"""What a proposal rests on: all that it changes, the SIFs that this reaches, and their devices."""

import hashlib
from collections.abc import Mapping

from sqlalchemy import Connection, select

from sifproof.document.parsing import canonical_json
from sifproof.document.rules import device_ids
from sifproof.plant.tags import tag_key
from sifproof_store.infrastructure.database import rows_in
from sifproof_store.plant import profiles, records, tag_matches
from sifproof_store.register import entries
from sifproof_store.register.requests import ChangeRequest
from sifproof_store.tables import entries as entry_table
from sifproof_store.tables import sif_devices, sif_tags

# Each thing in words, with its revision or the digest of its content.
Basis = Mapping[str, int | str]


def basis_of(connection: Connection, request: ChangeRequest) -> Basis:
    changes = request.changes
    devices = {one.change.id for one in changes.devices} | request.field_rates.keys()
    pieces, tags = {tag_key(one.change.id) for one in changes.equipment}, {one.change.id for one in changes.sifs}
    tags |= {tag for (tag,) in rows_in(connection, select(sif_devices.c.tag), sif_devices.c.device_id, devices)}
    tags |= {tag for (tag,) in rows_in(connection, select(sif_tags.c.sif_tag), sif_tags.c.key, pieces)}
    devices |= {name for (name,) in rows_in(connection, select(sif_devices.c.device_id), sif_devices.c.tag, tags)}
    devices |= {name for one in changes.sifs for name in device_ids(one.change.document)}
    found: dict[str, int | str] = {}
    for kind, ids in (("device", devices), ("sif", tags), ("equipment", pieces)):
        query = select(entry_table.c.id, entry_table.c.revision).where(entry_table.c.kind == kind)
        found |= {f"{entries.NAMES[kind]} {name}": n for name, n in rows_in(connection, query, entry_table.c.id, ids)}
    if request.tag_rules is not None:
        found["the tag rules"] = tag_matches.revision_of_rules(connection)
    stored = records.documents(connection, (record.id for record in request.records))
    found |= {f"record {name}": digest(document) for name, document in stored.items()}
    return found | {f"profile {name}": digest(profiles.stored(connection).get(name)) for name in request.profiles}


def changed_since(then: Basis, now: Basis) -> list[str]:
    return sorted(name for name in {*then, *now} if then.get(name) != now.get(name))


def digest(value: object) -> str:
    return hashlib.sha256(canonical_json(value).encode()).hexdigest()[:32]
