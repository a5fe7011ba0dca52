"""`cutset/rare_event`: PFD(t) as the sum of the minimal cut sets' probabilities, which errs on the high side.

Source: Śliwiński, "Integrity level verification for safety-related functions", equations 1 (PFD(t)), 2 (PFDavg) and 3
(PFH). The means are taken over the whole mission.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from sifproof.bdd import Formula
from sifproof.engines.cut_set_ranking import all_cut_sets
from sifproof.engines.cutset.closed_forms import unavailability
from sifproof.engines.figures import Array, Figures
from sifproof.engines.time_dependent import Method, Rows, Solution, mission_figures
from sifproof.errors import refusal
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Sif

_MOST_CUT_SETS = 20_000


def rare_event(sif: Sif) -> Figures:
    figures = mission_figures(failure_logic(sif), Method(unavailability, _solve, modular=False))
    # With an element taken as failed, the cut sets are no longer rare.
    elements = {element: replace(own, birnbaum=None, risk_reduction=None) for element, own in figures.elements.items()}
    assumption = "The cut sets' probabilities are summed, so where two occur together they count twice."
    return replace(figures, elements=elements, assumptions=[assumption])


def _solve(formula: Formula, down: Rows, rates: Sequence[float]) -> Solution:
    """PFD = ΣQ_j, and PFH = Σ(1 - PFD + Q_j)·w_j / (1 - PFD), w_j being the rate at which cut set j occurs."""
    total, frequency, self_weighted, likeliest = (np.zeros_like(down[0]) for _ in range(4))
    birnbaum: dict[int, Array] = {}
    for cut_set in _cut_sets(formula):
        before = [np.ones_like(total)]
        for index in cut_set:
            before.append(before[-1] * down[index])
        probability, after, occurrence = before.pop(), before[0], np.zeros_like(total)
        for index in reversed(cut_set):
            others = before.pop() * after
            birnbaum[index] = birnbaum.get(index, 0.0) + others
            occurrence += others * (1 - down[index]) * rates[index]
            after = after * down[index]
        total += probability
        frequency += occurrence
        self_weighted += probability * occurrence
        likeliest = np.maximum(likeliest, probability)
    bypassed = likeliest >= 1
    if (total[~bypassed] >= 1).any():
        raise refusal("/variant", "The cut sets are not rare: their probabilities add up past 1. Use `cutset/exact`.")
    frequency = np.where(bypassed, 0.0, frequency + self_weighted / np.where(bypassed, 1.0, 1 - total))
    return Solution(np.minimum(total, 1.0), birnbaum, frequency)


@lru_cache(maxsize=16)
def _cut_sets(formula: Formula) -> list[tuple[int, ...]]:
    cut_sets = all_cut_sets(formula, _MOST_CUT_SETS)
    if cut_sets is None:
        raise refusal("/variant", f"There are more than {_MOST_CUT_SETS:,} cut sets to sum. Use `cutset/exact`.")
    return cut_sets
