"""The rate of spurious trips, which are shutdowns without a demand. All engines share it: see docs/methods.md."""

from typing import NamedTuple

from sifproof.engines.subset_sums import last_to_fail
from sifproof.model.sif import Element, Node, Sif, Subsystem


class _Trips(NamedTuple):
    safe: float
    detected: float  # dangerous detected failures that vote to trip
    tripped: float  # the share of time for which it votes to trip

    @property
    def rate(self) -> float:
        return self.safe + self.detected


def spurious_trip_rates(sif: Sif) -> tuple[float, list[float]]:
    """Spurious trips per hour of the SIF, and of each subsystem alone.

    A shared element that trips the SIF by itself is counted once.
    """
    alone, rest, by_subsystem = dict[Element, float](), 0.0, []
    for subsystem in sif.subsystems:
        sole = {e: _element(e, subsystem).rate for e in sif.shared_elements if _trips_alone(subsystem.node, e)}
        others = _node(subsystem.node, subsystem, set(sole)).rate
        by_subsystem.append(others + sum(sole.values()))
        rest += others
        alone |= {element: max(rate, alone.get(element, 0.0)) for element, rate in sole.items()}
    return rest + sum(alone.values()), by_subsystem


def _trips_alone(node: Node, element: Element) -> bool:
    if isinstance(node, Element):
        return node is element
    return sum(_trips_alone(member, element) for member in node.members) >= (1 if node.voting == "series" else node.k)


def _element(element: Element, subsystem: Subsystem) -> _Trips:
    safe, detected = element.data.lambda_s, element.data.lambda_dd * subsystem.trip_on_detected_failure
    return _Trips(safe, detected, (safe + detected) * element.mttr)


def _node(node: Node, subsystem: Subsystem, counted: set[Element]) -> _Trips:
    """A node's trip rates, without the elements in `counted`.

    In a series, or where K = 1, the members' rates add. Otherwise the rate is N·C(N - 1, K - 1)·((1 -
    β)λS)^K·MTTR^(K-1) + βλS, summed over the subsets of K for diverse channels.
    """
    if isinstance(node, Element):
        return _Trips(0.0, 0.0, 0.0) if node in counted else _element(node, subsystem)
    members = [_node(member, subsystem, counted) for member in node.members]
    total = _Trips(*map(sum, zip(*members, strict=True)))
    if node.voting == "series" or node.k == 1 or total.rate == 0:
        return total
    rates = [(1 - node.beta) * member.safe + (1 - node.beta_d) * member.detected for member in members]
    waiting = [min(rate * m.tripped / m.rate, 1.0) if rate else 0.0 for rate, m in zip(rates, members, strict=True)]
    safe = last_to_fail(waiting, rates, node.k - 1) + node.beta * total.safe / node.n
    detected = node.beta_d * total.detected / node.n
    return _Trips(safe, detected, (safe + detected) * total.tripped / total.rate)
