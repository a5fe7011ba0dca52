"""Each device type's failure rate in the field: proposed, or applied by its policy."""

import json
import time
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, func, select, update

from sifproof.plant import classify, field_rate, with_lambda_du
from sifproof_store import events
from sifproof_store.errors import Conflict
from sifproof_store.plant import records
from sifproof_store.register import devices, entries
from sifproof_store.register.entries import Applied, Change, Signature
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import field_states, record_tags, sif_states

_REVIEWED_AT_ONCE = 20


def estimate(connection: Connection, device_id: str) -> dict[str, Any]:
    """Hours count for each distinct tag, from the first commissioning of a SIF that it stands in."""
    device, now = json.loads(entries.get(connection, "device", device_id).document), time.time()
    in_service = select(func.min(sif_states.c.commissioned_at)).join(
        record_tags, record_tags.c.sif_tag == sif_states.c.tag
    )
    starts = list(
        connection.scalars(in_service.where(record_tags.c.device_id == device_id).group_by(record_tags.c.tag))
    )
    hours = sum(max(now - start, 0.0) for start in starts if start is not None) / 3600
    classes = {record.id: classify(record, device) for record in records.failures_of_device(connection, device_id)}
    counted = [record_id for record_id, kind in classes.items() if kind == "dangerous_undetected"]
    design = connection.scalar(select(field_states.c.design_lambda_du).where(field_states.c.device_id == device_id))
    rate = field_rate(device, failures=len(counted), device_hours=hours, design_lambda_du=design)
    unclassified = sum(kind is None for kind in classes.values())
    if unclassified:
        rate["notes"].append(
            f"{unclassified} failure(s) are unclassified and not counted. Map them in `failure_modes`."
        )
    if undated := starts.count(None):
        rate["notes"].append(f"{undated} tag(s) give no hours, because none of their SIFs is `commissioned`.")
    return {"device": device_id, **rate, "tags": len(starts), "unclassified": unclassified, "records": counted}


def accept(
    transaction: Transaction, device_id: str, signature: Signature, expected: Sequence[int] | None = None
) -> tuple[list[Applied], str | None]:
    rate = estimate(transaction.connection, device_id)
    if rate["comparison"] not in ("worse", "better"):
        raise Conflict("The field data proposes no other rate than the one in force.")
    if rate["comparison"] == "better" and rate["unclassified"]:
        raise Conflict("A better rate cannot be taken while failures are unclassified. Map them in `failure_modes`.")
    device = json.loads(entries.get(transaction.connection, "device", device_id).document)
    evidence = (
        f"{rate['failures']} dangerous undetected failure(s) in {rate['device_hours']:,.0f} device-hours, "
        f"by `{rate['estimator']}` at {rate['confidence']:.0%}"
    )
    change = Change(device_id, with_lambda_du(device, rate["estimate"]), expected, rate)
    return devices.change(transaction, [change], Signature(signature.author, signature.reason or evidence))


def review_changed(store: Store) -> int:
    """Look at the devices whose records or data have changed."""
    with store.read() as connection:
        due = list(
            connection.scalars(select(field_states.c.device_id).where(field_states.c.review).limit(_REVIEWED_AT_ONCE))
        )
    for device_id in due:
        with store.write() as transaction:
            _review(transaction, device_id)
    return len(due)


def _review(transaction: Transaction, device_id: str) -> None:
    connection, chosen = transaction.connection, field_states.c.device_id == device_id
    state, proposed = connection.execute(select(field_states).where(chosen)).one(), None
    if not state.review:
        return
    device = entries.documents(connection, "device", [device_id]).get(device_id, {})
    # With no mapping and no failure, nobody is keeping records for it, and its quiet hours prove nothing.
    if device and ("failure_modes" in device or records.failures_of_device(connection, device_id)):
        rate = estimate(connection, device_id)
        if rate["comparison"] == "worse" and rate["policy"] == "apply":
            accept(transaction, device_id, Signature("field data"))
        elif rate["comparison"] in ("worse", "better"):
            proposed = f"{rate['comparison']} {rate['failures']} {rate['lambda_du']}"
            if proposed != state.proposed:
                events.emit(transaction, [("device.rate_proposed", rate)])
    connection.execute(update(field_states).where(chosen).values(review=False, proposed=proposed))
