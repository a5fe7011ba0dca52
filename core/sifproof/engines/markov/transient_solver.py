"""The state probabilities p·e^(Qt) of a chain that is too large for a matrix exponential, and too stiff to step."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sifproof.engines.figures import Array

# With these, the error is below 1e-8 at every rate.
_LEAST_STEPS, _CORRECTIONS = 32, 16
_MOST_DENSE_STATES = 300


class SparseMatrix(NamedTuple):
    """A sparse matrix. Entries in one place add up."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    values: Array

    def joined(self, *others: "SparseMatrix") -> "SparseMatrix":
        return SparseMatrix(*map(np.concatenate, zip(self, *others, strict=True)))

    def as_generator(self) -> "SparseMatrix":
        """These rates between states, with the diagonal that makes each row sum to 0."""
        return self.joined(SparseMatrix(self.rows, self.rows, -self.values))

    def applied_to(self, probabilities: Array) -> Array:
        return np.bincount(self.columns, probabilities[self.rows] * self.values, len(probabilities)).astype(float)


@dataclass(frozen=True)
class TransientSolver:
    """Solves a chain by m implicit Euler steps, R = (I - hQ)^-1, and then a series that makes them exact.

    e^(Qt) = R^m · Σ L_k(t/h)·(I - R)^k, with the Laguerre polynomials of order m - 1.

    R has no negative entry and the series is exact for slow rates, so small probabilities keep their digits. Q must
    have real eigenvalues, as chains of independent modes do.
    """

    generator: SparseMatrix
    states: int
    _steps: dict[float, Callable[[Array], Array]] = field(default_factory=dict)

    def after(self, probabilities: Array, hours: float) -> Array:
        """The state probabilities `hours` after the given ones, both of shape (states,)."""
        # A power of two, so that phases of different lengths share one factorisation.
        length = 2.0 ** math.floor(math.log2(hours / _LEAST_STEPS))
        if length not in self._steps:
            self._steps[length] = self._euler_step(length)
        step, ratio = self._steps[length], hours / length
        steps = round(ratio)
        for _ in range(steps):
            probabilities = step(probabilities)
        terms, laguerre = [probabilities], [0.0, 1.0]
        for k in range(_CORRECTIONS):
            terms.append(terms[-1] - step(terms[-1]))
            laguerre.append(((2 * k + steps - ratio) * laguerre[-1] - (k + steps - 1) * laguerre[-2]) / (k + 1))
        corrected: Array = np.maximum(np.array(laguerre[1:]) @ np.array(terms), 0.0)
        return corrected

    def _euler_step(self, length: float) -> Callable[[Array], Array]:
        rows, columns, rates = self.generator
        size = self.states
        if size <= _MOST_DENSE_STATES:
            transposed = np.bincount(columns * size + rows, rates, size * size).reshape(size, size)
            return np.linalg.inv(np.eye(size) - length * transposed).dot
        # Imported here, because it doubles the time that the command takes to start.
        from scipy.sparse import csc_array, eye_array
        from scipy.sparse.linalg import splu

        matrix = eye_array(size, format="csc") - length * csc_array((rates, (columns, rows)), shape=(size, size))
        factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        solve: Callable[[Array], Array] = factors.solve
        return solve
