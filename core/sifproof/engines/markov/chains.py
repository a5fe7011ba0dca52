"""Small Markov chains that are linked at each test, and their solution over the mission."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sifproof.engines.figures import Array
from sifproof.engines.markov.exponential import transition_matrices
from sifproof.engines.quadrature import Panels
from sifproof.model.failure_modes import DETECTED, TESTED, FailureMode

UP = 0
_WORKING_SIZE = 2_000_000


@dataclass(frozen=True, eq=False)
class Chain:
    """A Markov chain that starts in state 0, its only working state.

    `generator` has the rates per hour, shape (from, to). `tests` maps the hour of each test or overhaul to the
    probabilities, shape (from, to), with which it moves the chain.
    """

    generator: Array
    tests: Mapping[float, Array] = field(default_factory=dict)

    @property
    def states(self) -> int:
        return len(self.generator)


def generator_of(rates: Array | Sequence[Sequence[float]]) -> Array:
    """The generator matrix for the rates between states, shape (from, to): the diagonal makes each row sum to 0."""
    matrix = np.array(rates, float)
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, -matrix.sum(axis=1))
    return matrix


def repairable(rate: float, mean_down_time: float) -> Chain:
    """A chain with the states up and down. If `mean_down_time` is 0, it has only the state up."""
    return Chain(generator_of([[0, rate], [1 / mean_down_time, 0]] if mean_down_time else [[0]]))


def mode_chain(mode: FailureMode) -> Chain:
    """The chain of one failure mode: up, hidden and in repair if tests reveal it, and otherwise up and down."""
    if mode.kind in DETECTED:
        return repairable(mode.rate, mode.repair_time)
    found = mode.detection_probability
    rates: list[list[float]]
    if mode.repair_time and mode.kind in TESTED:
        rates = [[0, mode.rate, 0], [0, 0, 0], [1 / mode.repair_time, 0, 0]]
        test = np.array([[1, 0, 0], [0, 1 - found, found], [0, 0, 1]], float)
    else:
        rates, test = [[0, mode.rate], [0, 0]], np.array([[1, 0], [found, 1 - found]], float)
    as_new = np.zeros_like(test)
    as_new[:, UP] = 1
    return Chain(generator_of(rates), dict.fromkeys(mode.tests, test) | dict.fromkeys(mode.overhauls, as_new))


def by_own_chain(chain_of: Callable[[FailureMode], Chain], modes: Sequence[FailureMode], panels: Panels) -> list[Array]:
    """Each mode's unavailability, from a chain of its own."""
    return chain_unavailability([chain_of(mode) for mode in modes], panels)


def chain_unavailability(chains: Sequence[Chain], panels: Panels) -> list[Array]:
    """For each chain, the probability that it is not in its working state, shape (points,)."""
    lengths = np.diff(panels.instants[: panels.interval[-1] + 2])
    times, places = np.unique(np.concatenate([lengths, panels.offsets.ravel()]), return_inverse=True)
    of_length, of_point = places[: len(lengths)], places[len(lengths) :].reshape(panels.offsets.shape)
    solved: dict[Chain, Array] = {}
    for states in {chain.states for chain in chains}:
        alike = [chain for chain in chains if chain.states == states]
        at_once = max(1, _WORKING_SIZE // (states * (states * len(times) + of_point.size + len(lengths))))
        for first in range(0, len(alike), at_once):
            batch = alike[first : first + at_once]
            matrices = transition_matrices(np.array([chain.generator for chain in batch]), times)
            starting = _states_after_instants(batch, panels.instants, matrices, of_length.tolist())
            down_from = matrices @ (np.arange(states) != UP).astype(float)
            down = np.einsum("pcs,cpjs->cpj", starting[panels.interval], down_from[:, of_point])
            solved |= zip(batch, down.reshape(len(batch), -1), strict=True)
    return [solved[chain] for chain in chains]


def _states_after_instants(chains: Sequence[Chain], instants: Array, matrices: Array, of_length: list[int]) -> Array:
    """The state probabilities at each interval's start, after its tests: shape (interval, chain, state)."""
    states = np.zeros((len(of_length), len(chains), chains[0].states))
    current = states[0].copy()
    current[:, UP] = 1
    for interval, (instant, length) in enumerate(zip(instants.tolist(), of_length, strict=False)):
        for index, chain in enumerate(chains):
            if instant in chain.tests:
                current[index] = current[index] @ chain.tests[instant]
        states[interval] = current
        current = (current[:, None] @ matrices[:, length])[:, 0]
    return states
