"""Fills the tables that a migration has made, by the present rules. It runs in the migration's transaction."""

import json
import math
import time
from dataclasses import replace

from sqlalchemy import Connection, bindparam, delete, select, true, update

from sifproof.plant import rate_policy
from sifproof.plant.field_hours import installations_of
from sifproof.plant.records import Record
from sifproof.plant.spans import length_within
from sifproof_store.infrastructure.database import chunks, upsert_all
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.plant import field_tallies, records, sif_places, tag_matches
from sifproof_store.plant.sif_places import SifRevision
from sifproof_store.register import entries, staleness
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import entries as entry_table
from sifproof_store.tables import field_states, pending_upgrades, revisions
from sifproof_store.tables import records as record_table


def finish_upgrades(connection: Connection, settings: Settings) -> None:
    if connection.execute(delete(pending_upgrades).where(pending_upgrades.c.name == "equipment")).rowcount:
        _give_equipment(RegisterTransaction(connection, settings, time.time()))


def _give_equipment(transaction: RegisterTransaction) -> None:
    """Replays the SIFs' revisions of a 1.0.0 database. The sweeper then reviews every rate on the corrected hours."""
    connection = transaction.connection
    past = (
        select(revisions)
        .where(revisions.c.kind == "sif")
        .order_by(revisions.c.at, revisions.c.revision, revisions.c.id)
    )
    for rows in chunks(connection.execute(past).all()):
        sif_places.follow(
            transaction, [SifRevision(r.id, None if r.retired else json.loads(r.document), r.at) for r in rows]
        )
    kinds: tuple[entries.Kind, ...] = ("sif", "device")
    for kind in kinds:
        for rows in chunks(connection.execute(entries.latest(kind)).all()):
            texts = [
                {"entry": row.id, "search_text": entries.search_text(row.id, json.loads(row.document))} for row in rows
            ]
            connection.execute(
                update(entry_table).where(entry_table.c.kind == kind, entry_table.c.id == bindparam("entry")), texts
            )
    for documents in chunks(connection.scalars(select(record_table.c.document)).all()):
        stored = (Record.stored(json.loads(text)) for text in documents)
        filled = [records.row_of(replace(one, end_unknown=one.type == "failure" and not one.until)) for one in stored]
        transaction.tags_to_match.update(row["key"] for row in filled)
        upsert_all(connection, record_table, filled)
    tag_matches.rematch(transaction)
    field_tallies.retally(transaction)
    staleness.records_changed(transaction, true())
    _list_lowered_rates(connection)


def _list_lowered_rates(connection: Connection) -> None:
    """For review: each rate in force that was lowered on the field data, where that data was wrong."""
    unknown_failures = bool(tag_matches.unknown_with_failures(connection))
    for device_id in connection.scalars(
        select(field_states.c.device_id).where(field_states.c.design_lambda_du.is_not(None))
    ).all():
        from_field = select(revisions).where(
            revisions.c.kind == "device", revisions.c.id == device_id, revisions.c.evidence.is_not(None)
        )
        pieces = field_tallies.equipment_of(connection, field_tallies.tags_of_devices(connection, [device_id]))
        installed = [one for piece in pieces.values() for one in installations_of(piece.placements)]
        spans = [(one.start, one.end) for one in installed if one.device == device_id]
        for row in connection.execute(from_field.order_by(revisions.c.revision.desc())).all():
            hours = length_within(spans, -math.inf, row.at) / 3600
            if doubt := rate_policy.doubt_about_lowering(json.loads(row.evidence), hours, unknown_failures):
                connection.execute(
                    update(field_states).where(field_states.c.device_id == device_id).values(doubt=doubt)
                )
                break
