"""From the blocks' scores to the system's.

The blocks' histories are independent, so the system's score is the sum, over the ways in which it can be failed, of
the products of their scores. No history has to be lucky enough to hold three failures at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sifproof.bdd import FALSE, TRUE, Formula, Gate
from sifproof.engines.figures import Array
from sifproof.errors import refusal

_MOST_CASES = 100_000


class Case(NamedTuple):
    """One step of a Shannon decomposition: what is left of `formula` if `block` is down, and if it is up."""

    formula: Formula
    block: int
    if_down: Formula
    if_up: Formula


def cases_of(formula: Formula) -> list[Case]:
    """The formula's Shannon decomposition, block by block. Each case stands before those that it leads to."""
    firsts: dict[Formula, float] = {}

    def first_block(part: Formula) -> float:
        if part not in firsts:
            firsts[part] = min(map(first_block, part.children), default=np.inf) if isinstance(part, Gate) else part
        return firsts[part]

    def given(part: Formula, block: int, state: Gate) -> Formula:
        if not isinstance(part, Gate):
            return state
        members = [given(child, block, state) if first_block(child) == block else child for child in part.children]
        return _vote(part, members)

    def tidy(part: Formula) -> Formula:
        return _vote(part, [tidy(child) for child in part.children]) if isinstance(part, Gate) else part

    cases: dict[Formula, Case] = {}
    pending = [formula]
    while pending:
        part = pending.pop()
        if part is TRUE or part is FALSE or part in cases:
            continue
        if len(cases) >= _MOST_CASES:
            raise refusal("/engine", "The votes are too entangled for the simulation. Use `cutset/exact`.")
        left = tidy(part) if part is formula else part
        if left is TRUE or left is FALSE:
            return []
        block = int(first_block(left))
        cases[part] = Case(part, block, given(left, block, TRUE), given(left, block, FALSE))
        pending += cases[part][2:]
    return sorted(cases.values(), key=lambda case: case.block)


def system_score(cases: Sequence[Case], down: Sequence[Array], count: int) -> tuple[Array, dict[int, Array]]:
    """Estimates of the system's unavailability, and of each block's Birnbaum importance by block index.

    `down` has each block's scores. Every array has the shape (count,).
    """
    failed: dict[Formula, Array] = {FALSE: np.zeros(count), TRUE: np.ones(count)}
    if not cases:
        return failed[FALSE], {}
    for formula, block, if_down, if_up in reversed(cases):
        failed[formula] = failed[if_up] + down[block] * (failed[if_down] - failed[if_up])
    reached = {cases[0].formula: failed[TRUE]}
    deciding: dict[int, Array] = {}
    for formula, block, if_down, if_up in cases:
        here = reached.pop(formula)
        deciding[block] = deciding.get(block, 0.0) + here * (failed[if_down] - failed[if_up])
        reached[if_down] = reached.get(if_down, 0.0) + here * down[block]
        reached[if_up] = reached.get(if_up, 0.0) + here * (1 - down[block])
    return failed[cases[0].formula], deciding


def _vote(gate: Gate, members: list[Formula]) -> Formula:
    """The gate over these members, without those that are decided."""
    needed = {"or": 1, "and": len(members)}.get(gate.kind, gate.k) - sum(member is TRUE for member in members)
    undecided = tuple(member for member in members if member is not TRUE and member is not FALSE)
    if needed <= 0:
        return TRUE
    if needed > len(undecided):
        return FALSE
    return undecided[0] if len(undecided) == 1 else Gate("atleast", undecided, needed)
