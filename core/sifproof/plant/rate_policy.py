"""Which hours and failures count for a device type, and what may be done with the rate that they give."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from sifproof.json_types import FieldRate
from sifproof.plant.field_rates import field_rate
from sifproof.plant.records import Record, classify


class FieldEvidence(NamedTuple):
    """What is known of one device type. Times are seconds since 1970."""

    periods: Mapping[str, tuple[float | None, float]]  # each tag's start of service, if known, and its end or now
    failures: Sequence[Record]  # under those tags
    sif_failures: Sequence[Record]  # under the own tag of a SIF that uses the device
    design_lambda_du: float | None  # where the rate in force came from the field


def estimate(device_id: str, device: Mapping[str, Any], evidence: FieldEvidence, now: float) -> FieldRate:
    """The device's rate in the field, with notes on all that could not be counted."""
    periods = evidence.periods
    hours = sum(max(until - since, 0.0) for since, until in periods.values() if since is not None) / 3600
    counted, unclassified, untimely = [], 0, 0
    for record in evidence.failures:
        assert record.tag and record.at
        (since, until), at, kind = periods.get(record.tag, (None, now)), record.at.timestamp(), classify(record, device)
        if until < at <= now:
            continue  # the tag was no longer of this type
        unclassified += kind is None
        if kind == "dangerous_undetected":
            counted.append(record.id)
            untimely += not (since or at) <= at <= now
    unplaced = sum(classify(record, device) in (None, "dangerous_undetected") for record in evidence.sif_failures)
    rate = field_rate(device, failures=len(counted), device_hours=hours, design_lambda_du=evidence.design_lambda_du)
    undated = sum(since is None for since, _ in periods.values())
    for count, note in [
        (unclassified, "failure(s) are unclassified and not counted. Map them in `failure_modes`."),
        (unplaced, "failure(s) name a whole SIF that uses this device, and are not counted. Give the element's tag."),
        (untimely, "counted failure(s) lie before commissioning or in the future. Check their dates."),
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


def action(device: Mapping[str, Any], evidence: FieldEvidence, rate: FieldRate) -> Literal["apply", "propose", None]:
    """What the device's policy does with its rate, unasked. A better rate is never applied."""
    # With no mapping and no failure, nobody is keeping records for it, and its quiet hours prove nothing.
    if rate["comparison"] not in ("worse", "better") or not ("failure_modes" in device or evidence.failures):
        return None
    return "apply" if rate["comparison"] == "worse" and rate["policy"] == "apply" else "propose"


def objection_to(rate: FieldRate) -> str | None:
    """Why the rate cannot be accepted, or None if it can."""
    if rate["comparison"] not in ("worse", "better"):
        return "The field data proposes no other rate than the one in force."
    if rate["comparison"] == "better" and rate["unclassified"]:
        return "A better rate cannot be taken while failures are left uncounted. See the `notes`."
    return None


def evidence_in_words(rate: FieldRate) -> str:
    return (
        f"{rate['failures']} dangerous undetected failure(s) in {rate['device_hours']:,.0f} device-hours, "
        f"by `{rate['estimator']}` at {100 * rate['confidence']:g}%"
    )
