"""The SIL bands of IEC 61508-1, tables 2 and 3."""

from sifproof.constants import ROUNDING

HIGHEST_SIL = 4


def pfd_limit(sil: int) -> float:
    return 10.0**-sil


def pfh_limit(sil: int) -> float:
    return 10.0 ** -(sil + 4)


PFD_BOUNDS, _PFH_BOUNDS = (
    [limit(sil) * (1 - ROUNDING) for sil in range(1, HIGHEST_SIL + 1)] for limit in (pfd_limit, pfh_limit)
)


def sil_of_pfd(pfd_avg: float) -> int:
    """A value on a boundary takes the lower SIL."""
    return sum([pfd_avg < bound for bound in PFD_BOUNDS])


def sil_of_pfh(pfh: float) -> int:
    return sum([pfh < bound for bound in _PFH_BOUNDS])


def pfh_while_working(pfh: float, pfd_avg: float) -> float:
    """PFH falls when a function is mostly failed already, so it is judged per hour of working time."""
    return pfh / (1 - pfd_avg) if pfd_avg < 1 else float("inf")
