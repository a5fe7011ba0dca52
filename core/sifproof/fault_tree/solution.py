"""The exact probability and the minimal cut sets of a formula, from its modules and the diagram of its core."""

import heapq
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate, chain
from operator import mul
from typing import Any

from sifproof.bdd import CutSets, Formula, Gate, bottom_up, build_compact_diagram, minimal_cut_sets
from sifproof.engines.figures import Array
from sifproof.fault_tree.reduction import reduce_formula

CutSet = tuple[float, tuple[int, ...]]  # its probability, and its basic events


class Solution:
    def __init__(self, formula: Formula, event_count: int) -> None:
        self._event_count = event_count
        self._core, self._modules = reduce_formula(formula, event_count)
        self._diagram = build_compact_diagram(self._core)

    @property
    def size(self) -> int:
        """How many numbers are in memory for each point in time that `probability` is given."""
        return self._event_count + len(self._modules) + len(self._diagram)

    @cached_property
    def coherent(self) -> bool:
        """Whether no event is negated or under `xor`, so that no repair can bring the top event about."""
        parts = bottom_up(self._core)
        if not any(isinstance(part, Gate) and part.kind in ("not", "xor") for part in parts):
            return True
        signs: dict[Formula, set[int]] = {self._core: {1}}
        for part in reversed(parts):
            if not isinstance(part, Gate):
                if -1 in signs[part]:
                    return False
            elif part.kind == "xor":
                return False
            else:
                passed_on = {-sign for sign in signs[part]} if part.kind == "not" else signs[part]
                for child in part.children:
                    signs.setdefault(child, set()).update(passed_on)
        return True

    def probability(self, events: Sequence[Array]) -> Array:
        """The top event's probability from each basic event's, all of shape (times,)."""
        return self._diagram.probability(self._with_modules(events))

    def probability_and_birnbaum(self, events: Sequence[float]) -> tuple[float, list[float]]:
        """The top event's probability, and for each basic event that if it is certain less that if it is impossible."""
        known = self._with_modules(events)
        probability, slopes = self._diagram.probability_and_slopes(known)
        for module, (kind, inputs) in reversed(self._modules.items()):
            # An input decides an "and" if all the others are true, and an "or" if none is.
            passing = [known[variable] if kind == "and" else 1 - known[variable] for variable in inputs]
            before, after = (list(accumulate(side, mul, initial=1.0)) for side in (passing, passing[::-1]))
            for place, variable in enumerate(inputs):
                slopes[variable] += slopes[module] * before[place] * after[len(inputs) - 1 - place]
        return probability, slopes[: self._event_count]

    def _with_modules(self, events: Sequence[float] | Sequence[Array]) -> list[Any]:
        known: list[Any] = list(events)
        for kind, (first, *others) in self._modules.values():
            joint = known[first]
            for other in others:
                joint = joint * known[other] if kind == "and" else joint + known[other] * (1 - joint)
            known.append(joint)
        return known

    def cut_set_count(self) -> int:
        counts = [1] * self._event_count
        for kind, inputs in self._modules.values():
            counts.append((math.prod if kind == "and" else sum)(counts[variable] for variable in inputs))
        return self._core_cut_sets.weighted_count(counts)

    def most_probable(self, events: Sequence[float], n: int) -> list[CutSet]:
        """The `n` most probable minimal cut sets, best first, given each basic event's probability.

        They come from the core's n best, when each module counts with its own best.
        """
        best: list[list[CutSet]] = [[(probability, (event,))] for event, probability in enumerate(events)]
        for kind, inputs in self._modules.values():
            choices = [best[variable] for variable in inputs]
            best.append(_best_of_all(choices, n) if kind == "and" else _best(chain(*choices), n))
        found: list[CutSet] = []
        for cut_set in self._core_cut_sets.most_probable([sets[0][0] for sets in best], n):
            choices = [best[variable] for variable in cut_set]
            if len(found) == n and math.prod(sets[0][0] for sets in choices) < found[-1][0]:
                break
            found = _best([*found, *_best_of_all(choices, n)], n)
        return found

    @cached_property
    def _core_cut_sets(self) -> CutSets:
        return minimal_cut_sets(self._diagram)


def _best(cut_sets: Iterable[CutSet], n: int) -> list[CutSet]:
    return heapq.nsmallest(n, cut_sets, key=lambda cut_set: (-cut_set[0], len(cut_set[1])))


def _best_of_all(choices: list[list[CutSet]], n: int) -> list[CutSet]:
    """The n best ways to take one set from each list."""
    if len(choices) <= 1:
        return choices[0] if choices else [(1.0, ())]
    left, right = _best_of_all(choices[::2], n), _best_of_all(choices[1::2], n)
    # The i-th of one list with the j-th of the other comes after i·j - 1 pairs that are no worse.
    return _best(((p * q, a + b) for i, (p, a) in enumerate(left, 1) for q, b in right[: n // i]), n)
