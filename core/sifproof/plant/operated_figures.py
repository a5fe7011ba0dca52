"""The two figures that an as-operated pass needs, each as it moves with time.

One is the mean of PFD(t) over a window, with the recorded tests and outages. The other is the design at the intervals
achieved, plus the last year's downtime, which no long window can dilute.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

from sifproof.constants import HOURS_PER_YEAR
from sifproof.engines.cutset.exact import METHOD
from sifproof.engines.time_dependent import running_integrals
from sifproof.model.failure_logic import FailureLogic, failure_logic
from sifproof.model.schedule import Instants, Schedule, instants, planned_schedule
from sifproof.model.sif import Element, FailureData, with_elements
from sifproof.plant.crossing import Figure
from sifproof.plant.due_tests import Routine, routines_of
from sifproof.plant.history import ElementHistory, History
from sifproof.plant.moving_mean import MovingMean
from sifproof.plant.spans import Span, union, without
from sifproof.verdict.measure import Measures

# How far ahead the expiry date is looked for.
_HORIZON = 50 * HOURS_PER_YEAR
_HIGHEST_HAZARD = 1.0


class OperatedFigures:
    def __init__(self, history: History) -> None:
        self.history, self.sif = history, history.sif
        self.age = max(history.age, 0.0)
        self.longest = max((e.proof_test.interval for e in self.sif.elements if e.proof_test), default=HOURS_PER_YEAR)
        self.wears_out = any(element.data.weibull for element in self.sif.elements)
        self.horizon = self.age + (self.longest if self.wears_out else _HORIZON)
        self.routines = [routine for routine in routines_of(history) if not routine.element.data.fixed]
        self._design = cache(self._design_at)

    def window_mean(self, harsh: bool = False) -> Figure:
        logic = self._recorded(lambda own: own.downtime(harsh))
        return Figure(MovingMean(logic, self.longest, self.history.out_of_service).bounds, pieces=16)

    def at_achieved_intervals(self, harsh: bool = False) -> Figure:
        return Figure(partial(self._achieved, self.downtime(harsh)), pieces=2)

    def downtime(self, harsh: bool = False) -> Callable[[Sequence[Span]], list[Measures]]:
        """What failures and unplanned bypass time added to the last year's mean, as `Figure.bounds` gives it."""
        elements, shutdowns = self.history.elements.values(), self.history.out_of_service
        added = union(span for own in elements for span in without(own.downtime(harsh), own.planned_bypasses))
        logic = self._recorded(lambda own: own.downtime(harsh)) if added else None

        def bounds(spans: Sequence[Span]) -> list[Measures]:
            earliest, latest = min(map(min, spans)) - HOURS_PER_YEAR, max(map(max, spans))
            if logic and any(start < latest and end > earliest for start, end in added):
                return MovingMean(logic, HOURS_PER_YEAR, shutdowns, self._as_planned).bounds(spans)
            return [Measures(self.sif, 0.0, 0.0)] * len(spans)

        return bounds

    def achieved_intervals(self, first: float, last: float) -> tuple[float, ...]:
        """For each of `routines`, the longest of the planned interval, the open one and any that ended within a year.

        That is at the hour `first` = `last`. Otherwise it is a bound, as in `Figure.bounds`.
        """
        return tuple(
            max(
                [routine.interval]
                + [
                    round(min(end, last) - start, 8)
                    for start, end, due in routine.gaps
                    if end > first - HOURS_PER_YEAR and min(end, last) > due
                ]
            )
            for routine in self.routines
        )

    @cached_property
    def design(self) -> Measures:
        return self._design(tuple(routine.interval for routine in self.routines), self.sif.mission_time)

    def _achieved(self, downtime: Callable[[Sequence[Span]], list[Measures]], spans: Sequence[Span]) -> list[Measures]:
        found = []
        for (first, last), added in zip(spans, downtime(spans), strict=True):
            # The mission's end must not cut off the years in which a SIF has outlived it.
            mission_time = max(self.sif.mission_time, min(last, self.age + HOURS_PER_YEAR))
            late = self._design(self.achieved_intervals(first, last), mission_time)
            pfd_avg, pfh = max(late.pfd_avg, self.design.pfd_avg), max(late.pfh, self.design.pfh)
            found.append(Measures(self.sif, min(pfd_avg + added.pfd_avg, 1.0), pfh + added.pfh))
        return found

    def _design_at(self, intervals: tuple[float, ...], mission_time: float) -> Measures:
        """Bypasses stay as planned: a test that is an hour late must not pull apart those that coincide."""
        elements = {
            e: replace(e, data=self._constant_rates(e), schedule=_extended(e, self.sif.mission_time, mission_time))
            for e in self.sif.elements
        }
        for routine, interval in zip(self.routines, intervals, strict=True):
            if interval != routine.interval:
                elements[routine.element] = _stretched(elements[routine.element], routine, interval, mission_time)
        sif = replace(with_elements(self.sif, elements), mission_time=mission_time)
        (down,), (failures,) = running_integrals(failure_logic(sif), METHOD, [mission_time])
        return Measures(self.sif, min(float(down) / mission_time, 1.0), float(failures) / mission_time)

    @cached_property
    def _as_planned(self) -> FailureLogic:
        return self._recorded(lambda own: union(own.planned_bypasses))

    def _recorded(self, down: Callable[[ElementHistory], list[Span]]) -> FailureLogic:
        elements = {
            element: replace(
                element,
                data=self._constant_rates(element),
                schedule=Schedule(own.proof, own.partial, tuple(down(own)), own.replacements),
            )
            for element, own in self.history.elements.items()
        }
        return failure_logic(with_elements(self.sif, elements))

    def _constant_rates(self, element: Element) -> FailureData:
        """Wear-out as a constant rate: its hazard at the greatest age up to the horizon."""
        data, wear = element.data, element.data.weibull
        if wear is None:
            return data
        oldest = Schedule(overhauls=self.history.elements[element].replacements).longest_service(self.horizon)
        oldest = oldest if self.age else max(oldest, element.schedule.longest_service(self.sif.mission_time))
        hazard = wear.shape / wear.scale * min(oldest / wear.scale, 1e12) ** (wear.shape - 1)
        return replace(data, weibull=None, lambda_du=data.lambda_du + min(hazard, _HIGHEST_HAZARD))


def _extended(element: Element, planned_end: float, end: float) -> Schedule:
    """The element's plan, carried on past the end of its mission."""
    if end == planned_end:
        return element.schedule
    test = element.proof_test
    shifted = test and replace(test, first_at=min(element.schedule.proof, default=test.first_at))
    return planned_schedule(shifted, element.partial_test, end, overhaul=element.overhaul)


def _stretched(element: Element, routine: Routine, interval: float, end: float) -> Element:
    """The element with one kind of test or its overhaul at another interval."""
    name = {"proof_test": "proof", "partial_test": "partial", "overhaul": "overhauls"}[routine.type]
    planned: Instants = getattr(element.schedule, name)
    later = tuple(time for time in instants(time * interval / routine.interval for time in planned) if time < end)
    changed = {routine.type: replace(getattr(element, routine.type), interval=interval)}
    return replace(element, schedule=replace(element.schedule, **{name: later}), **changed)  # type: ignore[arg-type]
