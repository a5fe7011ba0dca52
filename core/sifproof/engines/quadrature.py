"""Adaptive Gauss-Kronrod integration between the instants at which unavailability jumps.

A fixed time step misses short bypasses and repairs, and errs on the optimistic side. Here no panel crosses a test,
the panels after each test start as short as the fastest repair, and any whose error estimate is too large is halved.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from sifproof.engines.figures import Array
from sifproof.errors import refusal

# The 15-point Kronrod rule and the 7-point Gauss rule inside it (QUADPACK's qk15), from the edge to the middle.
# The panel's ends have no weight, and come along for the curve.
_HALF_RULE = np.array(
    [
        (1.0, 0.0, 0.0),
        (0.991455371120812639206854697526329, 0.022935322010529224963732008058970, 0.0),
        (0.949107912342758524526189684047851, 0.063092092629978553290700663189204, 0.129484966168869693270611432679082),
        (0.864864423359769072789712788640926, 0.104790010322250183839876322541518, 0.0),
        (0.741531185599394439863864773280788, 0.140653259715525918745189590510238, 0.279705391489276667901467771423780),
        (0.586087235467691130294144838258730, 0.169004726639267902826583426598550, 0.0),
        (0.405845151377397166906606412076961, 0.190350578064785409913256402421014, 0.381830050505118944950369775488975),
        (0.207784955007898467600689403773245, 0.204432940075298892414161999234649, 0.0),
        (0.0, 0.209482141084727828012999174891714, 0.417959183673469387755102040816327),
    ]
)
_NODES = np.concatenate([1 - _HALF_RULE[:, 0], 1 + _HALF_RULE[-2::-1, 0]]) / 2
_KRONROD, _GAUSS = np.concatenate([_HALF_RULE[:, 1:], _HALF_RULE[-2::-1, 1:]]).T / 2
_VALUE_AND_ERROR = np.stack([_KRONROD, _KRONROD - _GAUSS])
POINTS_PER_PANEL = len(_NODES)

# This bounds the error of the Gauss rule. That of the Kronrod rule, whose value is used, is far smaller.
_TOLERANCE = 1e-7
_NEGLIGIBLE = 1e-250
_MOST_HALVINGS = 24
_MOST_PANELS = 2_000_000
# In time constants: the first panel's length, and the time after which e^-t is below the tolerance by far.
_FIRST_PANEL, _DIED_OUT, _GROWTH = 6.0, 24.0, 4.0
# Up to this many panels are kept for the next SIF with the same tests. More take longer to solve than to lay out.
MOST_KEPT_PANELS = 512


@dataclass(frozen=True, eq=False)
class Panels:
    """The pieces of time that are integrated, each with POINTS_PER_PANEL points.

    Panel i runs from `begin[i]` to `end[i]` hours after `instants[interval[i]]`. "Flat" arrays have the points of all
    panels in a row, shape (points,).
    """

    instants: Array
    interval: NDArray[np.intp]
    begin: Array
    end: Array

    def __len__(self) -> int:
        return len(self.interval)

    def __getitem__(self, part: slice) -> "Panels":
        return Panels(self.instants, self.interval[part], self.begin[part], self.end[part])

    @cached_property
    def starts(self) -> Array:
        """For each panel, the last instant at or before it."""
        return self.instants[self.interval]

    @cached_property
    def offsets(self) -> Array:
        """Each point's hours since its panel's `starts`, shape (panel, point)."""
        offsets: Array = self.begin[:, None] + np.outer(self.lengths, _NODES)
        return offsets

    @cached_property
    def times(self) -> Array:
        """Each point's hours since the start, shape (points,). Rounding never makes them run backwards."""
        return np.maximum.accumulate((self.starts[:, None] + self.offsets).ravel())

    @cached_property
    def lengths(self) -> Array:
        return self.end - self.begin

    @cached_property
    def weights(self) -> Array:
        """The quadrature weights, shape (points,): a function's integral is `values @ weights`."""
        return np.outer(self.lengths, _KRONROD).ravel()

    def since(self, times: Sequence[float]) -> Array:
        """Each point's hours since the last of `times`, which are instants and begin with 0: shape (panel, point)."""
        visits = np.asarray(times)
        hours: Array = self.offsets + (self.starts - visits[visits.searchsorted(self.starts, "right") - 1])[:, None]
        return hours

    def halving(self, chosen: NDArray[np.bool_]) -> "Panels":
        counts = 1 + chosen
        begin, end = np.repeat(self.begin, counts), np.repeat(self.end, counts)
        second = (np.cumsum(counts) - 1)[chosen]
        begin[second] = end[second - 1] = (self.begin + self.end)[chosen] / 2
        return Panels(self.instants, np.repeat(self.interval, counts), begin, end)


@dataclass(frozen=True)
class Integrals:
    panels: Panels
    values: Array  # of the first watched function, shape (points,)
    by_panel: Array  # (watched function, panel)
    others: Array


# Gives the functions whose accuracy is watched, as (function, flat points), and the integrals of any others.
Integrand = Callable[[Panels], tuple[Array, Array]]


def integrate(
    integrand: Integrand, instants: Sequence[float], time_constants: Iterable[float], panels_at_once: int = 1000
) -> Integrals:
    """Integrate `integrand` from the first instant to the last, in hours. It must be smooth between instants.

    `time_constants` are those of its transients, such as repair times, and size the first panels after each instant.
    Raises `InvalidInput` if the integral does not converge.
    """
    panels = _first_panels(instants if isinstance(instants, tuple) else tuple(instants), time_constants)
    for _ in range(_MOST_HALVINGS):
        if len(panels) > _MOST_PANELS:
            break
        values, sums, others = _evaluated(integrand, panels, panels_at_once)
        by_panel, errors = sums * panels.lengths
        errors, allowed = np.abs(errors), _TOLERANCE * by_panel.sum(axis=1) + _NEGLIGIBLE
        smooth = errors.sum(axis=1) <= allowed
        if smooth.all():
            return Integrals(panels, values, by_panel, others)
        panels = panels.halving((errors[~smooth] > allowed[~smooth, None] / len(panels)).any(axis=0))
    raise refusal("", "The mean over the mission does not converge. Check the units of the rates and repair times.")


def _evaluated(integrand: Integrand, panels: Panels, at_once: int) -> tuple[Array, Array, Array]:
    """The first function's values; each function's mean and its error, (2, function, panel); and the others."""
    if len(panels) > at_once:
        keep_freed_memory()
        pieces = (panels[first : first + at_once] for first in range(0, len(panels), at_once))
        values, sums, others = zip(*(_evaluated(integrand, piece, at_once) for piece in pieces), strict=True)
        return np.concatenate(values), np.concatenate(sums, axis=2), np.sum(others, axis=0)
    watched, integrals = integrand(panels)
    means = _VALUE_AND_ERROR.dot(watched.reshape(-1, POINTS_PER_PANEL).T)
    return watched[0].copy(), means.reshape(2, len(watched), -1), integrals


def keep_freed_memory() -> None:
    """Call before a loop over large arrays, whose every turn would otherwise fault all its pages in again.

    glibc keeps free memory up to twice the largest block yet freed, of at most 32 MiB (mallopt(3), M_MMAP_THRESHOLD).
    """
    np.empty(31 * 2**20, np.uint8)


def _first_panels(instants: tuple[float, ...], time_constants: Iterable[float]) -> Panels:
    longest, edges = _longest_gap(instants), [0.0]
    for constant in sorted({constant for constant in time_constants if constant > 0}):
        while edges[-1] < min(_DIED_OUT * constant, longest):
            edges.append(max(_FIRST_PANEL * constant, _GROWTH * edges[-1]))
    # An edge past the longest gap cuts nothing, and would only tell equal panels apart.
    cutting = tuple(edge for edge in edges if edge < longest)
    return (_kept if (len(instants) - 1) * len(cutting) <= MOST_KEPT_PANELS else _graded)(instants, cutting)


@lru_cache(maxsize=32)
def _longest_gap(instants: tuple[float, ...]) -> float:
    return float(np.diff(instants).max())


def _graded(instants: tuple[float, ...], edges: tuple[float, ...]) -> Panels:
    times = np.array(instants, float)
    lengths, bounds = np.diff(times), np.array([*edges, np.inf])
    interval, step = np.nonzero(bounds[:-1] < lengths[:, None])
    return Panels(times, interval, bounds[step], np.minimum(bounds[step + 1], lengths[interval]))


_kept = lru_cache(maxsize=32)(_graded)
