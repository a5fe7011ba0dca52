"""The joint Markov chain of all failure modes, which gives the probability of a first failure in the mission.

Source: Młynarski et al., "A method for rapid evaluation of k-out-of-n systems reliability", sections 3 and 4: equations
7 and 8 count the states, and equation 9 encodes them.

Each mode is up or down, so an element with a detected and a hidden mode has their four states. Unavailability does not
need this chain, since the modes are independent. The first failure of the system does, since it couples them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sifproof.bdd import Formula
from sifproof.engines.figures import Array
from sifproof.engines.markov.chains import UP
from sifproof.engines.markov.state_encoding import DOWN, Lumping, State, blocks_down, encode_states
from sifproof.engines.markov.transient_solver import SparseMatrix, TransientSolver
from sifproof.engines.markov.voting import solve
from sifproof.model.failure_logic import FailureLogic, any_of
from sifproof.model.failure_modes import FailureMode

_STATES_AT_ONCE = 32


@dataclass(frozen=True)
class JointChain:
    """The rates between the joint states, and in which of them the SIF is failed. It starts in state 0, all up."""

    rates: SparseMatrix
    failed: NDArray[np.bool_]  # for each state

    @property
    def states(self) -> int:
        return len(self.failed)

    def probability_failed(self, hours: float) -> float:
        if self.states == 2 and not self.rates.rows.any() and self.failed[1]:
            return -math.expm1(-hours * float(self.rates.values.sum()))
        start = np.zeros(self.states)
        start[0] = 1
        return min(
            float(TransientSolver(self.rates.as_generator(), self.states).after(start, hours) @ self.failed), 1.0
        )


def joint_chains(
    logic: FailureLogic, down_time: Callable[[FailureMode], float], most_states: int, absorbing: bool
) -> list[JointChain] | None:
    """One chain for each independent part of the SIF, or None if one has more than `most_states`.

    With `absorbing`, all the failed states are one, which is never left. Bypasses and fixed figures play no part.
    """
    sif, chains = logic.sif, []
    for indexes in _independent_parts(logic):
        slots, lumping = encode_states(
            [sif.subsystems[at].node for at in indexes], logic.blocks, sif.shared_elements, {}
        )
        down_times = [down_time(slot.mode) for slot in slots]
        shape = _Shape(
            formula=any_of(logic.subsystems[at] for at in indexes),
            block_count=len(logic.blocks),
            blocks=tuple(slot.block for slot in slots),
            lasting=tuple(time > 0 for time in down_times),
            lumping=lumping,
        )
        if (graph := _graph(shape, most_states, absorbing)) is None:
            return None
        (source, target, slot, value, count), failed = graph
        rates: Array = np.zeros((2, len(slots)))
        rates[DOWN], rates[UP] = [slot.mode.rate for slot in slots], [1 / time if time else 0.0 for time in down_times]
        chains.append(JointChain(SparseMatrix(source, target, count * rates[value, slot]), failed))
    return chains


def any_failed(chains: Sequence[JointChain], hours: float) -> float:
    failed = 0.0
    for chain in chains:
        failed += (1 - failed) * chain.probability_failed(hours)
    return failed


def _independent_parts(logic: FailureLogic) -> list[list[int]]:
    """Each subsystem alone, but those with a shared element together."""
    shared, subsystems = set(logic.sif.shared_elements), logic.sif.subsystems
    coupled = [at for at, subsystem in enumerate(subsystems) if shared and shared & set(subsystem.node.elements)]
    return [[at] for at in range(len(subsystems)) if at not in coupled] + ([coupled] if coupled else [])


class _Shape(NamedTuple):
    """All that a joint chain's states and moves depend on, which leaves out the rates. It is the key of the cache."""

    formula: Formula
    block_count: int
    blocks: tuple[int | None, ...]  # for each slot, as is `lasting`
    lasting: tuple[bool, ...]  # false for a failure that is repaired in no time
    lumping: Lumping

    def fails(self, states: list[State]) -> list[bool]:
        if not states:
            return []
        down = list(blocks_down(states, self.blocks, self.block_count)) or [np.zeros(len(states))]
        return [bool(value) for value in solve(self.formula, down, ()).down]


@lru_cache(maxsize=128)
def _graph(shape: _Shape, most_states: int, absorbing: bool) -> tuple[NDArray[np.intp], NDArray[np.bool_]] | None:
    """A joint chain's moves, shape (5, move), and whether each state is failed. None if it has too many states.

    A move is its source, its target, the slot that changes, that slot's new value, and how many slots are alike.
    Cached, since a plant has many SIFs of few shapes.
    """
    numbers, failed = {bytes(len(shape.blocks)): 0}, [False]
    edges, done = [], 0
    while batch := list(numbers)[done : done + _STATES_AT_ONCE]:
        moves = [
            (state, shape.lumping.changed(state, {slot: DOWN - state[slot]}), slot, count)
            for state in batch
            for slot, count in enumerate(shape.lumping.counts(state))
            if count
        ]
        unseen = list({target for _, target, _, _ in moves} - numbers.keys())
        fails = dict(zip(unseen, shape.fails(unseen), strict=True))
        for state, target, slot, count in moves:
            if absorbing and fails.get(target):
                edges.append((numbers[state], -1, slot, DOWN, count))
            elif shape.lasting[slot]:
                if target not in numbers:
                    numbers[target] = len(numbers)
                    failed.append(fails[target])
                edges.append((numbers[state], numbers[target], slot, DOWN - state[slot], count))
        if len(numbers) + absorbing > most_states:
            return None
        done += len(batch)
    table = np.array(edges, np.intp).reshape(-1, 5).T
    table[1, table[1] < 0] = len(numbers)
    return table, np.array(failed + [True] * absorbing)
