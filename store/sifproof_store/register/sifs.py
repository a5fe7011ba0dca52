"""Changes to registered SIFs, each of which is then verified."""

from collections.abc import Sequence

from sqlalchemy import bindparam, select, update

from sifproof.document.rules import device_ids
from sifproof.wording import listing, quoted
from sifproof_store import events
from sifproof_store.errors import Conflict
from sifproof_store.infrastructure.database import chunks, delete_in, insert_all
from sifproof_store.plant import sif_places
from sifproof_store.plant.sif_places import SifRevision
from sifproof_store.register import authority, entries, staleness
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import sif_devices, sif_states, tests_due, verdicts
from sifproof_store.work import runs


def change(
    transaction: RegisterTransaction, changes: Sequence[Change], attribution: Attribution
) -> list[AppliedChange]:
    """The documents have been checked."""
    connection = transaction.connection
    used = {device for one in changes for device in device_ids(one.document)}
    if gone := used - entries.documents(connection, "device", used).keys():
        raise Conflict(f"The device {quoted(min(gone))} has just been retired.")
    applied = entries.apply(transaction, "sif", changes, attribution)
    authority.require(transaction, "sifs", [one.id for one in applied if one.changed])
    wanted = []
    for some in chunks(applied):
        _relink(transaction, [one for one in some if one.changed])
        # Sending a SIF again retries it, if its verification ran out of time or killed its process.
        broke = select(verdicts.c.id).where(verdicts.c.id == sif_states.c.verdict_id, verdicts.c.status == "error")
        chosen = sif_states.c.tag.in_([one.id for one in some if one.changed]) | broke.exists()
        wanted += staleness.inputs_changed(transaction, sif_states.c.tag.in_([one.id for one in some]) & chosen)
    run_id = runs.start(transaction, f"{listing(tag for tag, _ in wanted)} changed" if wanted else "", wanted)
    events.emit(transaction, entries.change_events("sif", applied, attribution, run_id))
    transaction.sifs_touched |= {one.id for one in applied if one.changed}
    transaction.runs += [run_id] if run_id else []
    return applied


def _relink(transaction: RegisterTransaction, changed: list[AppliedChange]) -> None:
    connection, tags = transaction.connection, [one.id for one in changed]
    kept = {one.id: one.after for one in changed if one.after is not None}
    uncommissioned = [tag for tag in tags if "commissioned" not in kept.get(tag, {})]
    retired = [tag for tag in tags if tag not in kept]
    sif_places.follow(transaction, [SifRevision(one.id, one.after, transaction.now) for one in changed])
    delete_in(connection, sif_devices.c.tag, tags)
    delete_in(connection, tests_due.c.sif_tag, uncommissioned)
    delete_in(connection, sif_states.c.tag, retired)
    insert_all(connection, sif_devices, ({"tag": tag, "device_id": d} for tag in kept for d in device_ids(kept[tag])))
    # A SIF that comes back from retirement starts far above its old generations, so that no old result is stored.
    fresh = {one.id: (one.revision - 1) * 2**32 for one in changed if one.outcome == "created"}
    generations = [column.name for column in sif_states.c if column.name.endswith("_generation")]
    insert_all(connection, sif_states, ({"tag": tag, **dict.fromkeys(generations, n)} for tag, n in fresh.items()))
    if kept:
        starts = [
            {"sif": tag, "commissioned_at": sif_places.commissioned_at(document)} for tag, document in kept.items()
        ]
        connection.execute(update(sif_states).where(sif_states.c.tag == bindparam("sif")), starts)
    no_verdict = dict.fromkeys(("as_operated", "as_operated_at", "as_operated_status", "as_operated_announced"))
    connection.execute(update(sif_states).where(sif_states.c.tag.in_(uncommissioned)).values(no_verdict))
    staleness.records_changed(transaction, sif_states.c.tag.in_(tags))
