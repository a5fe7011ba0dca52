"""Picks the minimal cut sets that add most to PFDavg, and ranks them for the result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import mul

from sifproof.bdd import CutSets, Formula, build_diagram, minimal_cut_sets
from sifproof.engines.figures import Array
from sifproof.json_types import CutSet
from sifproof.model.failure_logic import Block, FailureLogic
from sifproof.model.failure_modes import DETECTED, HIDDEN

LISTED = 50
# The mean of a product is not the product of the means, so more are integrated than listed.
_INTEGRATED = 150


@dataclass(frozen=True)
class LeadingCutSets:
    """The cut sets worth integrating, each as indexes into `blocks`.

    `count` is the number of all minimal cut sets, and `lowest_orders` the size of the smallest that holds each block.
    """

    blocks: Sequence[Block]
    sets: Sequence[tuple[int, ...]]
    count: int
    lowest_orders: Mapping[int, int]

    def integrals(self, down: Sequence[Array], weights: Array, weighted: Sequence[Array]) -> list[float]:
        """The time integral of each cut set's probability.

        `down` has each block's unavailability, shape (points,), and `weighted` the same times the quadrature `weights`.
        """
        return [
            reduce(mul, [down[index] for index in others]).dot(weighted[first]) if others else down[first].dot(weights)
            for first, *others in self.sets
        ]

    def ranked(self, means: Sequence[float]) -> list[CutSet]:
        order = sorted(range(len(means)), key=lambda place: -means[place])[:LISTED]
        return [CutSet(events=[self.blocks[index].name for index in self.sets[at]], pfd_avg=means[at]) for at in order]


def leading_cut_sets(logic: FailureLogic) -> LeadingCutSets:
    cut_sets, lowest_orders, listed = _cut_sets(logic.top)
    if listed is None:
        estimates = [rough_unavailability(block, logic.sif.mission_time) for block in logic.blocks]
        listed = [tuple(sorted(cut_set)) for cut_set in cut_sets.most_probable(estimates, _INTEGRATED)]
    return LeadingCutSets(logic.blocks, listed, cut_sets.count, lowest_orders)


def rough_unavailability(block: Block, mission_time: float) -> float:
    """A block's mean unavailability to first order in its rates, which is good enough for ranking."""
    down = sum(min(end, mission_time) - start for start, end in block.bypasses) / mission_time
    for mode in block.modes:
        if mode.kind in HIDDEN:
            down += mode.rate * (mode.interval / 2 + mode.repair_time)
        elif mode.kind in DETECTED:
            down += mode.rate * mode.repair_time
        elif mode.kind == "fixed_pfd":
            down += mode.rate
    return min(down, 1.0)


def all_cut_sets(formula: Formula, most: int) -> list[tuple[int, ...]] | None:
    """Every minimal cut set of the formula as block indexes, or None if there are more than `most`."""
    cut_sets, lowest_orders, listed = _cut_sets(formula)
    return listed or (_every(cut_sets, lowest_orders) if cut_sets.count <= most else None)


@lru_cache(maxsize=128)
def _cut_sets(formula: Formula) -> tuple[CutSets, dict[int, int], list[tuple[int, ...]] | None]:
    """The formula's cut sets, their lowest orders, and their list if it is short. Cached: SIFs share few shapes."""
    cut_sets = minimal_cut_sets(build_diagram(formula))
    lowest_orders = cut_sets.lowest_orders()
    return cut_sets, lowest_orders, _every(cut_sets, lowest_orders) if cut_sets.count <= _INTEGRATED else None


def _every(cut_sets: CutSets, lowest_orders: Mapping[int, int]) -> list[tuple[int, ...]]:
    alike = [0.5] * (max(lowest_orders, default=0) + 1)
    return sorted(tuple(sorted(cut_set)) for cut_set in cut_sets.most_probable(alike, cut_sets.count))
