"""The as-operated verdict: the time-dependent model with the recorded tests and outages in place of the plan."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

from sifproof.constants import HOURS_PER_YEAR
from sifproof.errors import refusal
from sifproof.json_types import AchievedInterval, AsOperated
from sifproof.model.sif import Sif, gives_pfd, gives_pfh
from sifproof.plant import operated_checks as checks
from sifproof.plant.crossing import Figure
from sifproof.plant.due_tests import due_tests, routines_of
from sifproof.plant.history import Context, history_of
from sifproof.plant.notes import operated_assumptions, operated_warnings
from sifproof.plant.operated_figures import OperatedFigures
from sifproof.plant.protection import protection_of
from sifproof.plant.records import Record, time_text
from sifproof.plant.spans import length_within
from sifproof.plant.timeline import Timeline, certain
from sifproof.verdict.architecture import architecture_limit
from sifproof.verdict.findings import Finding, note
from sifproof.verdict.judgement import demands_too_often, judge, worst_of
from sifproof.verdict.measure import Measures, requirements
from sifproof.wording import about, figure

# A pass is announced as expiring this many days ahead.
NOTICE_DAYS = 30
_DAY, _SECOND = 24.0, 1 / 3600


def as_operated(
    sif: Sif, records: Iterable[Record], now: datetime, context: Context | None = None, look_ahead: float = 48.0
) -> AsOperated:
    """The figures and the verdict up to `now`, the expiry date, and the tests due.

    `valid_until` is the next moment at which the clock alone can change any of that, at most `look_ahead` hours on.
    """
    if sif.commissioned is None:
        raise refusal("/commissioned", "Required for the as-operated verdict: the date on which service began.")
    history = history_of(sif, records, now, context or Context())
    history = replace(history, sif=(sif := checks.at_recorded_demands(history)))
    figures, timeline, tests = OperatedFigures(history), Timeline(history), due_tests(history)
    age, window = figures.age, min(figures.longest, figures.age)
    recent = age - max(window, HOURS_PER_YEAR)
    kind = figures.all()
    doubtful = any(outage.doubt and outage.end > recent for _, outage in history.outages)
    harsh = figures.all(harsh=True) if doubtful else []
    in_service = window > length_within(history.out_of_service, age - window, age)
    mean, achieved = kind[0].at(age) if in_service else figures.design, kind[1].at(age)
    worse, rising = max(mean, achieved, key=_severity), next((one.at(age) for one in kind[2:]), None)
    missed = worst_of(worse, rising).missed

    demands, demand_rate = checks.demands_and_rate(history, window)
    judged = replace(sif, demand_rate=max(sif.demand_rate or 0.0, demand_rate)) if sif.low_demand else sif
    first = [*checks.state_findings(timeline, protection_of(timeline)), *checks.maintenance_findings(history, tests)]
    if not sif.low_demand:
        first += checks.switched_off_findings(timeline, age - window)
    too_many = sif.low_demand and demands_too_often(
        replace(sif, demand_rate=checks.demands_and_rate(history, window, True)[1])
    )
    if (too_many and not demands_too_often(judged)) or (not missed and any(one.at(age).missed for one in harsh)):
        first.append(checks.doubt_finding(history, recent))
    late, overdue = _late_intervals(figures), [test["name"] for test in tests if test["overdue"]]
    last = [*_figure_notes(mean, achieved, late), *(checks.downtime_notes(history, recent) if missed else ())]
    advice = "".join(about(overdue, "Do the overdue tests of {}."))
    architecture = [architecture_limit(sif, subsystem) for subsystem in sif.subsystems]
    verdict = judge(replace(worse, sif=judged), architecture, advice, first=first, last=last, rising=rising)

    expiry = _expiry(figures, kind) if requirements(sif) else None
    bypassed = timeline.any_down(lambda own: ((o.start, o.end) for o in own.outages if not (o.doubt or o.is_failure)))
    disabled = length_within(timeline.in_service(timeline.disabled(certain)), age - window, age)
    has_pfd, has_pfh = gives_pfd(sif.elements), gives_pfh(sif.elements)
    return {
        "as_of": time_text(now),
        "valid_until": time_text(
            history.clock.time(_next_change(timeline, figures, [*kind, *harsh], expiry, look_ahead))
        ),
        "window": window,
        "pfd_avg": mean.pfd_avg if has_pfd else None,
        "pfh": mean.pfh if has_pfh else None,
        "at_achieved_intervals": {
            "pfd_avg": achieved.pfd_avg if has_pfd else None,
            "pfh": achieved.pfh if has_pfh else None,
            "downtime": figures.downtime()([(age, age)])[0].pfd_avg,
            "intervals": late,
        },
        "verdict": verdict,
        "expires_on": None if expiry is None else history.clock.day(expiry),
        "tests": tests,
        "bypass_hours": length_within(timeline.in_service(bypassed), age - window, age),
        "disabled_hours": disabled,
        "demands": demands,
        "demand_rate": demand_rate,
        "assumptions": list(operated_assumptions(sif)),
        "warnings": list(operated_warnings(judged, history, figures.longest, overdue, disabled)),
    }


def is_expiring(result: AsOperated) -> bool:
    """Whether the target is still met, and the expiry date is within the days of notice."""
    if result["expires_on"] is None or result["verdict"]["status"] == "fail":
        return False
    return date.fromisoformat(result["expires_on"]) - date.fromisoformat(result["as_of"][:10]) <= timedelta(NOTICE_DAYS)


def _severity(measures: Measures) -> tuple[bool, float, float]:
    return (
        bool(measures.missed),
        -(math.inf if measures.margin is None else measures.margin),
        measures.value(measures.name),
    )


def _late_intervals(figures: OperatedFigures) -> list[AchievedInterval]:
    return [
        {"name": routine.element.name, "type": routine.type, "planned": routine.interval, "achieved": interval}
        for routine, interval in zip(
            figures.routines, figures.achieved_intervals(figures.age, figures.age), strict=True
        )
        if interval > routine.interval
    ]


def _figure_notes(mean: Measures, achieved: Measures, late: Sequence[AchievedInterval]) -> Iterator[Finding]:
    values = [figure(measures.value(mean.name)) for measures in (mean, achieved)]
    yield note(
        f"The worse of two figures counts: {mean.name} is {values[0]} over the window, and {values[1]} at the "
        "intervals achieved with the last year's downtime."
    )
    if achieved.missed:
        latest = sorted(late, key=lambda one: one["planned"] / one["achieved"])
        words = (
            f"the {one['type'].replace('_', ' ')} of {one['name']} ({one['achieved'] / _DAY:.0f} days, for "
            f"{one['planned'] / _DAY:.0f} planned)"
            for one in latest
        )
        yield from map(note, about(words, "The interval was stretched for {}."))


def _expiry(figures: OperatedFigures, judged: Sequence[Figure]) -> float | None:
    """An hour in the first day at whose end a figure misses the target. If one misses it now, since when it has."""
    today = int(figures.age // _DAY)

    def end_of(day: int) -> float:
        return (day + 1) * _DAY

    if figures.age and (missing := [one for one in judged if one.at(figures.age).missed]):
        last_met = (one.first(range(today - 1, -1, -1), end_of, missed=False) for one in missing)
        return min(0.0 if day is None else end_of(day) for day in last_met)
    days = range(today, int(figures.horizon // _DAY))
    expiry = figures.horizon if figures.wears_out else None
    for one in judged:
        if (day := one.first(days, end_of, missed=True)) is not None:
            days, expiry = range(today, day), day * _DAY
    return expiry


def _next_change(
    timeline: Timeline, figures: OperatedFigures, judged: Sequence[Figure], expiry: float | None, look_ahead: float
) -> float:
    history = timeline.history
    now = history.age
    moments = [0.0, timeline.next_change(), *(routine.gaps[-1].overdue_from for routine in routines_of(history))]
    moments += [checks.end_of_life(history, element) + _SECOND for element in history.sif.elements]
    moments += checks.demand_changes(history, figures.longest)
    moments += [figures.midnight + _SECOND] if figures.wears_out else []
    # Outside low demand, time disabled withholds a pass until it has left the window.
    moments += [] if history.sif.low_demand else (timeline.edges + figures.longest).tolist()
    moments += [] if expiry is None else [expiry // _DAY * _DAY - NOTICE_DAYS * _DAY]
    until = min([now + look_ahead, *(moment for moment in moments if moment > now)])
    for one in judged if now >= 0 and requirements(history.sif) else ():
        seconds = range(1, math.ceil((until - now) / _SECOND))
        if (second := one.first(seconds, lambda step: now + step * _SECOND, not one.at(now).missed)) is not None:
            # The last second at which the figure is known to be as it is now.
            until = now + max(second - 1, 1) * _SECOND
    return until
