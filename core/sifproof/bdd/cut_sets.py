"""Minimal cut sets, held in a zero-suppressed diagram so that they are never listed in full."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from sifproof import limits
from sifproof.bdd.diagram import Diagram
from sifproof.bdd.managers import capacities, flatten

# A set costs the sum of -log(probability) over its variables.
_COST_OF_IMPOSSIBLE = 1e6  # finite, to tell a set that cannot occur from no set at all
_COST_OF_LENGTH = 1e-12  # of two sets that are equally probable, the shorter comes first


@dataclass(frozen=True)
class CutSets:
    """A family of minimal cut sets. Each path from the root to node 1 is a set: the variables where it takes `high`."""

    family: Diagram

    @cached_property
    def count(self) -> int:
        return self.weighted_count([1] * (int(self.family.variable.max()) + 1))

    def weighted_count(self, weights: Sequence[int]) -> int:
        """The count if each variable stood for `weights[variable]` alternatives."""
        family = self.family
        counts = np.zeros(len(family), dtype=object)  # Python's integers, which never overflow
        counts[1] = 1
        for variable, nodes in family.levels():
            counts[nodes] = counts[family.high[nodes]] * weights[variable] + counts[family.low[nodes]]
        return int(counts[family.root])

    def most_probable(self, probabilities: Sequence[float], n: int) -> list[tuple[int, ...]]:
        """The `n` sets with the largest product of probabilities, best first."""
        family = self.family
        costs = [(-math.log(p) if p > 0 else _COST_OF_IMPOSSIBLE) + _COST_OF_LENGTH for p in probabilities]
        cheapest = self._cheapest_below(costs)
        found: list[tuple[int, ...]] = []
        # Each round follows one cheapest path to its end and queues the turns not taken, so ties cost nothing.
        turns: list[tuple[float, tuple[int, ...], float, int]] = [(0.0, (), 0.0, family.root)] if family.root else []
        while turns and len(found) < n:
            _, chosen, spent, node = heapq.heappop(turns)
            while node > 1:
                variable, high, low = int(family.variable[node]), int(family.high[node]), int(family.low[node])
                with_it = spent + costs[variable]
                best, other = sorted(
                    [
                        (with_it + cheapest[high], (*chosen, variable), with_it, high),
                        (spent + cheapest[low], chosen, spent, low),
                    ]
                )
                if other[-1]:
                    heapq.heappush(turns, other)
                _, chosen, spent, node = best
            found.append(chosen)
        return sorted(found, key=lambda cut_set: -math.prod(probabilities[variable] for variable in cut_set))

    def lowest_orders(self) -> dict[int, int]:
        """For each variable that is in any set, the size of the smallest one that holds it."""
        family = self.family
        below = self._cheapest_below([1.0] * (int(family.variable.max()) + 1))
        above = np.full(len(family), np.inf)
        above[family.root] = 0
        orders = {}
        for variable, nodes in reversed(list(family.levels())):
            orders[variable] = int((above[nodes] + 1 + below[family.high[nodes]]).min())
            np.minimum.at(above, family.high[nodes], above[nodes] + 1)
            np.minimum.at(above, family.low[nodes], above[nodes])
        return orders

    def _cheapest_below(self, costs: Sequence[float]) -> NDArray[np.float64]:
        family = self.family
        cheapest = np.zeros(len(family))
        cheapest[0] = np.inf
        for variable, nodes in family.levels():
            cheapest[nodes] = np.minimum(cheapest[family.high[nodes]] + costs[variable], cheapest[family.low[nodes]])
        return cheapest


def minimal_cut_sets(diagram: Diagram) -> CutSets:
    """The minimal cut sets of a coherent function, after Rauzy, "New algorithms for fault trees analysis" (1993).

    A node's sets are those of its low child, and its variable joined to each other set of its high child.
    """
    # OxiDD aborts if a manager's variables alone do not fit, and each takes two nodes.
    least_nodes = 2 * len(np.unique(diagram.variable))
    for nodes, cache in (size for size in capacities() if size[0] > least_nodes):
        with suppress(DDMemoryError):
            return CutSets(_minimal_family(ZBDDManager(nodes, cache, 1), diagram))
    raise limits.DIAGRAM_NODES.exceeded()


def _minimal_family(manager: ZBDDManager, diagram: Diagram) -> Diagram:
    variables = [variable for variable, _ in diagram.levels()][::-1]
    singleton = dict(zip(variables, map(manager.singleton, manager.add_vars(len(variables))), strict=True))
    sets = [manager.empty(), manager.base()]
    for variable, high, low in diagram.nodes():
        sets.append(singleton[variable].make_node(sets[high] - sets[low], sets[low]))
    return flatten(sets[diagram.root], variables)
