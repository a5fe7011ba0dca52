"""The checks of a SIF against its target, and the verdict that their findings give."""

from collections.abc import Iterable, Iterator, Sequence

from sifproof.constants import HOURS_PER_YEAR, ROUNDING
from sifproof.json_types import Verdict
from sifproof.model.sif import Sif
from sifproof.verdict.bands import HIGHEST_SIL
from sifproof.verdict.capability import capability_limit
from sifproof.verdict.design_checks import diagnostics_findings, response_time_findings, spurious_trip_findings
from sifproof.verdict.findings import Finding, note, reasons_of, status_of
from sifproof.verdict.limit import SilLimit
from sifproof.verdict.measure import Measures, Requirement, target_sil
from sifproof.wording import figure, listing, sil_name

_EXACT = "the exact model"
_RISING = "the reading in which a fixed `pfd` rises between tests"


def demands_too_often(sif: Sif) -> bool:
    """More than once a year, which is past low demand."""
    return (sif.demand_rate or 0.0) * HOURS_PER_YEAR > 1 + ROUNDING


def judge(
    measures: Measures,
    architecture: Sequence[SilLimit],
    advice: str = "",
    exact: Measures | None = None,
    first: Iterable[Finding] = (),
    last: Iterable[Finding] = (),
    rising: Measures | None = None,
) -> Verdict:
    """The verdict by the three limits: failure measure, architecture and systematic capability.

    `architecture` has a limit for each subsystem, and `advice` says how to lower the failure measure. `exact` gives the
    exact model's figures where `measures` come from an approximation, and `rising` those on the second reading of
    certificates. `first` and `last` are the caller's own findings, which stand before and after these. Diagnostics, the
    response time and spurious trips are checked here too. Useful life is left to the caller, who knows the ages.
    """
    sif, wanted, capability = measures.sif, target_sil(measures.sif), capability_limit(measures.sif)
    judged = worst_of(measures, exact, rising)
    reading = "" if judged is measures else _EXACT if judged is exact else _RISING
    further = [*response_time_findings(sif), *spurious_trip_findings(sif)]
    limits = [*(("architecture", limit) for limit in architecture), ("systematic capability", capability)]
    achieved = min(judged.sil, *(limit.bound for _, limit in limits))
    findings = [
        *first,
        *_missed_figures(measures, judged, reading, advice),
        *_missed_limits(sif, limits),
        *(finding for finding in further if finding.allows != "pass"),
        *diagnostics_findings(sif),
        *_missing_data(limits),
    ]
    if not judged.missed:
        findings += _figures_met(judged, reading, advice if judged.sil == achieved < HIGHEST_SIL else "")
    if (wanted or 0) <= achieved < HIGHEST_SIL:
        holding = [(name, limit) for name, limit in limits if limit.bound == achieved]
        findings += [note(f"The {name} allows {sil_name(achieved)}: {limit.cause}") for name, limit in holding]
    findings += [*(finding for finding in further if finding.allows == "pass"), *last]
    has_target = wanted is not None or bool(sif.target.mttf_spurious) or any(f.allows == "fail" for f in further)
    assessed = all(limit.sil is not None for limit in architecture)
    return {
        "status": status_of(findings, has_target),
        "target_sil": wanted,
        "achieved_sil": achieved,
        "sil_by_failure_measure": judged.sil,
        "sil_by_architecture": min(limit.bound for limit in architecture) if assessed else None,
        "sil_by_systematic_capability": capability.sil,
        "margin": judged.margin,
        "reasons": reasons_of(findings),
    }


def worst_of(measures: Measures, *others: Measures | None) -> Measures:
    """The figures that count: the first, unless others miss a target that they meet or lie in a lower band."""
    readings = [measures, *filter(None, others)]
    return min(readings, key=lambda each: (not each.missed, each.sil)) if len(readings) > 1 else measures


def three_limits(verdict: Verdict) -> dict[str, int | None]:
    """The SIL that each limit allows, or None where it is not assessed."""
    return {
        "failure measure": verdict["sil_by_failure_measure"],
        "architecture": verdict["sil_by_architecture"],
        "systematic capability": verdict["sil_by_systematic_capability"],
    }


def _missed_figures(measures: Measures, judged: Measures, reading: str, advice: str) -> list[Finding]:
    causes = [_shortfall(measures, requirement) for requirement in measures.missed]
    if judged.missed and not causes:
        causes = [f"This method meets the target, but {reading} does not: {_shortfall(judged, judged.missed[0])}"]
    return [*(Finding("fail", cause) for cause in causes), note(advice)] if causes else []


def _missed_limits(sif: Sif, limits: Sequence[tuple[str, SilLimit]]) -> Iterator[Finding]:
    wanted = target_sil(sif)
    for name, limit in limits:
        if limit.bound < (wanted or 0):
            allows = f"The {name} allows {sil_name(limit.bound)}, and the target is SIL {wanted}"
            yield Finding("fail", f"{allows}: {limit.cause}", limit.remedy)
    if wanted is not None and sif.low_demand and demands_too_often(sif):
        yield Finding(
            "fail", "There is more than one demand a year, so the mode is not low demand.", "Use `high_demand`."
        )


def _missing_data(limits: Sequence[tuple[str, SilLimit]]) -> list[Finding]:
    lacking: dict[tuple[str, str], list[str]] = {}
    for name, limit in limits:
        for what, elements in limit.missing.items():
            lacking.setdefault((name, what), []).extend(elements)
    return [
        Finding("incomplete", f"The {name} cannot be assessed.", f"State {what} for {listing(who)}.")
        for (name, what), who in lacking.items()
        if who
    ]


def _shortfall(measures: Measures, wanted: Requirement) -> str:
    value = measures.value(wanted.measure)
    if value == float("inf"):
        return f"The function is never working, so it cannot meet {wanted.name}."
    bound = f"{'at most' if wanted.inclusive else 'less than'} {figure(wanted.limit, [float(figure(value))])}"
    return f"{wanted.measure} is {figure(value, [float(figure(wanted.limit))])}, and {wanted.name} needs {bound}."


def _figures_met(judged: Measures, reading: str, advice: str) -> Iterator[Finding]:
    if reading:
        yield note(f"This method lands in a higher band than {reading}, whose figure counts.")
    value, margin = judged.value(judged.name), judged.margin
    room = f", and meets the target by a factor of {figure(margin)}" if margin else ""
    if value == float("inf"):
        yield note("The function is never working.")
    else:
        yield Finding("pass", f"{judged.name} is {figure(value)}, which allows {sil_name(judged.sil)}{room}.", advice)
