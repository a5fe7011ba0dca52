"""Stratified sampling of demand times. A bypass is short and may matter most, so each gets histories of its own."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sifproof.engines.figures import Array
from sifproof.model.failure_logic import FailureLogic

_LEAST_HISTORIES = 200
# The share of the histories that is divided evenly among the strata. The rest goes by their length.
_EVEN_SHARE = 0.5


@dataclass(frozen=True)
class Stratum:
    """The parts of the mission in which just these blocks are bypassed."""

    bypassed: frozenset[int]
    starts: Array
    lengths: Array
    share: float  # of the mission
    histories: int

    def draw(self, count: int, random: np.random.Generator) -> Array:
        """`count` demand times in hours, uniform over this stratum."""
        before = np.cumsum(self.lengths) - self.lengths
        hours = random.random(count) * self.lengths.sum()
        part = before.searchsorted(hours, "right") - 1
        demands: Array = self.starts[part] + (hours - before[part])
        return demands


def strata_of(logic: FailureLogic, histories: int) -> list[Stratum]:
    """One stratum for each pattern of bypasses in the mission, with about `histories` shared among them."""
    end = logic.sif.mission_time
    changes: dict[float, list[tuple[int, int]]] = {0.0: [], end: []}
    for index, block in enumerate(logic.blocks):
        for start, stop in block.bypasses:
            changes.setdefault(start, []).append((index, 1))
            changes.setdefault(min(stop, end), []).append((index, -1))
    open_bypasses: dict[int, int] = {}
    parts: dict[frozenset[int], list[tuple[float, float]]] = {}
    for start, stop in pairwise(sorted(changes)):
        for index, change in changes[start]:
            open_bypasses[index] = open_bypasses.get(index, 0) + change
        bypassed = frozenset(index for index, count in open_bypasses.items() if count)
        parts.setdefault(bypassed, []).append((start, stop - start))
    strata = []
    for bypassed, spans in parts.items():
        starts, lengths = np.array(spans).T
        share = float(lengths.sum()) / end
        own = round(histories * (_EVEN_SHARE / len(parts) + (1 - _EVEN_SHARE) * share))
        strata.append(Stratum(bypassed, starts, lengths, share, max(own, _LEAST_HISTORIES)))
    return strata
