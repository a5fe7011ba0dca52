"""Each device type's failure rate in the field: proposed, or applied by its policy."""

import time
from collections.abc import Sequence

from sqlalchemy import Connection, exists, func, select, union, update

from sifproof.json_types import FieldRate
from sifproof.plant import rate_policy, with_lambda_du
from sifproof.plant.rate_policy import FieldEvidence
from sifproof_store import events
from sifproof_store.errors import Conflict
from sifproof_store.plant import records
from sifproof_store.register import devices, entries
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import field_states, former_tags, record_tags, sif_devices, sif_states


def estimate(connection: Connection, device_id: str) -> FieldRate:
    device, now = entries.get(connection, "device", device_id).document, time.time()
    return rate_policy.estimate(device_id, device, _evidence(connection, device_id, now), now)


def _evidence(connection: Connection, device_id: str, now: float) -> FieldEvidence:
    """A tag serves from the first commissioning of a SIF that it stands in, until now or until it left."""
    former = connection.execute(select(former_tags).where(former_tags.c.device_id == device_id))
    starts = select(record_tags.c.tag, func.min(sif_states.c.commissioned_at)).group_by(record_tags.c.tag)
    present = starts.join(sif_states, sif_states.c.tag == record_tags.c.sif_tag).where(
        record_tags.c.device_id == device_id
    )
    periods = {row.tag: (row.since, row.until) for row in former}
    periods |= {tag: (since, now) for tag, since in connection.execute(present)}
    tags = union(*(select(table.c.tag).where(table.c.device_id == device_id) for table in (record_tags, former_tags)))
    names_a_device = exists().where(record_tags.c.tag == sif_devices.c.tag, record_tags.c.device_id != "")
    users = select(sif_devices.c.tag).where(sif_devices.c.device_id == device_id, ~names_a_device)
    design = connection.scalar(select(field_states.c.design_lambda_du).where(field_states.c.device_id == device_id))
    return FieldEvidence(periods, records.failures_at(connection, tags), records.failures_at(connection, users), design)


def accept(
    transaction: RegisterTransaction, device_id: str, by: Attribution, expected: Sequence[int] | None = None
) -> AppliedChange:
    rate = estimate(transaction.connection, device_id)
    if objection := rate_policy.objection_to(rate):
        raise Conflict(objection)
    device = entries.get(transaction.connection, "device", device_id).document
    change = Change(device_id, with_lambda_du(device, rate["estimate"] or 0.0), expected, rate)
    return devices.change(
        transaction, [change], Attribution(by.author, by.reason or rate_policy.evidence_in_words(rate))
    )[0]


def review(transaction: RegisterTransaction) -> None:
    """Apply or propose the rate of each device that the transaction touched, as its policy says."""
    connection, now = transaction.connection, transaction.now
    for device_id, device in sorted(entries.documents(connection, "device", transaction.devices_to_review).items()):
        chosen, proposed = field_states.c.device_id == device_id, None
        evidence = _evidence(connection, device_id, now)
        rate = rate_policy.estimate(device_id, device, evidence, now)
        if (action := rate_policy.action(device, evidence, rate)) == "apply":
            accept(transaction, device_id, Attribution("field data"))
        elif action == "propose":
            proposed = f"{rate['comparison']} {rate['failures']} {rate['lambda_du']}"
            if proposed != connection.scalar(select(field_states.c.proposed).where(chosen)):
                events.emit(transaction, [("device.rate_proposed", rate)])
        connection.execute(update(field_states).where(chosen).values(proposed=proposed))
