"""The second limit: architectural constraints (IEC 61508-2, 7.4.4, and IEC 61511-1, 11.4)."""

from bisect import bisect
from typing import NamedTuple

from sifproof.constants import ROUNDING
from sifproof.model.sif import Element, Node, Sif, Subsystem
from sifproof.verdict.bands import HIGHEST_SIL
from sifproof.verdict.fault_tolerance import fault_tolerance, faults_to_fail, stands_twice
from sifproof.verdict.limit import SilLimit
from sifproof.wording import listing, percent

_SFF_ROWS = (0.6, 0.9, 0.99)
# IEC 61508-2, tables 2 and 3: by SFF row, then by fault tolerance 0, 1, 2.
_ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
_LEAST_TYPE_B_COVERAGE = 0.6


class _Level(NamedTuple):
    sil: int
    weakest: Element


def architecture_limit(sif: Sif, subsystem: Subsystem) -> SilLimit:
    return _route_1h(subsystem) if subsystem.architecture_route == "route_1h" else _by_tolerance(sif, subsystem)


def _route_1h(subsystem: Subsystem) -> SilLimit:
    sil, weakest = _level(subsystem.node)
    data = weakest.data
    cause = f"{subsystem.name} has a fault tolerance of {fault_tolerance(subsystem.node)}"
    if data.type and data.safe_failure_fraction is not None:
        cause += f", and {weakest.name} is type {data.type} with an SFF of {percent(data.safe_failure_fraction)}"
    cause += f". {_more_tolerance(subsystem)}, or use an element with a higher SFF."
    elements = subsystem.node.elements
    missing = {
        "`type` (A or B)": [element.name for element in elements if not element.data.type],
        "`sff`, or failure rates above 0,": [e.name for e in elements if e.data.safe_failure_fraction is None],
    }
    return SilLimit(sil, cause, missing)


def _level(node: Node) -> _Level:
    if isinstance(node, Element):
        sff = node.data.safe_failure_fraction
        if sff is None or not node.data.type:
            return _Level(HIGHEST_SIL, node)
        row = bisect(_SFF_ROWS, sff + ROUNDING)
        return _Level(_ROUTE_1H[node.data.type][row][min(node.data.hft, 2)], node)
    # The best channel counts only if enough others are as good to carry the vote.
    levels = {member: _level(member) for member in node.members}
    shared = stands_twice(node) if node.redundant else []
    sil, weakest = sorted((levels[member] for member in node.members), key=lambda level: -level.sil)[node.k - 1]
    tolerance = node.n - node.k
    if shared:
        # Only what the vote adds to that channel's own tolerance, which is in its level already.
        own = max(faults_to_fail(member) for member, level in levels.items() if level.sil == sil)
        tolerance = min(tolerance, faults_to_fail(node) - own)
    bounds = [_Level(min(max(sil + tolerance, 0), HIGHEST_SIL), weakest)]
    # A shared element's own fault tolerance is in its level already, and must not count again as the vote's.
    bounds += [_Level(_level(e).sil + faults_to_fail(node, e), e) for e in shared if e.data.hft]
    return min(bounds, key=lambda level: level.sil)


def _by_tolerance(sif: Sif, subsystem: Subsystem) -> SilLimit:
    tolerance, route = fault_tolerance(subsystem.node), subsystem.architecture_route
    poorly_covered: list[str] = []
    unknown: list[str] = []
    for element in subsystem.node.elements:
        coverage = element.data.diagnostic_coverage
        if element.data.type != "A" and (coverage is None or coverage < _LEAST_TYPE_B_COVERAGE - ROUNDING):
            (poorly_covered if element.data.type and coverage is not None else unknown).append(element.name)
    missing = {"`type` (A or B), and for type B the diagnostic coverage,": unknown}
    if poorly_covered:
        cause = f"`{route}` needs 60 % diagnostic coverage of a type B element, and that of {listing(poorly_covered)} "
        return SilLimit(0, cause + "is lower. Add diagnostics, or use `route_1h`.", missing)
    sil = min(tolerance + 2, HIGHEST_SIL) if tolerance or sif.low_demand else 1
    cause = f"{subsystem.name} has a fault tolerance of {tolerance} under `{route}`. {_more_tolerance(subsystem)}."
    return SilLimit(sil, cause, missing)


def _more_tolerance(subsystem: Subsystem) -> str:
    if shared := stands_twice(subsystem.node):
        return f"Give each channel its own {listing(element.name for element in shared)}"
    return "Add a redundant channel"
