"""Each device type's failure rate in the field: proposed, or applied by its policy."""

import json
import time
from collections import Counter
from collections.abc import Container, Mapping
from functools import partial
from typing import Any

from sqlalchemy import Connection, select, update

from sifproof.json_types import FieldRate
from sifproof.plant import rate_policy, with_lambda_du
from sifproof.plant.field_tally import Counts
from sifproof_store import events
from sifproof_store.errors import Conflict
from sifproof_store.infrastructure.database import chunks
from sifproof_store.plant import field_tallies, source_states, tag_matches
from sifproof_store.register import authority, devices, entries
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import field_states

# An event lists no more of the failures than this, so that its cost does not grow with the plant.
_RECORDS_IN_AN_EVENT = 100


def estimate(connection: Connection, device_id: str) -> FieldRate:
    device = entries.get(connection, "device", device_id).document
    rate = _estimate(connection, device_id, device, time.time(), every_note=True)
    rate["records"] = field_tallies.counted_failures(connection, device_id)
    return rate


def to_review(connection: Connection) -> list[str]:
    """The devices whose rate in force rests on evidence that has since been corrected."""
    return list(connection.scalars(select(field_states.c.device_id).where(field_states.c.doubt.is_not(None))))


def design_rates(connection: Connection) -> dict[str, float]:
    """Of the devices whose rate in force came from the field."""
    query = select(field_states.c.device_id, field_states.c.design_lambda_du)
    return {name: rate for name, rate in connection.execute(query) if rate is not None}


def accept(
    transaction: RegisterTransaction,
    device_id: str,
    by: Attribution,
    expected: Container[int] | None = None,
    seen_estimate: float | None = None,
) -> AppliedChange:
    rate = estimate(transaction.connection, device_id)
    if objection := rate_policy.objection_to(rate, seen_estimate):
        raise Conflict(objection)
    authority.require(transaction, "field_rates", [device_id] if rate["comparison"] == "better" else [])
    device = entries.get(transaction.connection, "device", device_id).document
    change = Change(device_id, with_lambda_du(device, rate["estimate"] or 0.0), expected, rate)
    return devices.change(
        transaction, [change], Attribution(by.author, by.reason or rate_policy.evidence_in_words(rate))
    )[0]


def review(transaction: RegisterTransaction) -> None:
    """Apply or propose the rate of each of the `devices_to_review`, as its policy says."""
    connection, now, names = transaction.connection, transaction.now, set(transaction.devices_to_review)
    for device_id, device in sorted(entries.documents(connection, "device", names).items()):
        chosen, proposed = field_states.c.device_id == device_id, None
        rate = _estimate(connection, device_id, device, now)
        if (action := rate_policy.action(rate)) == "apply":
            accept(transaction, device_id, Attribution("field data"))
        elif action == "propose":
            proposed = f"{rate['comparison']} {rate['failures']} {rate['lambda_du']}"
            if proposed != connection.scalar(select(field_states.c.proposed).where(chosen)):
                rate["records"] = field_tallies.counted_failures(connection, device_id, _RECORDS_IN_AN_EVENT)
                events.emit(transaction, [("device.rate_proposed", rate)])
        connection.execute(update(field_states).where(chosen).values(proposed=proposed))
    for some in chunks(names):
        connection.execute(update(field_states).where(field_states.c.device_id.in_(some)).values(reviewed_at=now))
    transaction.devices_to_review.clear()


def _estimate(
    connection: Connection, device_id: str, device: Mapping[str, Any], now: float, every_note: bool = False
) -> FieldRate:
    def gaps() -> list[str]:
        sources = source_states.of_records(connection)
        behind = [source.name for source in sources if source_states.state_of(source, time.time()) != "ok"]
        return rate_policy.gaps_in_records(tag_matches.unknown_with_failures(connection), behind)

    state = connection.execute(select(field_states).where(field_states.c.device_id == device_id)).one()
    counts: Counts = Counter(json.loads(state.counts or "{}"))
    judged = partial(rate_policy.estimate, device, counts, state.design_lambda_du, now, gaps)
    rate = judged()
    # Only where it matters, so that the cost of a new record does not grow with the plant.
    if rate_policy.may_count_twice(counts, now) and (every_note or rate["comparison"] == "better"):
        rate = judged(field_tallies.doubled(connection, device_id, device, now))
    rate["notes"] += [state.doubt] if state.doubt else []
    rate["device"], rate["review"] = device_id, bool(state.doubt)
    return rate
