"""The as-operated verdict: the time-dependent model with the recorded tests and bypasses in place of the plan."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from sifproof.constants import HOURS_PER_YEAR
from sifproof.engines.cutset.exact import exact
from sifproof.errors import refusal
from sifproof.json_types import AsOperated
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Element, FailureData, Sif, gives_pfd, gives_pfh, with_elements
from sifproof.plant.history import Clock, history_of, recorded_schedules
from sifproof.plant.moving_mean import MovingMean
from sifproof.plant.notes import operated_assumptions, operated_warnings
from sifproof.plant.records import Record, time_text
from sifproof.plant.tallies import bypass_hours, demand_count, due_tests
from sifproof.verdict.architecture import architecture_limit
from sifproof.verdict.findings import Finding
from sifproof.verdict.judgement import judge
from sifproof.verdict.measure import Measures, requirements
from sifproof.wording import listing

# How far ahead the expiry date is looked for.
_HORIZON = 50 * HOURS_PER_YEAR
_HIGHEST_HAZARD = 1.0


def as_operated(sif: Sif, records: Iterable[Record], now: datetime) -> AsOperated:
    """The figures and the verdict over the last proof interval up to `now`, the expiry date and the tests due."""
    if sif.commissioned is None:
        raise refusal("/commissioned", "Required for the as-operated verdict: the date on which service began.")
    if now.utcoffset() is None:
        raise refusal("", "`now` has no time zone. Give it one.")
    clock = Clock.starting(sif.commissioned)
    history = history_of(sif, records, clock, now)
    schedules, age = recorded_schedules(sif, history), max(history.age, 0.0)
    longest = max((e.proof_test.interval for e in sif.elements if e.proof_test), default=HOURS_PER_YEAR)
    window = min(longest, age)

    wears_out = any(element.data.weibull for element in sif.elements)
    horizon = age + (longest if wears_out else _HORIZON)
    operated = {e: replace(e, schedule=schedules[e], data=_without_wear(e, horizon)) for e in sif.elements}
    mean = MovingMean(failure_logic(with_elements(sif, operated)), longest)
    measures = mean.at(age) if age else _as_designed(sif)
    expiry = mean.expiry(age, horizon, bool(age and measures.missed)) if requirements(sif) else None
    if expiry is None and wears_out and requirements(sif):
        expiry = horizon

    # One demand in a short window is not yet more than one a year.
    demand_window = max(window, HOURS_PER_YEAR)
    demands = demand_count(history, since=age - demand_window)
    demand_rate = max(demands / demand_window, demand_count(history, since=age - HOURS_PER_YEAR) / HOURS_PER_YEAR)
    judged = replace(sif, demand_rate=max(sif.demand_rate or 0.0, demand_rate))
    tests = due_tests(sif, schedules, clock, history.age)
    overdue = [test["name"] for test in tests if test["overdue"]]
    bypassed, disabled = bypass_hours(sif, schedules, age - window, age)
    unplanned = 0.0
    if disabled and not sif.low_demand:
        as_planned = tuple(event._replace(end=None) for event in history.of_type("proof_test"))
        planned = bypass_hours(sif, recorded_schedules(sif, replace(history, events=as_planned)), age - window, age)[1]
        bypasses = recorded_schedules(sif, replace(history, events=tuple(history.of_type("bypass"))))
        unplanned = max(round(disabled - planned, 6), bypass_hours(sif, bypasses, age - window, age)[1])
    architecture = [architecture_limit(sif, subsystem) for subsystem in sif.subsystems]
    advice = f"Do the overdue tests of {listing(overdue)}." if overdue else ""
    verdict = judge(replace(measures, sif=judged), architecture, advice, first=_switched_off(unplanned))
    return {
        "as_of": time_text(now),
        "window": window,
        "pfd_avg": measures.pfd_avg if gives_pfd(sif.elements) else None,
        "pfh": measures.pfh if gives_pfh(sif.elements) else None,
        "verdict": verdict,
        "expires_on": None if expiry is None else clock.day(expiry),
        "tests": tests,
        "bypass_hours": bypassed,
        "disabled_hours": disabled,
        "demands": demands,
        "demand_rate": demand_rate,
        "assumptions": list(operated_assumptions(sif)),
        "warnings": list(operated_warnings(judged, history, longest, overdue, disabled)),
    }


def _as_designed(sif: Sif) -> Measures:
    constant = with_elements(sif, {e: replace(e, data=_without_wear(e, sif.mission_time)) for e in sif.elements})
    return Measures.of(sif, exact(constant))


def _without_wear(element: Element, oldest: float) -> FailureData:
    """Wear-out as a constant rate: its hazard at the greatest age, which it never exceeds before."""
    data, wear = element.data, element.data.weibull
    if wear is None:
        return data
    hazard = wear.shape / wear.scale * min(oldest / wear.scale, 1e12) ** (wear.shape - 1)
    return replace(data, weibull=None, lambda_du=data.lambda_du + min(hazard, _HIGHEST_HAZARD))


def _switched_off(hours: float) -> Iterator[Finding]:
    """PFH does not count bypasses, so by itself it would pass a function that was switched off."""
    if hours:
        yield Finding(
            "incomplete",
            f"Bypasses disabled the function for {hours:.4g} h beyond the plan. Outside low demand a demand is "
            "likely in that time, and PFH does not count it, so this needs an assessment of its own.",
        )
