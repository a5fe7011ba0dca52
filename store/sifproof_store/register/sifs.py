"""Changes to registered SIFs, each of which is then verified."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time
from typing import Any

from sqlalchemy import bindparam, delete, select, update

from sifproof.document.loading import Devices
from sifproof.plant import record_tags as tags_with_records
from sifproof.verification import check
from sifproof.wording import listing, quoted
from sifproof_store import events
from sifproof_store.errors import Conflict
from sifproof_store.infrastructure.database import chunks, insert_all, upsert
from sifproof_store.register import entries, staleness
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import former_tags, record_tags, sif_devices, sif_states, tests_due, verdicts
from sifproof_store.work import runs


@dataclass(frozen=True)
class Links:
    """What a SIF is tied to. Worked out before the transaction, which then holds the write lock only briefly."""

    devices: frozenset[str]
    record_tags: frozenset[tuple[str, str]]  # a tag, and a device that it names or ""
    commissioned_at: float | None

    @classmethod
    def of(cls, document: Mapping[str, Any], devices: Devices) -> "Links":
        """Raises InvalidInput for a document that cannot be verified."""
        sif = check(document, devices)
        tags = {(tag, "") for tag in tags_with_records(sif)}
        # An element without a tag of its own is known to the plant by its channel's.
        tags |= {
            (e.tag or e.channel_tags[-1], e.device) for e in sif.elements if e.device and (e.tag or e.channel_tags)
        }
        start = datetime.combine(sif.commissioned, time(), UTC).timestamp() if sif.commissioned else None
        return cls(frozenset(element.device for element in sif.elements if element.device), frozenset(tags), start)


def change(
    transaction: RegisterTransaction, changes: Sequence[Change], links: Mapping[str, Links], attribution: Attribution
) -> list[AppliedChange]:
    """`links` has an entry for each SIF that is not being retired."""
    connection = transaction.connection
    used = {device for linked in links.values() for device in linked.devices}
    if gone := used - entries.documents(connection, "device", used).keys():
        raise Conflict(f"The device {quoted(min(gone))} has just been retired.")
    applied = entries.apply(transaction, "sif", changes, attribution)
    wanted = []
    for some in chunks(applied):
        _relink(transaction, [one for one in some if one.changed], links)
        # Sending a SIF again retries it, if its verification ran out of time or killed its process.
        broke = select(verdicts.c.id).where(verdicts.c.id == sif_states.c.verdict_id, verdicts.c.status == "error")
        chosen = sif_states.c.tag.in_([one.id for one in some if one.changed]) | broke.exists()
        wanted += staleness.inputs_changed(transaction, sif_states.c.tag.in_([one.id for one in some]) & chosen)
    run_id = runs.start(transaction, f"{listing(tag for tag, _ in wanted)} changed" if wanted else "", wanted)
    events.emit(transaction, entries.change_events("sif", applied, attribution, run_id))
    transaction.runs += [run_id] if run_id else []
    return applied


def _relink(transaction: RegisterTransaction, changed: list[AppliedChange], links: Mapping[str, Links]) -> None:
    connection, tags = transaction.connection, [one.id for one in changed]
    kept = {one.id: links[one.id] for one in changed if one.after is not None}
    uncommissioned = [tag for tag in tags if tag not in kept or kept[tag].commissioned_at is None]
    retired = [tag for tag in tags if tag not in kept]
    _keep_former_tags(transaction, tags, kept)
    for column, chosen in [
        (sif_devices.c.tag, tags),
        (record_tags.c.sif_tag, tags),
        (tests_due.c.sif_tag, uncommissioned),
        (sif_states.c.tag, retired),
    ]:
        connection.execute(delete(column.table).where(column.in_(chosen)))
    insert_all(connection, sif_devices, ({"tag": t, "device_id": d} for t in kept for d in kept[t].devices))
    rows = ({"sif_tag": sif, "tag": tag, "device_id": device} for sif in kept for tag, device in kept[sif].record_tags)
    insert_all(connection, record_tags, rows)

    # A SIF that comes back from retirement starts far above its old generations, so that no old job's result is stored.
    fresh = {one.id: (one.revision - 1) * 2**32 for one in changed if one.outcome == "created"}
    numbers = ("input_generation", "verified_generation", "as_operated_input_generation", "as_operated_generation")
    insert_all(connection, sif_states, ({"tag": tag, **dict.fromkeys(numbers, n)} for tag, n in fresh.items()))
    if kept:
        starts = [{"sif": tag, "commissioned_at": linked.commissioned_at} for tag, linked in kept.items()]
        connection.execute(update(sif_states).where(sif_states.c.tag == bindparam("sif")), starts)
    no_operation = dict.fromkeys(("as_operated", "as_operated_at", "as_operated_status"))
    connection.execute(update(sif_states).where(sif_states.c.tag.in_(uncommissioned)).values(no_operation))
    transaction.devices_to_review |= {device for linked in kept.values() for _, device in linked.record_tags if device}


def _keep_former_tags(transaction: RegisterTransaction, sif_tags: list[str], kept: Mapping[str, Links]) -> None:
    query = select(record_tags, sif_states.c.commissioned_at).where(sif_states.c.tag == record_tags.c.sif_tag)
    query = query.where(sif_states.c.tag.in_(sif_tags), record_tags.c.device_id != "")
    leaving = {
        (row.device_id, row.tag): row.commissioned_at
        for row in transaction.connection.execute(query)
        if row.sif_tag not in kept or (row.tag, row.device_id) not in kept[row.sif_tag].record_tags
    }
    if leaving:
        rows = [
            {"device_id": d, "tag": tag, "since": since, "until": transaction.now}
            for (d, tag), since in leaving.items()
        ]
        statement = upsert(transaction.connection, former_tags)
        later = statement.on_conflict_do_update(index_elements=["device_id", "tag"], set_={"until": transaction.now})
        transaction.connection.execute(later, rows)
