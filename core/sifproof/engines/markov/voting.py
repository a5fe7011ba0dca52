"""The probability of a formula by convolution, in place of the 4^n states of a joint chain.

A vote among independent members needs only the distribution of how many are down. Where members share a block,
condition on that block first.
"""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sifproof import limits
from sifproof.bdd import FALSE, TRUE, Formula, Gate
from sifproof.engines.figures import Array
from sifproof.engines.time_dependent import Rows, Solution


class _Vote(NamedTuple):
    needed: int
    members: tuple[Formula, ...]


class _Condition(NamedTuple):
    block: int
    if_down: Formula
    if_up: Formula


def solve(formula: Formula, down: Rows, rates: Sequence[float]) -> Solution:
    """The formula's probability and the Birnbaum importances, from each block's unavailability, shape (points,)."""
    steps = _plan(formula)
    one = np.ones_like(down[0])
    failed: dict[Formula, Array] = {FALSE: np.zeros_like(one), TRUE: one, **dict(enumerate(down))}
    slopes: dict[Gate, list[tuple[Formula, Array]]] = {}
    for gate, step in steps.items():
        if isinstance(step, _Vote):
            failed[gate], critical = _at_least(step.needed, [failed[member] for member in step.members])
            slopes[gate] = list(zip(step.members, critical, strict=True))
        else:
            shared, if_down, if_up = down[step.block], failed[step.if_down], failed[step.if_up]
            failed[gate] = shared * if_down + (1 - shared) * if_up
            slopes[gate] = [(step.block, if_down - if_up), (step.if_down, shared), (step.if_up, 1 - shared)]
    importance: dict[Formula, Array] = {formula: one}
    for gate in reversed(steps):
        outer = importance.pop(gate)
        for part, slope in slopes.pop(gate):
            importance[part] = importance[part] + outer * slope if part in importance else outer * slope
    return Solution(failed[formula], {part: value for part, value in importance.items() if isinstance(part, int)})


def _at_least(needed: int, members: list[Array]) -> tuple[Array, list[Array]]:
    """P(`needed` or more are down), and for each member P(exactly `needed` - 1 of the others are)."""
    before, after = _counts(needed, members[:-1]), _counts(needed, members[:0:-1])[::-1]
    failed: Array = np.einsum("mt,mt->t", before[:, -1], np.array(members))
    return failed, list(np.einsum("mjt,mjt->mt", before, after[:, ::-1]))


def _counts(needed: int, members: list[Array]) -> Array:
    """P(exactly j of the first i members are down) for j below `needed`: shape (i, j, points)."""
    counts = np.zeros((len(members) + 1, needed, len(members[0])))
    counts[0, 0] = 1
    for index, down in enumerate(members):
        np.multiply(counts[index], 1 - down, out=counts[index + 1])
        if needed > 1:
            counts[index + 1, 1:] += counts[index, :-1] * down
    return counts


@lru_cache(maxsize=128)
def _plan(formula: Formula) -> dict[Gate, _Vote | _Condition]:
    """For each gate, children first, whether it is solved as a vote or by conditioning on a shared block."""
    steps: dict[Gate, _Vote | _Condition] = {}
    blocks: dict[Formula, frozenset[int]] = {}
    conditions, most = 0, limits.MARKOV_STATES.value

    def blocks_of(part: Formula) -> frozenset[int]:
        if part not in blocks:
            blocks[part] = (
                frozenset().union(*map(blocks_of, part.children)) if isinstance(part, Gate) else frozenset([part])
            )
        return blocks[part]

    def given(part: Formula, block: int, state: Gate) -> Formula:
        if block not in blocks_of(part):
            return part
        if not isinstance(part, Gate):
            return state
        members = [given(child, block, state) for child in part.children]
        open_members = tuple(member for member in members if member not in (TRUE, FALSE))
        needed = _needed(part) - members.count(TRUE)
        if not 0 < needed <= len(open_members):
            return TRUE if needed <= 0 else FALSE
        return open_members[0] if len(open_members) == 1 else Gate("atleast", open_members, needed)

    pending: list[tuple[Formula, _Vote | _Condition | None]] = [(formula, None)]
    while pending:
        gate, step = pending.pop()
        if not isinstance(gate, Gate) or gate in steps or gate in (TRUE, FALSE):
            continue
        if step is not None:
            steps[gate] = step
            continue
        places = Counter(block for child in gate.children for block in blocks_of(child))
        shared = [block for block, count in places.items() if count > 1]
        if shared:
            conditions += 1
            if conditions > most:
                raise limits.MARKOV_STATES.exceeded("/engine")
            step = _Condition(min(shared), given(gate, min(shared), TRUE), given(gate, min(shared), FALSE))
        else:
            step = _Vote(_needed(gate), gate.children)
        pending += [(gate, step), *((part, None) for part in (step.members if isinstance(step, _Vote) else step[1:]))]
    return steps


def _needed(gate: Gate) -> int:
    return {"or": 1, "and": len(gate.children)}.get(gate.kind, gate.k)
