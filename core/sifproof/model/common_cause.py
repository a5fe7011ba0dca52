"""Common cause failures by the β-factor model.

Source: Śliwiński, "Integrity level verification for safety-related functions": equation 6 scales β by the vote,
equations 9 and 10 split a rate, and equations 15 to 19 take the mean rate of diverse channels.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from sifproof.model.failure_modes import DETECTED, FailureMode, ModeKind
from sifproof.model.schedule import all_renewed, merged
from sifproof.model.sif import Element, Group

_VOTES = [(1, 2), (1, 3), (2, 3), (1, 4), (2, 4), (3, 4), (1, 5), (2, 5), (3, 5), (4, 5)]
BETA_SCALING = {
    # IEC 61508-6:2010, table D.5. Śliwiński reprints it as his table 1, with a misprint for 4oo5.
    "iec": dict(zip(_VOTES, [1, 0.5, 1.5, 0.3, 0.6, 1.75, 0.2, 0.4, 0.8, 2], strict=True)),
    # SINTEF's PDS method, from secondary sources: not checked against the PDS Method Handbook.
    "pds": dict(zip(_VOTES, [1, 0.5, 2, 0.3, 1.1, 2.8, 0.2, 0.8, 1.6, 3.6], strict=True)),
}


class CommonEvent(NamedTuple):
    """A failure that strikes all `contributors` at once: the elements at one `position` of a vote's channels."""

    position: int
    contributors: tuple[Element, ...]
    mode: FailureMode


def take_common_share(group: Group, modes: dict[Element, dict[ModeKind, FailureMode]]) -> list[CommonEvent]:
    """Move the share β of the members' rates out of `modes` and into the group's common events."""
    events = []
    for position, elements in enumerate(_lined_up(group)):
        for kind in sorted({kind for element in elements for kind in modes[element]}):
            # An uncompared failure of one channel fails its 1oo2D already.
            if kind == "uncompared" and group.comparison_efficiency is not None:
                continue
            own = {element: modes[element][kind] for element in elements if kind in modes[element]}
            common = 0.0
            for element, mode in own.items():
                beta = group.beta_of(element, kind in DETECTED)
                common += beta * mode.rate
                if (left := mode.times(1 - beta)).rate:
                    modes[element][kind] = left
                else:
                    del modes[element][kind]
            if rate := common / group.n:
                events.append(CommonEvent(position, tuple(own), _common_mode(list(own.values()), rate)))
    return events


def _lined_up(group: Group) -> list[list[Element]]:
    """For each position in a channel, the element that each member has there.

    One that stands in several members is left out, since it is a common cause already.
    """
    channels: list[Sequence[Element]] = [member.elements for member in group.members]
    if sum(map(len, channels)) > len(group.elements):
        places = Counter(element for channel in channels for element in channel)
        channels = [[element for element in channel if places[element] == 1] for channel in channels]
    return [[element for element in row if element] for row in zip_longest(*channels)]


def _common_mode(modes: list[FailureMode], rate: float) -> FailureMode:
    if all(mode[2:] == modes[0][2:] for mode in modes[1:]):
        return FailureMode(modes[0].kind, rate, *modes[0][2:])
    # Only the least tested contributors reveal it, so that one often-tested channel does not hide the others.
    longest = max(mode.interval for mode in modes)
    return FailureMode(
        kind=modes[0].kind,
        rate=rate,
        repair_time=max(mode.repair_time for mode in modes),
        interval=longest,
        tests=merged(mode.tests for mode in modes if mode.interval >= longest * (1 - 1e-9)),
        detection_probability=min(mode.detection_probability for mode in modes),
        in_pfh=any(mode.in_pfh for mode in modes),
        overhauls=all_renewed(mode.overhauls for mode in modes),
    )
