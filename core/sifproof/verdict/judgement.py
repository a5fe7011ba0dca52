"""The verdict from the three limits, with its reasons."""

from collections.abc import Sequence
from typing import Any

from sifproof.constants import HOURS_PER_YEAR, ROUNDING
from sifproof.model.sif import Sif
from sifproof.verdict.bands import HIGHEST_SIL
from sifproof.verdict.capability import capability_limit
from sifproof.verdict.limit import SilLimit
from sifproof.verdict.measure import Measures, Requirement, target_sil
from sifproof.wording import figure, listing, sil_name


def demands_too_often(sif: Sif) -> bool:
    """More than once a year, which is past low demand."""
    return (sif.demand_rate or 0.0) * HOURS_PER_YEAR > 1 + ROUNDING


def judge(
    measures: Measures, architecture: Sequence[SilLimit], advice: str = "", exact: Measures | None = None
) -> dict[str, Any]:
    """`architecture` has a limit for each subsystem, and `advice` says how to lower the failure measure.

    `exact` gives the exact model's figures where `measures` come from an approximation.
    """
    sif, wanted = measures.sif, target_sil(measures.sif)
    capability = capability_limit(sif)
    failures = [_shortfall(measures, requirement) for requirement in measures.missed]
    if exact and exact.missed and not failures:
        failures = [f"This method meets the target, but the exact model does not: {_shortfall(exact, exact.missed[0])}"]
    overruled = exact is not None and (bool(exact.missed) or exact.sil < measures.sil)
    if exact and overruled:
        measures = exact
    achieved = min(measures.sil, capability.bound, *(limit.bound for limit in architecture))
    named = [*(("architecture", limit) for limit in architecture), ("systematic capability", capability)]

    reasons = [*failures, advice] if failures and advice else list(failures)
    if wanted is not None:
        failures += [f"The {name} allows {_short(limit, wanted)}" for name, limit in named if limit.bound < wanted]
        if sif.low_demand and demands_too_often(sif):
            failures.append("There is more than one demand a year, so the mode is not low demand. Use `high_demand`.")
        reasons += [failure for failure in failures if failure not in reasons]
    gaps = _gaps(named)
    reasons += gaps
    if not measures.missed:
        reasons += ["This method lands in a higher band than the exact model, whose figure counts."] * overruled
        reasons.append(_standing(measures, advice if measures.sil == achieved < HIGHEST_SIL else ""))
    if achieved < HIGHEST_SIL and achieved >= (wanted or 0):
        holding = [(name, limit) for name, limit in named if limit.bound == achieved]
        reasons += [f"The {name} allows {sil_name(achieved)}: {limit.cause}" for name, limit in holding]

    by_architecture = [limit.sil for limit in architecture]
    return {
        "status": "no_target" if wanted is None else "fail" if failures else "incomplete" if gaps else "pass",
        "target_sil": wanted,
        "achieved_sil": achieved,
        "sil_by_failure_measure": measures.sil,
        "sil_by_architecture": None if None in by_architecture else min(limit.bound for limit in architecture),
        "sil_by_systematic_capability": capability.sil,
        "margin": measures.margin,
        "reasons": list(dict.fromkeys(reasons)),
    }


def _gaps(limits: Sequence[tuple[str, SilLimit]]) -> list[str]:
    lacking: dict[tuple[str, str], list[str]] = {}
    for name, limit in limits:
        for what, elements in limit.missing.items():
            lacking.setdefault((name, what), []).extend(elements)
    return [
        f"The {name} cannot be assessed. State {what} for {listing(who)}."
        for (name, what), who in lacking.items()
        if who
    ]


def _short(limit: SilLimit, wanted: int) -> str:
    return f"{sil_name(limit.bound)}, and the target is SIL {wanted}: {limit.cause}"


def _shortfall(measures: Measures, wanted: Requirement) -> str:
    value = measures.value(wanted.measure)
    if value == float("inf"):
        return f"The function is never working, so it cannot meet {wanted.name}."
    bound = f"{'at most' if wanted.inclusive else 'less than'} {figure(wanted.limit, [float(figure(value))])}"
    return f"{wanted.measure} is {figure(value, [float(figure(wanted.limit))])}, and {wanted.name} needs {bound}."


def _standing(measures: Measures, advice: str) -> str:
    value, margin = measures.value(measures.name), measures.margin
    if value == float("inf"):
        return "The function is never working."
    room = f", and meets the target by a factor of {figure(margin)}" if margin else ""
    return f"{measures.name} is {figure(value)}, which allows {sil_name(measures.sil)}{room}. {advice}".strip()
