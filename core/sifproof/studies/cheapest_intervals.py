"""The cheapest proof-test intervals that keep the target.

Plans are tried on the whole SIF, from the cheapest up, so nothing is assumed of how the figure follows an interval.
A lower bound on PFDavg rules most of them out beforehand.
"""

import math
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from sifproof import limits
from sifproof.constants import HOURS_PER_YEAR, ROUNDING
from sifproof.engines.cutset.exact import exact
from sifproof.engines.figures import Array
from sifproof.errors import refusal
from sifproof.json_types import PlannedTest, StudyResult
from sifproof.model.sif import Sif, with_elements
from sifproof.studies.exact_means import exact_means
from sifproof.studies.planning import Plan, Planner, Scope, load
from sifproof.studies.request import Computation, Json, Study, for_each
from sifproof.verdict.measure import requirements

# Bounding a plan costs next to nothing beside verifying it.
_PLANS_PER_RUN = 200
# The bound is itself computed, so it rules out only what it misses by more than its error.
_BOUND_ERROR = 1e-6


class _Choice(NamedTuple):
    subsystem: str
    scope: Scope
    intervals: list[float]
    cost: float

    def annual_cost(self, interval: float) -> float:
        return self.cost * HOURS_PER_YEAR / interval


def cheapest_intervals(study: Study) -> Computation:
    planner, tests = Planner(study), study.options["tests"]

    def choice(index: int, test: Json) -> _Choice:
        place = f"/tests/{index}"
        if any(earlier["subsystem"] == test["subsystem"] for earlier in tests[:index]):
            raise refusal(f"{place}/subsystem", "This subsystem is listed twice. Keep one.")
        scope = planner.scope(test["subsystem"], f"{place}/subsystem")
        intervals = test.get("intervals") or study.options.get("intervals")
        if not intervals:
            raise refusal(f"{place}/intervals", "Required: the allowed intervals, here or for all in `intervals`.")
        planner.check_intervals(scope, intervals, f"{place}/intervals" if "intervals" in test else "/intervals")
        return _Choice(test["subsystem"], scope, sorted(set(intervals)), test["cost"])

    limits.STUDY_RUNS.check(
        sum(len(test.get("intervals", study.options.get("intervals", ()))) for test in tests), "/tests"
    )
    choices = for_each(tests, choice)
    plans = math.prod(len(choice.intervals) for choice in choices)
    if plans > _PLANS_PER_RUN * limits.STUDY_RUNS.value:
        raise limits.STUDY_RUNS.exceeded("/tests")

    def compute() -> StudyResult:
        plan = _cheapest(planner, choices)
        rows: list[PlannedTest] = [
            {"subsystem": c.subsystem, "interval": plan[c.scope], "annual_cost": c.annual_cost(plan[c.scope])}
            for c in choices
            if plan
        ]
        total = sum(c.annual_cost(plan[c.scope]) for c in choices) if plan else None
        return {"plan": rows, "annual_cost": total, **planner.outcome(plan)}

    return compute


def _cheapest(planner: Planner, choices: list[_Choice]) -> Plan | None:
    """The cheapest plan that keeps the target, or None. Of equally cheap ones, that with the lowest failure measure."""
    costs = _over_plans(np.add, [np.array([c.annual_cost(interval) for interval in c.intervals]) for c in choices])
    allowed = min((need.limit for need in requirements(planner.study.sif) if need.measure == "PFDavg"), default=1.0)
    hopeful = np.flatnonzero(_lowest_pfd(planner, choices, len(costs)) <= allowed * (1 + _BOUND_ERROR))
    best, lowest_load, dearest = None, math.inf, math.inf
    for number in hopeful[costs[hopeful].argsort(kind="stable")].tolist():
        if costs[number] > dearest:
            break
        plan, rest = {}, number
        for choice in reversed(choices):
            rest, index = divmod(rest, len(choice.intervals))
            plan[choice.scope] = choice.intervals[index]
        measures = planner.measures(plan)
        if not measures.missed and load(measures) < lowest_load:
            best, lowest_load, dearest = plan, load(measures), min(dearest, costs[number] * (1 + ROUNDING))
    return best


def _over_plans(operation: np.ufunc, terms: list[Array]) -> Array:
    """`operation` over each choice of one term from every array, shape (plans,). The last array varies fastest."""
    return reduce(lambda combined, more: operation.outer(combined, more).ravel(), terms)


def _lowest_pfd(planner: Planner, choices: list[_Choice], plans: int) -> Array:
    """A lower bound on each plan's PFDavg, shape (plans,). It is 0 where subsystems share an element.

    For independent subsystems, PFDavg ≥ (1 − Σ peak)·(Σ mean + the most that one subsystem's bypasses add). The peaks
    and means are those without bypasses. Bypasses of different subsystems may coincide, so they do not add.
    """
    sif = planner.study.sif
    if not sif.needs_pfd or sum(len(part.node.elements) for part in sif.subsystems) > len(sif.elements):
        return np.zeros(plans)
    names = [subsystem.name for subsystem in sif.subsystems]
    planned = [names.index(choice.subsystem) for choice in choices]
    rows = [
        [_alone(planner.exact_sif({choice.scope: interval}), index) for interval in choice.intervals]
        for index, choice in zip(planned, choices, strict=True)
    ]
    rows += [[_alone(sif, index)] for index in range(len(names)) if index not in planned]
    means, peaks, bypasses = ([np.array(options)[:, column] for options in rows] for column in range(3))
    return (1 - _over_plans(np.add, peaks)) * (_over_plans(np.add, means) + _over_plans(np.maximum, bypasses))


def _alone(sif: Sif, index: int) -> tuple[float, float, float]:
    """A subsystem's mean and peak PFD without its bypasses, and what those add to the mean."""
    alone = replace(sif, subsystems=(sif.subsystems[index],))
    in_service = {e: replace(e, schedule=replace(e.schedule, bypasses=())) for e in alone.elements}
    figures = exact(with_elements(alone, in_service))
    assert figures.curve
    return figures.pfd_avg, float(figures.curve.pfd.max()), exact_means(alone).pfd_avg - figures.pfd_avg
