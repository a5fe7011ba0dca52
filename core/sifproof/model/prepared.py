"""What follows from a SIF's structure alone is worked out once for all SIFs that have it."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from sifproof.model.sif import Sif

T = TypeVar("T")


def per_structure(function: Callable[[Sif], T]) -> Callable[[Sif], T]:
    """Keeps the function's result for the SIFs that differ only in the values of λ and of a group's β.

    The function may ask whether one of those is 0, and nothing else about it. Its result must hold no node of the SIF,
    and nobody may change it.
    """

    @wraps(function)
    def kept(sif: Sif) -> T:
        known = vars(sif).setdefault("prepared", {})
        if function not in known:
            known[function] = function(sif)
        result: T = known[function]
        return result

    return kept


def share_structure(sif: Sif, with_other_rates: Sif) -> None:
    """Any further copy of either starts afresh, since this is no field of theirs."""
    if _zeros(sif) == _zeros(with_other_rates):
        vars(with_other_rates)["prepared"] = vars(sif).setdefault("prepared", {})


@per_structure
def _zeros(sif: Sif) -> list[bool]:
    figures = [(e.data.lambda_du, e.data.lambda_dd, e.data.lambda_su, e.data.lambda_sd) for e in sif.elements]
    return [not figure for own in (*figures, *[(g.beta, g.beta_d) for g in sif.groups]) for figure in own]
