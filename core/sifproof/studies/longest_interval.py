"""The longest proof-test interval that keeps the target.

The figure is not monotone in the interval. Where tests bypass the function it rises again towards short intervals,
and it drops each time a bypass moves past the mission's end. So the search comes down from the mission time.
"""

import math
from collections.abc import Callable
from functools import cache

from sifproof import limits
from sifproof.json_types import StudyResult
from sifproof.studies.planning import Planner, Scope, load
from sifproof.studies.request import Computation, Study
from sifproof.verdict.measure import Measures

_DAY = 24
_GRID_RATIO = 1.05
# Without bypasses the figure is continuous, and is taken to fall no faster than this power of the interval, or than
# twice the steepest power seen nearby.
_STEEPEST_POWER = 4.0

Trial = Callable[[float], Measures]
Floor = Callable[[float], float]  # an interval's `load`, or that without bypasses if it is lower


def longest_interval(study: Study) -> Computation:
    planner = Planner(study)
    scope = planner.scope(study.options.get("subsystem"), "/subsystem")
    allowed = study.options.get("intervals", [])
    planner.check_intervals(scope, allowed, "/intervals")

    def compute() -> StudyResult:
        trial: Trial = cache(lambda interval: planner.measures({scope: interval}))

        def floor(interval: float) -> float:
            unbypassed = planner.without_bypasses({scope: interval}) if bypassed else trial(interval)
            return min(load(trial(interval)), load(unbypassed))

        bypassed = any(element.proof_test and element.proof_test.duration for element in study.sif.elements)
        longest = max(allowed, default=study.sif.mission_time)
        if allowed:
            interval = next((value for value in sorted(allowed, reverse=True) if not trial(value).missed), None)
        else:
            interval = _search(trial, floor, _shortest(study, scope), longest)
        limit = "target" if interval != longest else "intervals" if allowed else "mission_time"
        outcome = planner.outcome(None if interval is None else {scope: interval})
        return {"interval": interval, "limited_by": limit, **outcome}

    return compute


def _shortest(study: Study, scope: Scope) -> int:
    """The shortest interval to try, in days: longer than any test, and within the limit on test instants."""
    duration = max(element.proof_test.duration for element in scope if element.proof_test)
    schedules = len({element.schedule.proof for element in scope})
    crowded = 2 * schedules * study.sif.mission_time / limits.TEST_INSTANTS.value
    return int(max(duration, crowded) // _DAY) + 1


def _search(trial: Trial, floor: Floor, shortest: int, mission_time: float) -> float | None:
    if not trial(mission_time).missed:
        return mission_time
    days = _longest_in_days(trial, floor, shortest, int(mission_time // _DAY))
    if days is None:
        return None
    hours = range(min((days + 1) * _DAY, math.ceil(mission_time)) - 1, days * _DAY, -1)
    return float(next((hour for hour in hours if not trial(hour).missed), days * _DAY))


def _longest_in_days(trial: Trial, floor: Floor, shortest: int, longest: int) -> int | None:
    """The longest interval in whole days that keeps the target, or None.

    It steps down a geometric grid, and looks between its points wherever the nearby figures come close to the target.
    There it passes over only the days in which the figure cannot fall as far as the target.
    """
    if longest < shortest:
        return None
    grid = [longest]
    while grid[-1] > shortest:
        grid.append(max(int(grid[-1] / _GRID_RATIO), shortest))
    for index, upper in enumerate(grid):
        lower = grid[index + 1] if upper > shortest else upper - 1
        nearby = [trial(days * _DAY) for days in grid[max(index - 1, 0) : index + 3]]
        loads = [load(measures) for measures in nearby]
        if min(loads) - (max(loads) - min(loads)) / 2 <= 1 or not all(measures.missed for measures in nearby):
            power = max(_STEEPEST_POWER, 2 * math.log(max(max(loads) / max(min(loads), 1e-300), 1), _GRID_RATIO))
            days, may_leap = upper, True
            while days > lower:
                if not trial(days * _DAY).missed:
                    return days
                reach = math.ceil(days / max(floor(days * _DAY), 1) ** (1 / power)) if may_leap else days
                days, may_leap = min(reach, days - 1), reach < days - 1
    return None
