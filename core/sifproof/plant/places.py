"""The places of a SIF that equipment stands in, and how they carry over from one revision to the next."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from sifproof.document.rules import device_ids, voting_of
from sifproof.model.sif import Element, Group, Sif
from sifproof.plant.tags import tag_key


class Place(NamedTuple):
    """An element, or a tagged channel. Its position is the indexes that lead to it, such as "2/0"."""

    tag: str  # "" for an element that has none
    devices: tuple[str, ...]  # the element's, or those of a channel's elements that have no nearer tag
    covers: tuple[str, ...]  # every device in it


class FormerTag(NamedTuple):
    """A tag that a revision took out of a SIF. Its bad news stays with the place."""

    position: str
    left_at: float  # seconds since 1970


Places = Mapping[str, Place]


def places_of(document: Mapping[str, Any]) -> dict[str, Place]:
    """By position, from a valid SIF document. A shared element stands at the place that defines it."""
    return {p: place for index, node in enumerate(document["subsystems"]) for p, place in _places(node, str(index), "")}


def elements_at(sif: Sif, position: str) -> tuple[Element, ...]:
    first, *others = map(int, position.split("/"))
    node = sif.subsystems[first].node
    for index in others:
        assert isinstance(node, Group)
        node = node.members[index]
    return node.elements


def successors(before: Places, after: Places) -> dict[str, str]:
    """For each position before a revision, the position that carries it on. One that is gone has none.

    A tag keeps its place wherever it moves. A place whose tag has gone passes to a new one: at the same position with
    the same devices if there is one, else with the same devices, else at the same position, else the next that is free.
    """
    by_tag = {tag_key(place.tag): position for position, place in after.items() if place.tag}
    moved = {old: by_tag[tag_key(place.tag)] for old, place in before.items() if tag_key(place.tag) in by_tag}
    free = [position for position in after if position not in moved.values()]
    for same_position, same_devices in ((True, True), (False, True), (True, False), (False, False)):
        for old in (position for position in before if position not in moved):
            for new in free:
                if (new == old or not same_position) and (after[new].covers == before[old].covers or not same_devices):
                    moved[old] = new
                    free.remove(new)
                    break
    return moved


def former_tags(before: Places, after: Places, former: Mapping[str, FormerTag], now: float) -> dict[str, FormerTag]:
    """The SIF's former tags after a revision, by `tag_key`."""
    moved, present = successors(before, after), {tag_key(place.tag) for place in after.values()}
    leaving = {**former, **{tag_key(place.tag): FormerTag(old, now) for old, place in before.items() if place.tag}}
    return {
        key: FormerTag(moved[position], left_at)
        for key, (position, left_at) in leaving.items()
        if key not in present and position in moved
    }


def _places(node: Mapping[str, Any], position: str, given_tag: str) -> Iterator[tuple[str, Place]]:
    if "same_as" in node:
        return
    covers = tuple(device_ids({"each": node}))
    if "voting" not in node:
        yield position, Place(node.get("tag", given_tag), covers, covers)
        return
    voting = voting_of(node)
    assert voting
    members, tags = node.get("members") or [node["each"]] * voting.n, node.get("tags", [""] * voting.n)
    inner = [
        found for index in range(voting.n) for found in _places(members[index], f"{position}/{index}", tags[index])
    ]
    if given_tag:
        tagged = tuple(f"{at}/" for at, place in inner if place.tag)
        own = {device for at, place in inner if not f"{at}/".startswith(tagged) for device in place.devices}
        yield position, Place(given_tag, tuple(sorted(own)), covers)
    yield from inner
