"""What one piece of equipment adds to the evidence on each device type. Times are seconds since 1970."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from sifproof.document.loading import load_device
from sifproof.plant.field_hours import Installation, Placement, devices_at, installations_of
from sifproof.plant.records import UNCLEAR, Record, classify, seconds_of
from sifproof.plant.spans import without

Count = Literal[
    "tags",
    "seconds",  # of installations that have ended, less the starts of those that last
    "lasting",  # installations, each of which adds the present time to `seconds`
    "failures",  # dangerous and undetected
    "unclassified",
    "unplaced",  # failures under a tag that takes in several elements
    "endless",  # dangerous failures with no recorded end
    "untimely",  # counted failures from outside the counted hours
    "future",
    "undated",  # tags with no hours for want of `commissioned`
    "retired",  # seconds of the tags that no SIF has any more
]
# Whole numbers, so that a device's total can follow its tags by adding and subtracting, and never drift.
Counts = Counter[Count]


@dataclass
class Tally:
    counts: Counts = field(default_factory=Counter)
    records: list[str] = field(default_factory=list)  # the failures that are counted
    holds_until: float = math.inf  # when the clock alone changes it


@dataclass(frozen=True)
class Equipment:
    """What the register knows of one tag."""

    placements: Sequence[Placement]
    installations: Sequence[Installation] | None  # as a user stated them, which overrides the placements
    covers: frozenset[str]  # the device types of the elements that it takes in, or once did
    records: Sequence[Record]

    @property
    def device_ids(self) -> set[str]:
        placed = {device for placement in self.placements for device in placement.devices}
        return placed | self.covers | {installation.device for installation in self.installations or ()}

    @property
    def retired(self) -> bool:
        return all(placement.until is not None for placement in self.placements)

    @property
    def service(self) -> list[Installation]:
        """An installation that is stated without an end gains no hours while no SIF has the tag any more."""
        if self.installations is None:
            return installations_of(self.placements)
        placed = [(one.since, one.end) for one in self.placements]
        absent = without([(min(placed)[0], math.inf)], placed) if placed else []
        return [
            Installation(device, *span)
            for device, start, end in self.installations
            for span in without([(start, end)], absent if end == math.inf else ())
        ]


def device_hours(counts: Counts, now: float) -> float:
    return max(counts["seconds"] + counts["lasting"] * now, 0) / 3600


def tallies_of(equipment: Equipment, devices: Mapping[str, Mapping[str, Any]], now: float) -> dict[str, Tally]:
    """By device id. `devices` has the documents of `equipment.device_ids`."""
    tallies: dict[str, Tally] = defaultdict(Tally)
    stated = equipment.installations
    placed = {device for one in equipment.placements for device in one.devices if one.since != one.until}
    for device in placed if stated is None else {one.device for one in stated}:
        tallies[device].counts["tags"] = 1
    if stated is None:
        for device in placed - {d for one in equipment.placements if one.commissioned is not None for d in one.devices}:
            tallies[device].counts["undated"] = 1
    observed = [one._replace(start=max(one.start, observed_since(devices[one.device]))) for one in equipment.service]
    for device, start, end in observed:
        _add_service(tallies[device], start, end, now)
        if equipment.retired:
            tallies[device].counts["retired"] += math.ceil(max(min(end, now) - start, 0))

    renewals = [seconds_of(record.at) for record in equipment.records if record.type == "replacement"]
    for record in (record for record in equipment.records if record.type in ("failure", UNCLEAR)):
        time = seconds_of(record.at)
        owners = devices_at(equipment.placements, time) if stated is None else _installed_at(stated, time)
        for device in owners or equipment.device_ids:
            tally, kind = tallies[device], classify(record, devices[device])
            if kind in ("safe", "no_effect"):
                continue
            if time > now:
                tally.counts["future"] += 1
                tally.holds_until = min(tally.holds_until, time)
            elif not owners:
                tally.counts["unplaced"] += kind != "dangerous_detected"
            elif kind is None:
                tally.counts["unclassified"] += 1
            else:
                renewal = min((at for at in renewals if at >= time), default=math.inf)
                if record.until is None and renewal > now:
                    tally.counts["endless"] += 1
                    tally.holds_until = min(tally.holds_until, renewal)
                if kind == "dangerous_undetected":
                    tally.records.append(record.id)
                    tally.counts["failures"] += 1
                    tally.counts["untimely"] += device not in _installed_at(observed, time)
    return tallies


def observed_since(device: Mapping[str, Any]) -> float:
    stated = "observed_since" in device.get("field_data", {})
    return seconds_of(load_device(device)["field_data"]["observed_since"]) if stated else -math.inf


def _installed_at(installations: Sequence[Installation], time: float) -> set[str]:
    return {device for device, start, end in installations if start <= time <= end}


def _add_service(tally: Tally, start: float, end: float, now: float) -> None:
    if start > now:
        tally.holds_until = min(tally.holds_until, start)
    elif end > now:
        tally.counts.update({"seconds": -math.ceil(start), "lasting": 1})
        tally.holds_until = min(tally.holds_until, end)
    else:
        tally.counts["seconds"] += max(math.floor(end) - math.ceil(start), 0)
