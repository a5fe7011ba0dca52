"""A decision diagram as three flat arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# Below this, a plain loop is quicker than numpy for a single time.
_FEW_NODES = 2000


@dataclass(frozen=True, eq=False)
class Diagram:
    """A binary decision diagram: node i leads to `high[i]` if `variable[i]` is true, and otherwise to `low[i]`.

    Node 0 is false and node 1 is true; their variable is -1. The other nodes stand level by level from the bottom up,
    so children come before their parents.
    """

    variable: NDArray[np.int32]
    high: NDArray[np.int32]
    low: NDArray[np.int32]
    root: int

    def __len__(self) -> int:
        return len(self.variable)

    def levels(self) -> Iterator[tuple[int, slice]]:
        """Each variable with the nodes that test it, from the bottom up."""
        starts = (np.flatnonzero(np.diff(self.variable)) + 1).tolist()
        for start, stop in zip(starts, [*starts[1:], len(self)], strict=False):
            yield int(self.variable[start]), slice(start, stop)

    def nodes(self) -> Iterator[tuple[int, int, int]]:
        """Variable, high and low of each node from 2 on."""
        return zip(self.variable[2:].tolist(), self.high[2:].tolist(), self.low[2:].tolist(), strict=True)

    def probability(self, probabilities: Sequence[float] | Sequence[NDArray[np.float64]]) -> NDArray[np.float64]:
        """The probability that the function is true, given each variable's.

        Numbers give the shape (1,), and arrays of shape (times,) give (times,). No term is negative, so no digit is
        lost.
        """
        return np.array(self._true(probabilities)[self.root])

    def probability_and_slopes(self, probabilities: Sequence[float]) -> tuple[float, list[float]]:
        """A variable's slope is the function's probability if it is true, less that if it is false."""
        if len(self) < _FEW_NODES:
            return self._node_by_node(probabilities)
        true, reached, slopes = self._true(probabilities)[:, 0], np.zeros(len(self)), [0.0] * len(probabilities)
        reached[self.root] = 1
        high, low = self.high.astype(np.intp), self.low.astype(np.intp)
        gains = true[high] - true[low]
        for variable, nodes in reversed(list(self.levels())):
            here = reached[nodes]
            slopes[variable] += float(here.dot(gains[nodes]))
            np.add.at(reached, high[nodes], here * probabilities[variable])
            np.add.at(reached, low[nodes], here * (1 - probabilities[variable]))
        return float(true[self.root]), slopes

    def _node_by_node(self, probabilities: Sequence[float]) -> tuple[float, list[float]]:
        nodes, true = list(self.nodes()), [0.0, 1.0]
        for variable, high, low in nodes:
            true.append(probabilities[variable] * true[high] + (1 - probabilities[variable]) * true[low])
        reached, slopes = [0.0] * len(self), [0.0] * len(probabilities)
        reached[self.root] = 1.0
        for variable, high, low in reversed(nodes):
            here = reached.pop()
            slopes[variable] += here * (true[high] - true[low])
            reached[high] += here * probabilities[variable]
            reached[low] += here * (1 - probabilities[variable])
        return true[self.root], slopes

    def _true(self, probabilities: Sequence[float] | Sequence[NDArray[np.float64]]) -> NDArray[np.float64]:
        """The probability of each node's function, shape (node, times)."""
        true = np.empty((len(self), np.size(probabilities[0]) if len(probabilities) else 1))
        true[0], true[1] = 0, 1
        for variable, nodes in self.levels():
            p = probabilities[variable]
            true[nodes] = p * true.take(self.high[nodes], axis=0) + (1 - p) * true.take(self.low[nodes], axis=0)
        return true
