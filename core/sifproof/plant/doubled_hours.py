"""Hours that may count twice, because one piece of equipment may have been registered under two tags.

Nothing tells a plant that was registered again under new tags from a second plant. So both tags' hours count, and
those of the tag that has gone are doubtful until a user says which it was.
"""

import math
from collections import defaultdict
from collections.abc import Container, Mapping
from itertools import groupby

from sifproof.plant.field_tally import Equipment
from sifproof.plant.spans import Span, length_within, union


def doubled_hours(
    pieces: Mapping[str, Equipment], continued: Container[str], device: str, span: Span
) -> dict[str, float]:
    """By tag that no SIF has any more, its hours as `device` within `span` that a later tag counts too.

    `continued` has the tags whose place went on under a new tag. They can only be a tag that then stood in their SIF.
    """
    service = {key: union((a, b) for name, a, b in one.service if name == device) for key, one in pieces.items()}
    registered = {key: min(p.since for p in one.placements) for key, one in pieces.items() if one.placements}
    arrivals: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for key, piece in pieces.items():
        for placement in piece.placements:
            arrivals[placement.sif].append((placement.since, key))
    doubled, later = {}, list[Span]()
    for _, group in groupby(sorted(registered, key=registered.__getitem__, reverse=True), registered.__getitem__):
        together = list(group)
        for key in (key for key in together if pieces[key].retired and not _ended_by_a_user(pieces[key])):
            followers = {new for p in pieces[key].placements for since, new in arrivals[p.sif] if since >= p.end}
            others = [one for new in followers - {key} for one in service[new]]
            others = union(others if key in continued else others + later)
            if seconds := sum(length_within(others, max(a, span[0]), min(b, span[1])) for a, b in service[key]):
                doubled[key] = seconds / 3600
        later = union([*later, *(one for key in together for one in service[key])])
    return doubled


def _ended_by_a_user(piece: Equipment) -> bool:
    return piece.installations is not None and all(one.end < math.inf for one in piece.installations)
