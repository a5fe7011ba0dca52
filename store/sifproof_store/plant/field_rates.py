"""Each device type's failure rate in the field: proposed, or applied by its policy."""

import json
import time
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, exists, func, select, union, update

from sifproof.plant import Record, classify, field_rate, with_lambda_du
from sifproof_store import events
from sifproof_store.errors import Conflict
from sifproof_store.plant import records
from sifproof_store.register import devices, entries
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.store import Transaction
from sifproof_store.tables import field_states, former_tags, record_tags, sif_devices, sif_states


def estimate(connection: Connection, device_id: str) -> dict[str, Any]:
    device, now = json.loads(entries.get(connection, "device", device_id).document), time.time()
    periods = _service_periods(connection, device_id, now)
    hours = sum(max(until - since, 0.0) for since, until in periods.values() if since is not None) / 3600
    counted, unclassified, untimely = [], 0, []
    for record in _failures(connection, device_id):
        assert record.tag and record.at
        (since, until), at, kind = periods.get(record.tag, (None, now)), record.at.timestamp(), classify(record, device)
        if until < at <= now:
            continue  # the tag was no longer of this type
        unclassified += kind is None
        if kind == "dangerous_undetected":
            counted.append(record.id)
            if not (since or at) <= at <= now:
                untimely.append(record.id)
    unplaced = _unplaced_failures(connection, device_id, device)
    design = connection.scalar(select(field_states.c.design_lambda_du).where(field_states.c.device_id == device_id))
    rate = field_rate(device, failures=len(counted), device_hours=hours, design_lambda_du=design)
    undated = sum(since is None for since, _ in periods.values())
    for count, note in [
        (unclassified, "failure(s) are unclassified and not counted. Map them in `failure_modes`."),
        (unplaced, "failure(s) name a whole SIF that uses this device, and are not counted. Give the element's tag."),
        (len(untimely), "counted failure(s) lie before commissioning or in the future. Check their dates."),
        (undated, "tag(s) give no hours, because none of their SIFs is `commissioned`."),
    ]:
        rate["notes"] += [f"{count} {note}"] if count else []
    return {
        "device": device_id,
        **rate,
        "tags": len(periods),
        "unclassified": unclassified + unplaced,
        "records": counted,
    }


def _service_periods(connection: Connection, device_id: str, now: float) -> dict[str, tuple[float | None, float]]:
    """For each distinct tag: from the first commissioning of a SIF that it stands in, until now or until it left."""
    former = connection.execute(select(former_tags).where(former_tags.c.device_id == device_id))
    starts = select(record_tags.c.tag, func.min(sif_states.c.commissioned_at)).where(
        record_tags.c.device_id == device_id
    )
    present = connection.execute(
        starts.join(sif_states, sif_states.c.tag == record_tags.c.sif_tag).group_by(record_tags.c.tag)
    )
    return {row.tag: (row.since, row.until) for row in former} | {tag: (since, now) for tag, since in present}


def _failures(connection: Connection, device_id: str) -> list[Record]:
    tags = (select(table.c.tag).where(table.c.device_id == device_id) for table in (record_tags, former_tags))
    return records.failures_at(connection, union(*tags))


def _unplaced_failures(connection: Connection, device_id: str, device: Mapping[str, Any]) -> int:
    """Those under a SIF's own tag, which may be this device's and may be dangerous."""
    names_a_device = exists().where(record_tags.c.tag == sif_devices.c.tag, record_tags.c.device_id != "")
    users = select(sif_devices.c.tag).where(sif_devices.c.device_id == device_id, ~names_a_device)
    return sum(
        classify(record, device) in (None, "dangerous_undetected") for record in records.failures_at(connection, users)
    )


def accept(
    transaction: Transaction, device_id: str, attribution: Attribution, expected: Sequence[int] | None = None
) -> tuple[list[AppliedChange], str | None]:
    rate = estimate(transaction.connection, device_id)
    if rate["comparison"] not in ("worse", "better"):
        raise Conflict("The field data proposes no other rate than the one in force.")
    if rate["comparison"] == "better" and rate["unclassified"]:
        raise Conflict("A better rate cannot be taken while failures are left uncounted. See the `notes`.")
    device = json.loads(entries.get(transaction.connection, "device", device_id).document)
    evidence = (
        f"{rate['failures']} dangerous undetected failure(s) in {rate['device_hours']:,.0f} device-hours, "
        f"by `{rate['estimator']}` at {rate['confidence']:.0%}"
    )
    change = Change(device_id, with_lambda_du(device, rate["estimate"]), expected, rate)
    return devices.change(transaction, [change], Attribution(attribution.author, attribution.reason or evidence))


def review(transaction: Transaction) -> list[str]:
    """Ends a transaction that changed devices, SIFs or records, and gives the runs that this starts.

    It is part of that transaction, so no verdict is ever current on a rate that the policy would replace.
    """
    connection, runs = transaction.connection, []
    for device_id, device in sorted(entries.documents(connection, "device", transaction.devices_to_review).items()):
        chosen, proposed = field_states.c.device_id == device_id, None
        # With no mapping and no failure, nobody is keeping records for it, and its quiet hours prove nothing.
        if "failure_modes" in device or _failures(connection, device_id):
            rate = estimate(connection, device_id)
            if rate["comparison"] == "worse" and rate["policy"] == "apply":
                runs.append(accept(transaction, device_id, Attribution("field data"))[1])
            elif rate["comparison"] in ("worse", "better"):
                proposed = f"{rate['comparison']} {rate['failures']} {rate['lambda_du']}"
                if proposed != connection.scalar(select(field_states.c.proposed).where(chosen)):
                    events.emit(transaction, [("device.rate_proposed", rate)])
        connection.execute(update(field_states).where(chosen).values(proposed=proposed))
    return [run for run in runs if run]
