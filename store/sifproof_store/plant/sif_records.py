"""The records that bear on each SIF, and what the register knows of their tags."""

import json
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import Connection, select

from sifproof.plant import Context, Record
from sifproof_store.infrastructure.database import rows_in
from sifproof_store.plant import sif_places, source_states, tag_matches
from sifproof_store.register.inputs import Inputs
from sifproof_store.tables import equipment, records, sif_tags
from sifproof_store.tables import tag_matches as match_table


@dataclass(frozen=True)
class SifRecords:
    inputs: Inputs
    records: Sequence[Record]
    context: Context


def failing_sources(connection: Connection) -> dict[str, datetime]:
    """The sources of records that have missed three runs, and since when."""
    return {
        source.name: datetime.fromtimestamp(source_states.stops_at(source), UTC)
        for source in source_states.of_records(connection)
        if source_states.stops_at(source) <= time.time()
    }


def of_sifs(connection: Connection, sifs: Sequence[Inputs]) -> list[SifRecords]:
    tags = [sif.tag for sif in sifs]
    keys_of: dict[str, list[str]] = defaultdict(list)
    in_use, conflicts = set[str](), defaultdict[str, list[str]](list)
    query = select(sif_tags, equipment.c.tag, equipment.c.in_use, equipment.c.conflicts)
    query = query.where(sif_tags.c.kind != "retired")
    for row in rows_in(
        connection, query.outerjoin(equipment, equipment.c.key == sif_tags.c.key), sif_tags.c.sif_tag, tags
    ):
        keys_of[row.sif_tag].append(row.key)
        in_use |= {row.key} if row.in_use else set()
        if row.conflicts and row.kind == "equipment":
            conflicts[row.sif_tag] += [f"{row.tag} has a conflict. {text}" for text in json.loads(row.conflicts)]
    matched = list(rows_in(connection, select(match_table), match_table.c.target, set().union(*keys_of.values())))
    names_of: dict[str, list[str]] = defaultdict(list)
    for row in matched:
        names_of[row.target].append(row.key)
    under: dict[str, list[Record]] = defaultdict(list)
    query = select(records.c.key, records.c.document, records.c.end_unknown)
    for key, document, end_unknown in rows_in(connection, query, records.c.key, {row.key for row in matched}):
        under[key].append(Record.stored(json.loads(document), end_unknown))
    warnings = source_states.warnings(connection)
    matches, former, silent = (
        tag_matches.gathered(matched),
        sif_places.former_of(connection, tags),
        failing_sources(connection),
    )
    found = []
    for sif in sifs:
        names = {name for key in keys_of[sif.tag] for name in names_of[key]}
        earlier = {
            key: (position, datetime.fromtimestamp(left_at, UTC) if key in in_use else None)
            for key, (position, left_at) in former.get(sif.tag, {}).items()
        }
        context = Context(sif.devices, matches, earlier, silent, [*sorted(conflicts[sif.tag]), *warnings])
        found.append(SifRecords(sif, [record for name in names for record in under[name]], context))
    return found
