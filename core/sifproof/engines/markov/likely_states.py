"""The joint chain of all modes and tests, cut down to the states that matter.

A SIF of fifty modes has some 10^18 states, and nearly all its unavailability lies in a few hundred of them. Sets of
faults are ranked by the probability that they are present while the function is failed. A failure that would lead out
of the kept states is left out, and a repair that has no state takes no time. So the chain is never down for longer than
the SIF is.
"""

import heapq
import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, islice, product

import numpy as np

from sifproof.engines.cut_set_ranking import rough_unavailability
from sifproof.engines.markov.chains import UP, mode_chain
from sifproof.engines.markov.state_encoding import DOWN, Lumping, Slot, State
from sifproof.engines.markov.transient_solver import SparseMatrix
from sifproof.engines.markov.voting import solve
from sifproof.model.failure_logic import FailureLogic
from sifproof.model.failure_modes import DETECTED, TESTED, FailureMode

_IN_REPAIR = 2
_LIKELIEST_FAULT = 0.5
# Each fault lowers the rank at least by this, so that a set of faults always comes after its subsets.
_STRICTLY_LOWER = math.log(0.9)
_NEVER = 1e-300


class LikelyStates:
    """The most important joint states, which `grow` adds to. `numbers` gives each its index; 0 is all up."""

    def __init__(self, logic: FailureLogic, slots: Sequence[Slot], lumping: Lumping) -> None:
        self.logic, self.slots, self.lumping = logic, slots, lumping
        self.chains = [mode_chain(slot.mode) for slot in slots]
        self.numbers: dict[State, int] = {}
        self._ranked = self._state_sets()
        self._next: Iterator[State] | None = next(self._ranked)

    @property
    def complete(self) -> bool:
        return self._next is None

    def grow(self, most: int) -> None:
        while self._next is not None:
            room = most - len(self.numbers)
            states = list(islice(self._next, room + 1))
            if len(states) > room:
                self._next = chain(states, self._next)
                return
            self.numbers |= {state: number for number, state in enumerate(states, len(self.numbers))}
            self._next = next(self._ranked, None)

    def rates(self) -> SparseMatrix:
        """The rates between the kept states: for each fault of a state, its repair and the failure that led to it."""
        moves = []
        sizes = [self.lumping.size(state) for state in self.numbers]
        for state, number in self.numbers.items():
            for slot, count in enumerate(self.lumping.counts(state)):
                if count and (value := state[slot]) != UP:
                    without, rates = self.numbers[self.lumping.changed(state, {slot: UP})], self.chains[slot].generator
                    moves.append((number, without, count * rates[value, UP]))
                    # The lumps have as many single moves between them, seen from either side.
                    moves.append((without, number, count * sizes[number] / sizes[without] * rates[UP, value]))
        return _entries([move for move in moves if move[2]])

    def redistribution(self, tested: frozenset[int], renewed: frozenset[int]) -> SparseMatrix:
        """The probabilities, (from, to), with which a test and an overhaul of slots move states: Δ in Kumar et al."""
        moves = []
        for state, source in self.numbers.items():
            outcomes = [[(slot, UP, 1.0)] for slot in renewed if state[slot] != UP]
            for slot in (slot for slot in tested - renewed if state[slot] == DOWN):
                mode = self.slots[slot].mode
                found = mode.detection_probability
                both = [(slot, _IN_REPAIR if mode.repair_time else UP, found), (slot, DOWN, 1 - found)]
                outcomes.append([outcome for outcome in both if outcome[2]])
            for outcome in product(*outcomes):
                target = self.lumping.changed(state, {slot: value for slot, value, _ in outcome})
                if target not in self.numbers:
                    target = self.lumping.changed(state, {slot: UP for slot, value, _ in outcome if value != DOWN})
                moves.append((source, self.numbers[target], math.prod(chance for _, _, chance in outcome)))
        return _entries(moves)

    def _state_sets(self) -> Iterator[Iterator[State]]:
        """By rank, states that are kept or left together: a set of faults, or the same with some of them in repair."""
        tested = [slot.mode for slot in self.slots if slot.mode.kind in TESTED]
        in_repair = math.log(min(max((mode.repair_time / mode.interval for mode in tested), default=0) + _NEVER, 1))
        waiting: deque[tuple[float, State]] = deque()
        for rank, faults in self._fault_sets():
            while waiting and waiting[0][0] > rank:
                yield self._with_repairs(waiting.popleft()[1])
            yield iter([faults])
            waiting.append((rank + in_repair, faults))
        yield from (self._with_repairs(faults) for _, faults in waiting)

    def _fault_sets(self) -> Iterator[tuple[float, State]]:
        """Each set of faults with the logarithm of its rank, the most important first.

        The queue holds, for each set so far, the best fault that is left to add to it.
        """
        slots, logic = self.slots, self.logic
        chances = [_rough_probability(slot.mode, logic.sif.mission_time) for slot in slots]
        block_down = np.array([min(rough_unavailability(b, logic.sif.mission_time), 0.5) for b in logic.blocks])
        for slot, chance in zip(slots, chances, strict=True):
            if slot.block is not None:
                block_down[slot.block] = max(block_down[slot.block], chance)
        gains = {
            at: math.log(max(chances[at], _NEVER)) + _STRICTLY_LOWER
            for at in range(len(slots))
            if self.chains[at].states > 1
        }
        queue: list[tuple[float, State, int, float, Iterator[tuple[float, int]]]] = []

        def offer(faults: State, log_chance: float, additions: Iterator[tuple[float, int]]) -> None:
            if best := next(additions, None):
                heapq.heappush(queue, (-best[0] - log_chance, faults, best[1], log_chance, additions))

        def additions_to(faults: State) -> Iterator[tuple[float, int]]:
            down = block_down.copy()
            faulty = (slot.block for slot, value in zip(slots, faults, strict=True) if value)
            down[[block for block in faulty if block is not None]] = 1
            solution = solve(logic.top, list(down[:, None]), ())
            failed, counts = float(solution.down[0]) + _NEVER, self.lumping.counts(faults)
            failed_with: dict[int | None, float] = {
                block: failed + max(float((1 - down[block]) * slope[0]), 0.0)
                for block, slope in solution.birnbaum.items()
            }
            free = (at for at in gains if counts[at] and faults[at] == UP)
            ranks = [(gains[at] + math.log(failed_with.get(slots[at].block, failed)), at) for at in free]
            return iter(sorted(ranks, reverse=True))

        all_up = bytes(len(slots))
        seen = {all_up}
        yield math.inf, all_up
        offer(all_up, 0.0, additions_to(all_up))
        while queue:
            negated_rank, smaller, added, log_chance, additions = heapq.heappop(queue)
            offer(smaller, log_chance, additions)
            if (faults := self.lumping.changed(smaller, {added: DOWN})) not in seen:
                seen.add(faults)
                yield -negated_rank, faults
                offer(faults, log_chance + gains[added], additions_to(faults))

    def _with_repairs(self, faults: State) -> Iterator[State]:
        """The states in which one or more of these hidden faults have been found, and are in repair."""
        states, seen = [faults], {faults}
        for state in states:
            for slot, value in enumerate(state):
                hidden = value == DOWN and self.chains[slot].states > _IN_REPAIR
                if hidden and (found := self.lumping.changed(state, {slot: _IN_REPAIR})) not in seen:
                    seen.add(found)
                    states.append(found)
                    yield found


def _rough_probability(mode: FailureMode, mission_time: float) -> float:
    hours = mission_time / 2
    if mode.kind in DETECTED:
        hours = min(hours, mode.repair_time)
    elif mode.kind in TESTED and mode.tests and mode.detection_probability:
        wait = max(mode.interval, mode.tests[0])
        hours = min(hours, wait * (1 / mode.detection_probability - 0.5) + mode.repair_time)
    return min(mode.rate * hours, _LIKELIEST_FAULT)


def _entries(moves: list[tuple[int, int, float]]) -> SparseMatrix:
    rows, columns, values = np.array(moves, float).reshape(-1, 3).T
    return SparseMatrix(rows.astype(np.intp), columns.astype(np.intp), values)
