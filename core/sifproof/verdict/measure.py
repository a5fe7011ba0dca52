"""The first limit: PFDavg or PFH, against the SIL bands and the numeric targets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from sifproof.constants import ROUNDING
from sifproof.engines.figures import Figures
from sifproof.model.sif import Sif, Target
from sifproof.verdict.bands import pfd_limit, pfh_limit, pfh_while_working, sil_of_pfd, sil_of_pfh


def target_sil(sif: Sif) -> int | None:
    """The stated SIL, or that of a numeric target's band, whichever is higher."""
    return _sil_of(sif.target)


@lru_cache(maxsize=64)
def _sil_of(target: Target) -> int | None:
    implied = [
        target.sil,
        sil_of_pfd(1 / target.rrf) if target.rrf else None,
        sil_of_pfd(target.pfd_avg) if target.pfd_avg else None,
        sil_of_pfh(target.pfh) if target.pfh else None,
    ]
    return max((sil for sil in implied if sil is not None), default=None)


@dataclass(frozen=True)
class Requirement:
    name: str
    measure: str  # "PFDavg" or "PFH"
    limit: float
    inclusive: bool  # a numeric target is met on its limit; a SIL is not

    def met_by(self, value: float) -> bool:
        return value <= self.limit * (1 + ROUNDING) if self.inclusive else value < self.limit * (1 - ROUNDING)


def requirements(sif: Sif) -> Sequence[Requirement]:
    return _requirements(sif.target, sif.low_demand)


@lru_cache(maxsize=64)
def _requirements(target: Target, low_demand: bool) -> Sequence[Requirement]:
    wanted = []
    if sil := _sil_of(target):
        measure, limit = ("PFDavg", pfd_limit(sil)) if low_demand else ("PFH", pfh_limit(sil))
        wanted.append(Requirement(f"SIL {sil}", measure, limit, inclusive=False))
    if target.rrf:
        wanted.append(Requirement(f"the target RRF of {target.rrf:g}", "PFDavg", 1 / target.rrf, inclusive=True))
    if target.pfd_avg:
        wanted.append(Requirement("the target PFDavg", "PFDavg", target.pfd_avg, inclusive=True))
    if target.pfh:
        wanted.append(Requirement("the target PFH", "PFH", target.pfh, inclusive=True))
    return tuple(wanted)


@dataclass(frozen=True)
class Measures:
    """The figures that are judged."""

    sif: Sif
    pfd_avg: float
    pfh: float  # as computed, per hour of the mission

    @classmethod
    def of(cls, sif: Sif, figures: Figures, end: Callable[[Sequence[float]], float] = max) -> "Measures":
        """Of a sampled result, one end of its confidence interval: the worse, unless `end` is `min`."""
        return cls(
            sif, end(figures.pfd_interval or [figures.pfd_avg]), end(figures.pfh_interval or [figures.pfh or 0.0])
        )

    def value(self, measure: str) -> float:
        return self.pfd_avg if measure == "PFDavg" else pfh_while_working(self.pfh, self.pfd_avg)

    @property
    def name(self) -> str:
        return "PFDavg" if self.sif.low_demand else "PFH"

    @property
    def sil(self) -> int:
        return sil_of_pfd(self.pfd_avg) if self.sif.low_demand else sil_of_pfh(self.value("PFH"))

    @property
    def missed(self) -> list[Requirement]:
        return [wanted for wanted in requirements(self.sif) if not wanted.met_by(self.value(wanted.measure))]

    @property
    def margin(self) -> float | None:
        """The factor by which the figures may grow until the tightest requirement is missed. Below 1, it is."""
        values = [(wanted.limit, self.value(wanted.measure)) for wanted in requirements(self.sif)]
        return min((min(limit / value, 1e300) for limit, value in values if value > 0), default=None)
