"""`cutset/exact`, the default engine: the time-dependent model, solved on a binary decision diagram.

PFDavg is the time mean of PFD(t), as in Śliwiński, "Integrity level verification for safety-related functions",
equation 2, but over the whole mission. In place of his sum over cut sets (equation 1), PFD(t) is exact: at each node of
the diagram, P = q·P(high) + (1 - q)·P(low), with q from `closed_forms`. docs/methods.md defines the model.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from sifproof.bdd import Formula, build_diagram
from sifproof.engines.cutset.closed_forms import unavailability
from sifproof.engines.figures import Array, Figures
from sifproof.engines.time_dependent import Method, Rows, Solution, mission_figures
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Sif

_FIRST_INNER_NODE = 2


def exact(sif: Sif) -> Figures:
    return mission_figures(failure_logic(sif), METHOD)


def _solve(formula: Formula, down: Rows, rates: Sequence[float]) -> Solution:
    """The formula's probability (one pass up the diagram) and each block's Birnbaum importance (one pass down)."""
    nodes, root = _nodes(formula)
    one = np.ones(down[0].shape)
    failed, gains = [np.zeros(one.shape), one], []

    def times(first: Array, second: Array) -> Array:
        return second if first is one else first if second is one else first * second

    for variable, high, low in nodes:
        gains.append(failed[high] - failed[low] if low else failed[high])
        failed.append(failed[low] + down[variable] * gains[-1] if low else times(down[variable], gains[-1]))

    reached = {root: one}
    birnbaum: dict[int, Array] = {}
    for node in range(root, _FIRST_INNER_NODE - 1, -1):
        variable, high, low = nodes[node - _FIRST_INNER_NODE]
        reach = reached.pop(node)
        _add(birnbaum, variable, times(reach, gains[node - _FIRST_INNER_NODE]))
        if high >= _FIRST_INNER_NODE or low >= _FIRST_INNER_NODE:
            through_high = times(reach, down[variable])
            if high >= _FIRST_INNER_NODE:
                _add(reached, high, through_high)
            if low >= _FIRST_INNER_NODE:
                _add(reached, low, reach - through_high)
    return Solution(failed[root], birnbaum)


def _add(sums: dict[int, Array], key: int, term: Array) -> None:
    sums[key] = sums[key] + term if key in sums else term


@lru_cache(maxsize=256)
def _nodes(formula: Formula) -> tuple[list[tuple[int, int, int]], int]:
    diagram = build_diagram(formula)
    return list(diagram.nodes()), diagram.root


METHOD = Method(unavailability, _solve)
