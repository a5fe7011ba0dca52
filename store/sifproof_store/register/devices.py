"""Changes to devices, which start a run for exactly the SIFs that use them."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, select

from sifproof.document.loading import load_device
from sifproof.json_types import FieldRate
from sifproof.plant.field_rates import lambda_du_of
from sifproof.wording import listing, quoted
from sifproof_store import events
from sifproof_store.errors import Conflict
from sifproof_store.infrastructure.database import chunks, upsert
from sifproof_store.plant import field_tallies
from sifproof_store.register import authority, entries, staleness
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import field_states, sif_devices, sif_states
from sifproof_store.work import runs


def change(
    transaction: RegisterTransaction, changes: Sequence[Change], attribution: Attribution
) -> list[AppliedChange]:
    """The documents have been checked."""
    connection = transaction.connection
    for retiring in (change.id for change in changes if change.document is None):
        if users := sifs_using(connection, retiring):
            raise Conflict(
                f"The device {quoted(retiring)} is in use by {listing(users)}. Change or retire those first."
            )
    applied = entries.apply(transaction, "device", changes, attribution)
    changed = [one for one in applied if one.changed]
    evidence = {change.id: change.evidence for change in changes}
    if authority.applies(transaction):
        authority.require(
            transaction, "devices", [one.id for one in changed if not _bad_news(connection, one, evidence[one.id])]
        )
    wanted: dict[str, int] = {}
    for ids in chunks(one.id for one in changed):
        users_of = select(sif_devices.c.tag).where(sif_devices.c.device_id.in_(ids))
        wanted |= staleness.inputs_changed(transaction, sif_states.c.tag.in_(users_of))
    # These say which failures and hours count. A new rate alone changes neither.
    for ids in chunks(one.id for one in changed if _counting_rules(one.before) != _counting_rules(one.after)):
        users_of = select(sif_devices.c.tag).where(sif_devices.c.device_id.in_(ids))
        staleness.records_changed(transaction, sif_states.c.tag.in_(users_of))
        transaction.tags_to_tally |= field_tallies.tags_of_devices(connection, ids)
    transaction.sifs_touched |= wanted.keys()
    cause = f"Device {listing(one.id for one in changed)} changed" if changed else ""
    run_id = runs.start(transaction, cause, list(wanted.items()))
    transaction.runs += [run_id] if run_id else []
    events.emit(transaction, entries.change_events("device", applied, attribution, run_id))

    for one in changed:
        # The design rate outlasts rates from the field, until a user states another.
        if (from_field := evidence[one.id]) or one.before is None or _lambda_du(one.before) != _lambda_du(one.after):
            state = {"design_lambda_du": from_field["design_lambda_du"] if from_field else None, "doubt": None}
            statement = upsert(connection, field_states).values(device_id=one.id, **state)
            connection.execute(statement.on_conflict_do_update(index_elements=["device_id"], set_=state))
        transaction.devices_to_review.add(one.id)
    return applied


def sifs_using(connection: Connection, device_id: str) -> list[str]:
    query = select(sif_devices.c.tag).where(sif_devices.c.device_id == device_id)
    return list(connection.scalars(query.order_by(sif_devices.c.tag)))


def _bad_news(connection: Connection, change: AppliedChange, evidence: FieldRate | None) -> bool:
    if evidence:
        return evidence["comparison"] == "worse"
    return authority.device_only_worsens(connection, change.id, change.before, change.after)


def _counting_rules(device: Mapping[str, Any] | None) -> tuple[Any, ...]:
    stated = device or {}
    return (
        stated.get("failure_modes"),
        stated.get("field_data", {}).get("observed_since"),
        "pfd" in stated,
        "pfh" in stated,
    )


def _lambda_du(device: Mapping[str, Any] | None) -> str:
    """To nine digits, so that another unit is not another rate."""
    return f"{(lambda_du_of(load_device(device)) if device else 0) or 0:.9g}"
