"""What an engine returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sifproof.json_types import CutSet, Extras
from sifproof.model.sif import Element

Array = NDArray[np.float64]
Cause = Literal["partial_test", "proof_test", "never_found", "detected", "bypassed", "fixed"]


class Contribution(NamedTuple):
    """A share of the SIF's failure measure."""

    cause: Cause
    elements: tuple[Element, ...]
    common: bool  # to the channels of a vote
    share: float


@dataclass(frozen=True)
class Curve:
    """PFD(t), to be joined by straight lines. A time stands twice where a test makes the curve jump."""

    times: Array
    pfd: Array


@dataclass(frozen=True)
class SubsystemFigures:
    """The PFDavg and PFH that a subsystem would have if it were the whole SIF."""

    pfd_avg: float
    pfh: float | None


@dataclass(frozen=True)
class ElementFigures:
    pfd_avg: float  # from its own failures and bypasses, without its common cause share
    weight: float  # its part of the SIF's failure measure, in any unit
    birnbaum: float | None = None  # the SIF's PFDavg with the element always down, less that with it never down
    risk_reduction: float | None = None  # the SIF's PFDavg, less that with the element never down


@dataclass(frozen=True)
class Figures:
    """An engine's output for one SIF, in hours and per hour. A figure that it does not compute is None or empty."""

    pfd_avg: float
    pfh: float | None
    subsystems: Sequence[SubsystemFigures]  # in the document's order
    elements: Mapping[Element, ElementFigures] = field(default_factory=dict)
    cut_sets: Sequence[CutSet] = ()
    cut_set_count: int | None = None
    contributions: Sequence[Contribution] | None = None
    curve: Curve | None = None
    pfd_end: float | None = None
    # The confidence intervals of a sampled result. The verdict judges by their upper ends.
    pfd_interval: Sequence[float] | None = None
    pfh_interval: Sequence[float] | None = None
    extras: Extras = field(default_factory=Extras)  # more keys for the result, such as `pfad`
    assumptions: Sequence[str] = ()
    warnings: Sequence[str] = ()
