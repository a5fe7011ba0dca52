"""The matrix exponential of generators."""

import math

import numpy as np

from sifproof.engines.figures import Array

# With steps of at most half a jump, this many Taylor terms leave less than rounding does.
_LONGEST_STEP, _TERMS = 0.5, 16


def transition_matrices(generators: Array, times: Array) -> Array:
    """e^(Qt) for `generators` (generator, from, to) and `times` (time,): shape (generator, time, from, to).

    scipy's expm is accurate relative to the largest entry, and here the smallest matter. So shift Q until it has no
    negative entry, and scale and square: nothing is ever subtracted, and a probability of 1e-15 keeps its digits.
    """
    count, states, _ = generators.shape
    fastest = max(float(-generators.diagonal(axis1=1, axis2=2).min()), 1e-300)
    squarings = max(0, math.ceil(math.log2(max(fastest * float(times.max()), 1e-300) / _LONGEST_STEP)))
    jumps = generators / fastest + np.eye(states)
    powers = np.empty((_TERMS, count, states, states))
    powers[0] = np.eye(states)
    for term in range(1, _TERMS):
        np.matmul(powers[term - 1], jumps / term, out=powers[term])
    steps = np.vander(times * (fastest / 2.0**squarings), _TERMS, increasing=True)
    matrices = (steps @ powers.reshape(_TERMS, count, -1).swapaxes(0, 1)).reshape(count, len(times), states, states)
    for _ in range(squarings):
        matrices = _stochastic(matrices)
        matrices = matrices @ matrices
    return _stochastic(matrices)


def _stochastic(matrices: Array) -> Array:
    """The matrices with each row scaled to sum to 1, which supplies the factor e^(-Λt) and checks rounding."""
    states = matrices.shape[-1]
    rows = matrices.reshape(-1, states)
    sums = rows @ np.ones((states, states)) if states < 8 else rows.sum(axis=1)[:, None]
    return (rows / sums).reshape(matrices.shape)
