"""What may be done with the rate that a device type's hours and failures give."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from sifproof.json_types import FieldRate
from sifproof.plant.field_rates import field_rate
from sifproof.plant.field_tally import Count, Counts, device_hours
from sifproof.wording import about, listing

# The share by which an estimate may have moved since the user saw it. Its hours grow by the second.
_MOST_DRIFT = 0.01
# What is said of a count above 0, and whether it stands in the way of a better rate.
_NOTES: Mapping[Count, tuple[str, bool]] = {
    "unclassified": ("failure(s) are unclassified and not counted. Map them in `failure_modes`.", True),
    "unplaced": (
        "failure(s) name a whole SIF or no installed device, and are not counted. Give the element's tag.",
        True,
    ),
    "endless": ("dangerous failure(s) have no recorded end. Give each its `until`.", True),
    "future": ("failure(s) are dated in the future, and not counted until then. Check their dates.", True),
    "untimely": ("counted failure(s) lie outside the counted hours. Check their dates.", False),
    "undated": ("tag(s) give no hours, because none of their SIFs is `commissioned`.", False),
}


def estimate(
    device: Mapping[str, Any],
    counts: Counts,
    design_lambda_du: float | None,
    now: float,
    plant_gaps: Callable[[], Sequence[str]] = tuple,
    doubled: Mapping[str, float] | None = None,
) -> FieldRate:
    """The device's rate in the field. It is `better` only where no failure can be missing from it.

    `counts` is the sum of its tallies. `plant_gaps` gives the `gaps_in_records`, and is called only if they matter.
    `doubled` has its `doubled_hours`.
    """
    hours = device_hours(counts, now)
    rate = field_rate(device, failures=counts["failures"], device_hours=hours, design_lambda_du=design_lambda_du)
    rate["notes"] += [f"{counts[name]} {note}" for name, (note, _) in _NOTES.items() if counts[name]]
    twice = _doubled_in_words(device, rate, doubled or {})
    rate["notes"] += twice
    if rate["comparison"] == "better":
        gaps = list(plant_gaps())
        if "observed_since" not in device.get("field_data", {}):
            gaps.append("State `field_data.observed_since`, the date from which this device's records are complete.")
        missing = gaps or any(counts[name] and bars for name, (_, bars) in _NOTES.items())
        if missing or twice:
            doubt = "failures may be missing" if missing else "hours may count twice"
            rate["comparison"] = "same"
            rate["notes"] += [*gaps, f"The estimate is lower, but is not proposed while {doubt}."]
    rate["tags"], rate["unclassified"] = counts["tags"], counts["unclassified"] + counts["unplaced"]
    return rate


def may_count_twice(counts: Counts, now: float) -> bool:
    """Whether retired tags have enough hours for `doubled_hours` to matter."""
    return counts["retired"] / 3600 > _MOST_DRIFT * device_hours(counts, now)


def _doubled_in_words(device: Mapping[str, Any], rate: FieldRate, doubled: Mapping[str, float]) -> list[str]:
    """Nothing, if they are too few to move the estimate."""
    hours = sum(doubled.values())
    if hours <= _MOST_DRIFT * rate["device_hours"]:
        return []
    words = [
        f"{hours:,.0f} device-hours may count twice: under the retired {listing(sorted(doubled))}, and under tags that "
        "came later. Add each retired tag to the `aliases` of its new one, or if it was other equipment, state its "
        "`installations` with their ends."
    ]
    rest = max(rate["device_hours"] - hours, 0.0)
    harsh = field_rate(device, failures=rate["failures"], device_hours=rest, design_lambda_du=rate["design_lambda_du"])
    if harsh["comparison"] == "worse":
        words.append(f"Without them the estimate is {harsh['estimate']:.4g} /h, which is worse than the rate in force.")
    return words


def gaps_in_records(unknown_tags: Sequence[str], failing_sources: Sequence[str]) -> list[str]:
    """Why failures of any device type may be missing. `unknown_tags` are undismissed, and have failures."""
    return [
        *about(unknown_tags, "Failures lie under unknown tags, such as {}. Match or dismiss each such tag."),
        *about(failing_sources, "The last run of {} has not succeeded, so records may be missing."),
    ]


def action(rate: FieldRate) -> Literal["apply", "propose", None]:
    """What the device's policy does with its rate, unasked. A better rate is never applied."""
    if rate["comparison"] not in ("worse", "better"):
        return None
    return "apply" if rate["comparison"] == "worse" and rate["policy"] == "apply" else "propose"


def objection_to(rate: FieldRate, seen_estimate: float | None = None) -> str | None:
    """Why the rate cannot be accepted, or None if it can. `seen_estimate` is the one that the user decided on."""
    if action(rate) is None or rate["estimate"] is None:
        return " ".join(["The field data proposes no other rate than the one in force.", *rate["notes"]])
    if seen_estimate is not None and abs(rate["estimate"] - seen_estimate) > _MOST_DRIFT * seen_estimate:
        return f"The estimate is now {rate['estimate']:.4g} /h, and not {seen_estimate:.4g} /h. Look at it again."
    return None


def doubt_about_lowering(evidence: FieldRate, true_hours: float, unknown_failures: bool) -> str | None:
    """Why a rate that release 1.0.0 took from the field should be looked at again, if it should."""
    if evidence["comparison"] != "better":
        return None
    if evidence["device_hours"] > true_hours * (1 + _MOST_DRIFT):
        counted = f"{evidence['device_hours']:,.0f} device-hours, of which only {true_hours:,.0f} count"
        return f"Review the rate in force: it was lowered on {counted}."
    return (
        "Review the rate in force: it was lowered, and failures lie under unknown tags." if unknown_failures else None
    )


def evidence_in_words(rate: FieldRate) -> str:
    return (
        f"{rate['failures']} dangerous undetected failure(s) in {rate['device_hours']:,.0f} device-hours, "
        f"by `{rate['estimator']}` at {100 * rate['confidence']:g}%"
    )
