"""Which failures trip a SIF without a demand: a tree of votes over independent sources, common causes among them."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from sifproof.model.sif import Element, Group, Node, Sif, Subsystem

# "detected" is λDD where it trips, and "compared" the part of it that switches a 1oo2D channel out.
Kind = Literal["safe_undetected", "safe_detected", "detected", "compared"]


@dataclass(eq=False, slots=True)
class Source:
    """One kind of an element's failures, at a rate per hour. A shared element's stands in several places."""

    element: Element
    kind: Kind
    rate: float

    @property
    def hidden(self) -> bool:
        """Whether it stays until the next proof test."""
        return self.kind == "safe_undetected" and not self.element.safe_failures_announced


@dataclass(eq=False, slots=True)
class Vote:
    """It trips when `needed` of its members have, or on any of the `common` failures."""

    needed: int
    members: list["Vote | Source"]
    group: Group | None = None  # whose β applies
    common: list[Source] = field(default_factory=list)


def trip_votes(sif: Sif) -> list[Vote]:
    """The trip logic of each subsystem."""
    sources: dict[tuple[Element, Kind], Source] = {}

    def of(element: Element, rates: dict[Kind, float]) -> list[Vote | Source]:
        return [
            sources.setdefault((element, kind), Source(element, kind, rate)) for kind, rate in rates.items() if rate
        ]

    def build(node: Node, subsystem: Subsystem) -> Vote:
        if isinstance(node, Element):
            data, detected = node.data, node.data.lambda_dd * subsystem.trips_on(node)
            return Vote(
                1, of(node, {"safe_undetected": data.lambda_su, "safe_detected": data.lambda_sd, "detected": detected})
            )
        if (efficiency := node.comparison_efficiency) is None:
            members: list[Vote | Source] = [build(member, subsystem) for member in node.members]
            return Vote(1, members) if node.voting == "series" or node.n == 1 else Vote(node.k, members, node)
        both = Vote(2, [], node)
        for member in node.members:
            rates = ((e, e.data.lambda_sd, efficiency * e.data.lambda_dd) for e in member.elements)
            both.members.append(
                Vote(1, [s for e, sd, dd in rates for s in of(e, {"safe_detected": sd, "compared": dd})])
            )
        return Vote(1, [*(s for e in node.elements for s in of(e, {"safe_undetected": e.data.lambda_su})), both])

    votes = [build(subsystem.node, subsystem) for subsystem in sif.subsystems]
    alone = (
        {source for vote in votes for source in sources_of(vote) if given(vote, source) is None}
        if sif.shared_elements
        else set()
    )
    for vote in votes:
        _take_common_shares(vote, alone)
    return votes


def sources_of(part: Vote | Source) -> list[Source]:
    """The elements' own sources, each at every one of its places."""
    found, pending = [], [part]
    while pending:
        if isinstance(part := pending.pop(), Source):
            found.append(part)
        else:
            pending += part.members[::-1]
    return found


def repeated(part: Vote | Source) -> list[Source]:
    """The sources that have several places in it."""
    places = sources_of(part)
    if len(set(places)) == len(places):
        return []
    return [source for source, count in Counter(places).items() if count > 1]


def given(part: Vote | Source, tripped: Source) -> Vote | Source | None:
    """What it still takes to trip once that source has, or None if it takes nothing more."""
    if isinstance(part, Source):
        return None if part is tripped else part
    members = [left for member in part.members if (left := given(member, tripped)) is not None]
    needed = part.needed - (len(part.members) - len(members))
    return Vote(needed, members, part.group, part.common) if needed > 0 else None


def _take_common_shares(vote: Vote, alone: set[Source]) -> None:
    """Move the share β of the sources' rates into each vote's common failures, outer votes first.

    A source that trips the vote by itself keeps its whole rate, so that 1ooN is N·λS, and so does one that stands in
    several of its members.
    """
    if vote.group:
        shared = repeated(vote)
        for source, weight in _weights(vote):
            if weight < 1 and source not in shared and source not in alone:
                common = source.rate * vote.group.beta_of(source.element, source.kind in ("detected", "compared"))
                vote.common.append(Source(source.element, source.kind, weight * common))
                source.rate -= common
    for member in vote.members:
        if isinstance(member, Vote):
            _take_common_shares(member, alone)


def _weights(part: Vote | Source) -> list[tuple[Source, float]]:
    """Each source's weight in a common rate, which is 1 if it trips the part by itself.

    One event strikes all the channels of a vote, so its rate is their mean. Parts in series have an event each.
    """
    if isinstance(part, Source):
        return [(part, 1.0)]
    members = [_weights(member) for member in part.members]
    if part.needed > 1:
        return [(source, weight / len(members)) for member in members for source, weight in member]
    struck = sum(any(weight < 1 for _, weight in member) for member in members) if part.group else 1
    return [(source, weight if weight == 1 else weight / struck) for member in members for source, weight in member]
