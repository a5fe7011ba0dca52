"""Which device type each piece of equipment was, and when. Times are seconds since 1970.

An hour of one piece of equipment counts once, and no renaming, retiring or restoring adds past hours.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sifproof.plant.places import Places, successors
from sifproof.plant.spans import union, without
from sifproof.plant.tags import tag_key
from sifproof.wording import listing


@dataclass(frozen=True)
class Placement:
    """A time for which a tag stood in a SIF with these device types. The times are those of the SIF's revisions."""

    sif: str
    key: str
    devices: tuple[str, ...]
    since: float
    until: float | None
    backdated: bool  # it came with the SIF's first registration, and so counts from `commissioned`
    commissioned: float | None  # as the SIF's latest revision has it

    @property
    def end(self) -> float:
        return math.inf if self.until is None else self.until


class Installation(NamedTuple):
    device: str
    start: float
    end: float  # infinite while it lasts


class Ledger:
    """The placements of some SIFs, and every other placement of their tags, to follow revisions through."""

    def __init__(self, placements: Iterable[Placement]) -> None:
        self.of_sif: dict[str, list[Placement]] = {}
        # The device types of each known tag, or None once it has been moved, retired or given another type.
        self._unchanged: dict[str, tuple[str, ...] | None] = {}
        for placement in placements:
            self.of_sif.setdefault(placement.sif, []).append(placement)
            self._note(placement)

    def revise(self, sif: str, before: Places | None, after: Places, commissioned: float | None, now: float) -> None:
        """Follow one revision. `before` is None at a first registration, and `after` is empty at a retirement."""
        wanted = {tag_key(place.tag): place.devices for place in after.values() if place.tag}
        placements = []
        for old in self.of_sif.get(sif, ()):
            if old.until is None and wanted.get(old.key) == old.devices:
                del wanted[old.key]
            elif old.until is None:
                old = replace(old, until=now)
            placements.append(replace(old, commissioned=commissioned) if after else old)
        for old_position, position in successors(before or {}, after).items():
            # Of no length. It says of which type a failure is that lies under the new tag, and before this revision.
            key, earlier = tag_key(after[position].tag), (before or {})[old_position]
            if key and key not in self._unchanged and earlier.devices not in ((), after[position].devices):
                placements.append(Placement(sif, key, earlier.devices, now, now, False, commissioned))
        for key, devices in wanted.items():
            backdated = before is None and self._unchanged.get(key, devices) == devices
            placements.append(Placement(sif, key, devices, now, None, backdated, commissioned))
        self.of_sif[sif] = placements
        for placement in placements:
            self._note(placement)

    def _note(self, placement: Placement) -> None:
        same = self._unchanged.get(placement.key, placement.devices) == placement.devices
        self._unchanged[placement.key] = (
            placement.devices if same and placement.backdated and placement.until is None else None
        )


def installations_of(placements: Sequence[Placement]) -> list[Installation]:
    """The service of one piece of equipment by device type. While SIFs disagree on its type, it counts for neither."""
    spans = {
        (one.devices, (one.commissioned if one.backdated else max(one.since, one.commissioned), one.end))
        for one in placements
        if one.commissioned is not None
    }
    stated = {(one.devices, (-math.inf if one.backdated else one.since, one.end)) for one in placements if one.devices}
    found = [
        Installation(device, *span)
        for device in {device for devices, _ in spans for device in devices}
        for span in without(
            union(span for devices, span in spans if device in devices),
            (span for devices, span in stated if device not in devices),
        )
    ]
    return sorted(found, key=lambda installation: (installation.start, installation.device))


def devices_at(placements: Sequence[Placement], time: float) -> set[str]:
    """The types that a failure at this time counts against: those in place, else the last before, else the first."""
    begun = [one for one in placements if one.backdated or one.since <= time]
    if not begun:
        begun = sorted(placements, key=lambda one: (one.since, one.end))[:1]
    last = max((one.end for one in begun), default=0.0)
    return {device for one in begun if one.end > time or one.end == last for device in one.devices}


def conflicts_of(placements: Sequence[Placement], stated: Sequence[Installation] | None, now: float) -> list[str]:
    """A sentence for each way in which the present types of one piece of equipment disagree."""
    users: dict[tuple[str, ...], list[str]] = {}
    for one in placements:
        if one.until is None and one.devices:
            users.setdefault(one.devices, []).append(one.sif)
    uses = [f"{' with '.join(devices)} in {listing(sorted(sifs))}" for devices, sifs in sorted(users.items())]
    conflicts = [f"It is {', and '.join(uses)}."] if len(users) > 1 else []
    installed = {one.device for one in stated or () if one.start <= now < one.end}
    if installed and any(set(devices) != installed for devices in users):
        conflicts.append(f"Its `installations` say {listing(sorted(installed))}, but it is {', and '.join(uses)}.")
    return conflicts


def overlapping(stated: Sequence[Installation], placements: Sequence[Placement]) -> list[int]:
    """The indexes of those that overlap an earlier one. Only a channel's types may stand side by side."""
    together = [set(placement.devices) for placement in placements]
    return [
        index
        for index, one in enumerate(stated)
        if any(
            one.start < other.end
            and other.start < one.end
            and (one.device == other.device or not any({one.device, other.device} <= types for types in together))
            for other in stated[:index]
        )
    ]
