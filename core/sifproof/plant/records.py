"""A maintenance record, and what kind of failure it reports."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from sifproof.document.loading import Document, as_json
from sifproof.document.spec import schema_problems
from sifproof.errors import InputProblem, refuse_any
from sifproof.json_types import StoredRecord
from sifproof.plant.tags import TagMatch
from sifproof.wording import quoted

_TIME = re.compile(
    r"\d{4}-\d\d-\d\d(?P<time>[T ]\d\d:\d\d(:\d\d([.,]\d+)?)? ?(?P<offset>Z|[-+]\d\d(:?[0-5]\d)?)?)?", re.ASCII
)
# Years outside these are a system's way to write "no date", such as 1899-12-30 and 9999-12-31.
_YEARS = range(1901, 2200)
# The type of a row about equipment that fits no rule, or could not be read. It may tell of a failure.
UNCLEAR = "unclear"
# What can take an element down. It counts under a former tag too, and is doubtful under a resembling one.
BAD_NEWS = ("failure", "bypass", UNCLEAR)
# These too are doubtful under some tags: a demand under a resembling one, and a shutdown under that of equipment.
MAY_BE_DOUBTFUL = (*BAD_NEWS, "demand", "out_of_service")
# Where a channel's tag names several device types, the worst reading counts.
_WORST_FIRST = ("dangerous_undetected", "dangerous_detected", "safe", "no_effect")
_FAILURE_KEYS = ("failure_mode", "detection", "classification")


@dataclass(frozen=True)
class Record:
    """Times are in UTC. Only a deleted record may lack `type`, `tag` and `at`."""

    id: str
    type: str | None = None
    tag: str | None = None
    at: datetime | None = None
    until: datetime | None = None
    failure_mode: str | None = None
    detection: str | None = None
    classification: str | None = None
    description: str | None = None
    deleted: bool = False
    end_unknown: bool = False  # release 1.0.0 stored this failure without `until`, which did not then mean "open"

    @classmethod
    def stored(cls, document: Mapping[str, Any], end_unknown: bool = False) -> "Record":
        """From what `as_json` gave, which needs no second check."""
        times = {key: datetime.fromisoformat(document[key]) for key in ("at", "until") if key in document}
        return cls(**{**document, **times}, end_unknown=end_unknown)

    def as_json(self) -> dict[str, Any]:
        """One spelling for each record, so that a repeat can be told from a correction."""
        stated = {key: value for key, value in vars(self).items() if value and key != "end_unknown"}
        return {key: time_text(value) if isinstance(value, datetime) else value for key, value in stated.items()}


def time_text(time: datetime) -> str:
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")


def seconds_of(time: date | None) -> float:
    """Since 1970. A day begins at 00:00 UTC, and None is a time that never comes."""
    if time is None:
        return math.inf
    return (time if isinstance(time, datetime) else datetime(time.year, time.month, time.day, tzinfo=UTC)).timestamp()


def load_record(record: Document) -> Record:
    written = as_json(record)
    problems = [*schema_problems("MaintenanceRecord", written), *_key_problems(written)]
    times = {}
    for key in ("at", "until"):
        if isinstance(written.get(key), str):
            try:
                times[key] = read_time(written[key])
            except ValueError as error:
                problems.append(InputProblem(f"/{key}", str(error)))
    if len(times) == 2 and times["until"] < times["at"]:
        detail = f"{time_text(times['until'])} is before `at`, which is {time_text(times['at'])}. Correct one of them."
        problems.append(InputProblem("/until", detail))
    refuse_any(problems)
    return Record(**{**written, **times, "description": written.get("description") or None})


def classify(record: Record, device: Mapping[str, Any] | None) -> str | None:
    """The class of a failure record, or None if neither it nor its device type settles that.

    Only diagnostics make a dangerous failure a detected one. Found in any other way, or in an unknown way, it counts
    as undetected.
    """
    if record.deleted or record.type != "failure":
        return None
    if record.classification:
        return record.classification
    code, effects = record.failure_mode or "", (device or {}).get("failure_modes", {})
    effect = _effect(code, effects)
    # SAP's "VLV 0010" may be the device's "0010", or another group's. So the bare number can only make it dangerous.
    if effect is None and (bare := code.rpartition(" ")[2]).isdigit() and _effect(bare, effects) == "dangerous":
        effect = "dangerous"
    if effect != "dangerous":
        return effect
    return "dangerous_detected" if record.detection == "diagnostics" else "dangerous_undetected"


def _effect(code: str, effects: Mapping[str, str]) -> str | None:
    if code in effects:
        return effects[code]
    alike = {effect for known, effect in effects.items() if known.strip().casefold() == code.strip().casefold()}
    return alike.pop() if code and len(alike) == 1 else None


def _key_problems(written: Mapping[str, Any]) -> Iterator[InputProblem]:
    if written.get("deleted") is True:
        return
    for key in ("type", "tag", "at"):
        if key not in written:
            yield InputProblem(f"/{key}", f"Required: add `{key}`. Only a deleted record may leave it out.")
    if written.get("type") not in (None, "failure"):
        for key in _FAILURE_KEYS:
            if key in written:
                yield InputProblem(
                    f"/{key}", f"Only a `failure` has a `{key}`. Send the failure as a record of its own."
                )


def read_time(text: str) -> datetime:
    match = _TIME.fullmatch(text.strip().upper())
    if not match:
        raise ValueError(f'{quoted(text)} is not an ISO 8601 time. Write "2026-03-02T08:00:00+01:00" or "2026-03-02".')
    if match["time"] and not match["offset"]:
        raise ValueError(f'{quoted(text)} has no time zone. Add its offset, such as "+01:00", or "Z" for UTC.')
    try:
        time = datetime.fromisoformat(match[0])
    except ValueError as error:
        raise ValueError(f"{quoted(text)} does not exist: {error}.") from None
    if time.year not in _YEARS:
        raise ValueError(f"{quoted(text)} is not between {_YEARS[0]} and {_YEARS[-1]}. Give the real date.")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def assess(
    record: Record, match: TagMatch, devices: Sequence[Mapping[str, Any]], now: datetime, of_equipment: bool
) -> StoredRecord:
    """The record with its class, what keeps it from counting, and what makes it doubtful.

    `devices` has the device types of the equipment that its tag names. `of_equipment` says whether the tag names or
    resembles any equipment, and not only a SIF.
    """
    classes = {classify(record, device) for device in devices or [{}]}
    classification = next((worst for worst in _WORST_FIRST if worst in classes), None)
    problems = [] if match.names or match.dismissed else ["unknown_tag"]
    if record.type == "failure" and not match.dismissed:
        if match.names and not devices and classification in (None, "dangerous_undetected"):
            problems.append("no_device")
        elif classification is None:
            problems.append("unclassified")
    doubts = []
    if classification not in ("safe", "no_effect") and record.type in BAD_NEWS and (match.names or match.resembles):
        found = {
            "resembles_equipment": bool(match.resembles),
            "unclear": record.type == UNCLEAR,
            "unclassified": record.type == "failure" and classification is None,
            "no_end": record.type == "failure" and record.until is None,
            "in_the_future": record.type == "failure" and seconds_of(record.at) > now.timestamp(),
        }
        doubts = [doubt for doubt, holds in found.items() if holds]
    elif record.type == "demand" and match.resembles:
        doubts = ["resembles_equipment"]
    elif record.type == "out_of_service" and of_equipment:
        doubts = ["not_a_shutdown"]
    return {
        "record": record.as_json(),
        "classification": classification,
        "problems": problems,
        "doubts": doubts,
        "equipment": match.names,
        "resembles": list(match.resembles),
    }
