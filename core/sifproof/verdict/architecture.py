"""The second limit: architectural constraints (IEC 61508-2, 7.4.4, and IEC 61511-1, 11.4)."""

from bisect import bisect
from collections.abc import Iterator, Mapping
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from sifproof.constants import ROUNDING
from sifproof.model.diagnostics import credited_data
from sifproof.model.sif import Element, FailureData, Group, Node, Sif, Subsystem, walk
from sifproof.verdict.bands import HIGHEST_SIL
from sifproof.verdict.fault_tolerance import fault_tolerance, fault_tolerances, faults_to_fail, stands_twice
from sifproof.verdict.limit import SilLimit
from sifproof.wording import listing, percent

_SFF_ROWS = (0.6, 0.9, 0.99)
# IEC 61508-2, tables 2 and 3: by SFF row, then by fault tolerance 0, 1, 2.
_ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
_LEAST_TYPE_B_COVERAGE = 0.6

Judged = Mapping[Element, FailureData]  # the elements that a route judges, with the data that earns credit


class _Level(NamedTuple):
    sil: int
    weakest: Element


def architecture_limit(sif: Sif, subsystem: Subsystem) -> SilLimit:
    """The lowest limit by any of the subsystem's routes."""
    data, limits = credited_data(sif), []
    for route, elements in _judged_by_route(subsystem).items():
        judged = {element: data[element] for element in elements}
        limits.append(
            _route_1h(sif, subsystem, judged) if route == "route_1h" else _by_tolerance(sif, subsystem, route, judged)
        )
    if len(limits) == 1:
        return limits[0]
    missing: dict[str, list[str]] = {}
    for limit in limits:
        for what, names in limit.missing.items():
            missing.setdefault(what, []).extend(names)
    return replace(min(limits, key=lambda limit: limit.bound), missing=missing)


def _judged_by_route(subsystem: Subsystem) -> dict[str, list[Element]]:
    """Each route with its elements. Channels that differ in route can't lend each other tolerance, so take both."""
    elements = subsystem.node.elements
    used = sorted(set(map(subsystem.route_of, elements)))
    if len(used) == 1:
        return {used[0]: list(elements)}
    routes = {element: {subsystem.route_of(element)} for element in elements}
    for vote in walk(subsystem.node):
        if isinstance(vote, Group) and vote.voting != "series":
            channels = {frozenset(map(subsystem.route_of, member.elements)) for member in vote.members}
            for element in vote.elements if len(channels) > 1 else ():
                routes[element].update(*channels)
    return {route: [element for element in elements if route in routes[element]] for route in used}


def _route_1h(sif: Sif, subsystem: Subsystem, judged: Judged) -> SilLimit:
    sil, weakest = _level(subsystem.node, judged)
    data, remedy = judged.get(weakest, weakest.data), _more_tolerance(sif, subsystem)
    cause = f"{subsystem.name} has a fault tolerance of {fault_tolerances(sif)[sif.subsystems.index(subsystem)]}"
    if data.type and (sff := data.safe_failure_fraction) is not None:
        cause += f", and {weakest.name} is type {data.type} with an SFF of {percent(sff)}"
        cause += "" if data is weakest.data else ", as its diagnostics earn no credit"
        if _level(weakest, judged).sil < _ROUTE_1H[data.type][-1][min(data.hft, 2)]:
            remedy += ", or use an element with a higher SFF"
    missing = {
        "`type` (A or B)": [element.name for element, data in judged.items() if not data.type],
        "`sff`, or failure rates above 0,": [
            e.name for e, data in judged.items() if data.safe_failure_fraction is None
        ],
    }
    return SilLimit(sil, f"{cause}.", missing, f"{remedy}.")


def _level(node: Node, judged: Judged) -> _Level:
    if isinstance(node, Element):
        data = judged.get(node)
        if data is None or (sff := data.safe_failure_fraction) is None or not data.type:
            return _Level(HIGHEST_SIL, node)
        return _Level(_ROUTE_1H[data.type][bisect(_SFF_ROWS, sff + ROUNDING)][min(data.hft, 2)], node)
    # The best channel counts only if enough others are as good to carry the vote.
    levels = {member: _level(member, judged) for member in node.members}
    ranked = sorted([levels[member] for member in node.members], key=attrgetter("sil"), reverse=True)
    if not node.redundant:
        return ranked[-1]
    (sil, weakest), tolerance, shared = ranked[node.k - 1], node.n - node.k, stands_twice(node)
    if shared:
        # Only what the vote adds to that channel's own tolerance, which is in its level already.
        own = max(faults_to_fail(member) for member, level in levels.items() if level.sil == sil)
        tolerance = min(tolerance, faults_to_fail(node) - own)
    bounds = [_Level(min(max(sil + tolerance, 0), HIGHEST_SIL), weakest)]
    # A shared element's own fault tolerance is in its level already, and must not count again as the vote's.
    bounds += [_Level(_level(e, judged).sil + faults_to_fail(node, e), e) for e in shared if e.data.hft]
    return min(bounds, key=lambda level: level.sil)


def _by_tolerance(sif: Sif, subsystem: Subsystem, route: str, judged: Judged) -> SilLimit:
    tolerance = min(_tolerances(subsystem.node, judged))
    poorly_covered: list[Element] = []
    unknown: list[Element] = []
    for element, data in judged.items():
        coverage = data.diagnostic_coverage
        if data.type != "A" and (coverage is None or coverage < _LEAST_TYPE_B_COVERAGE - ROUNDING):
            (poorly_covered if data.type and coverage is not None else unknown).append(element)
    missing = {"`type` (A or B), and for type B the diagnostic coverage,": [element.name for element in unknown]}
    if poorly_covered:
        names = listing(element.name for element in poorly_covered)
        cause = f"`{route}` needs 60 % diagnostic coverage of a type B element, and that of {names} is lower"
        if any(judged[element] is not element.data for element in poorly_covered):
            return SilLimit(0, f"{cause}, as diagnostics earn no credit here.", missing)
        return SilLimit(0, f"{cause}.", missing, "Add diagnostics, or use `route_1h`.")
    sil = min(tolerance + 2, HIGHEST_SIL) if tolerance or sif.low_demand else 1
    cause = f"{subsystem.name} has a fault tolerance of {tolerance} under `{route}`."
    return SilLimit(sil, cause, missing, f"{_more_tolerance(sif, subsystem)}.")


def _tolerances(node: Node, judged: Judged) -> Iterator[int]:
    """The real fault tolerance of each part in series that holds a judged element."""
    if isinstance(node, Group) and not node.redundant:
        for member in node.members:
            yield from _tolerances(member, judged)
    elif any(element in judged for element in node.elements):
        yield fault_tolerance(node)


def _more_tolerance(sif: Sif, subsystem: Subsystem) -> str:
    if sif.shared_elements and (shared := stands_twice(subsystem.node)):
        return f"Give each channel its own {listing(element.name for element in shared)}"
    return "Add a redundant channel"
