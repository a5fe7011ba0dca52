"""The two figures that an as-operated pass needs, each as it moves with time.

One is the mean of PFD(t) over a window, with the recorded tests and outages. The other is the design at the intervals
achieved, plus the last year's downtime, which no long window can dilute.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from sifproof.constants import HOURS_PER_YEAR
from sifproof.model.failure_logic import FailureLogic, failure_logic
from sifproof.model.schedule import Schedule, merged
from sifproof.model.sif import Element, FailureData, with_elements
from sifproof.plant.achieved_design import AchievedDesign, Intervals
from sifproof.plant.crossing import Bounds, Figure
from sifproof.plant.due_tests import routines_of
from sifproof.plant.history import ElementHistory, History
from sifproof.plant.moving_mean import MovingMean
from sifproof.plant.spans import Span, union, without
from sifproof.verdict.certificates import with_rising_certificates
from sifproof.verdict.measure import Measures

# How far ahead the expiry date is looked for.
_HORIZON = 50 * HOURS_PER_YEAR
_HIGHEST_HAZARD = 1.0


class OperatedFigures:
    def __init__(self, history: History) -> None:
        self.history, self.sif = history, history.sif
        self.age = max(history.age, 0.0)
        self.longest = history.longest_interval
        self.wears_out = any(element.data.weibull for element in self.sif.elements)
        # Wear-out is taken at a rate that stays the same up to this hour, so that the day's figures can be foreseen.
        self.midnight = math.ceil(self.age / 24) * 24.0
        self.horizon = self.midnight + (self.longest if self.wears_out else _HORIZON)
        self.routines = [routine for routine in routines_of(history) if not routine.element.data.fixed]
        self._late_gaps = [[gap for gap in routine.gaps if gap.end > gap.due] for routine in self.routines]
        self._achieved_design = AchievedDesign(self.sif, self.routines)
        self.design = self._achieved_design.design

    def all(self, harsh: bool = False) -> list[Figure]:
        """The two figures. Where certificates stand in a vote, the second follows again on their other reading."""
        readings = (False, True) if self._achieved_design.rising else (False,)
        achieved = (partial(self._achieved, self.downtime(harsh, rising), rising) for rising in readings)
        return [self.window_mean(harsh), *(Figure(bounds, pieces=2) for bounds in achieved)]

    def window_mean(self, harsh: bool = False) -> Figure:
        logic = self._recorded(lambda own: own.downtime(harsh))
        return Figure(MovingMean(logic, self.longest, self.history.out_of_service).bounds, pieces=16)

    def downtime(self, harsh: bool = False, rising: bool = False) -> Bounds:
        """What failures and unplanned bypass time added to the last year's mean, as `Figure.bounds` gives it."""
        elements, shutdowns = self.history.elements.values(), self.history.out_of_service
        added = union(span for own in elements for span in without(own.downtime(harsh), own.planned_bypasses))
        readings = (lambda own: own.downtime(harsh), lambda own: union(own.planned_bypasses)) if added else ()
        logics = [self._recorded(down, rising) for down in readings]

        def bounds(spans: Sequence[Span]) -> list[Measures]:
            earliest, latest = min(map(min, spans)) - HOURS_PER_YEAR, max(map(max, spans))
            if any(start < latest and end > earliest for start, end in added):
                return MovingMean(logics[0], HOURS_PER_YEAR, shutdowns, baseline=logics[1]).bounds(spans)
            return [Measures(self.sif, 0.0, 0.0)] * len(spans)

        return bounds

    def achieved_intervals(self, first: float, last: float) -> Intervals:
        """For each of `routines`, the longest of the planned interval, the open one and any that ended within a year.

        That is at the hour `first` = `last`. Otherwise it is a bound, as in `Figure.bounds`.
        """
        return tuple(
            max(
                [routine.interval]
                + [
                    round(min(end, last) - start, 8)
                    for start, end, due in gaps
                    if end > first - HOURS_PER_YEAR and min(end, last) > due
                ]
            )
            for routine, gaps in zip(self.routines, self._late_gaps, strict=True)
        )

    def _achieved(self, downtime: Bounds, rising: bool, spans: Sequence[Span]) -> list[Measures]:
        found = []
        for (first, last), added in zip(spans, downtime(spans), strict=True):
            # The mission's end must not cut off the years in which a SIF has outlived it.
            mission_time = max(self.sif.mission_time, min(last, self.age + HOURS_PER_YEAR))
            late = self._achieved_design.at(self.achieved_intervals(first, last), mission_time, rising)
            found.append(Measures(self.sif, min(late.pfd_avg + added.pfd_avg, 1.0), late.pfh + added.pfh))
        return found

    def _recorded(self, down: Callable[[ElementHistory], list[Span]], rising: bool = False) -> FailureLogic:
        elements = {}
        for element, own in self.history.elements.items():
            # A certificate's figure rises from the last proof test, and knows no overhaul.
            proof = merged([own.proof, own.replacements]) if element.data.fixed else own.proof
            schedule = Schedule(proof, own.partial, tuple(down(own)), own.replacements)
            elements[element] = replace(element, data=self._constant_rates(element), schedule=schedule)
        logic = failure_logic(with_elements(self.sif, elements))
        return with_rising_certificates(logic, self.sif) if rising else logic

    def _constant_rates(self, element: Element) -> FailureData:
        """Wear-out as a constant rate: its hazard at the greatest age from the window's start to the horizon."""
        data, wear = element.data, element.data.weibull
        if wear is None:
            return data
        since = self.midnight - 24 - max(self.longest, HOURS_PER_YEAR)
        services = pairwise((0.0, *self.history.elements[element].replacements, self.horizon))
        oldest = max(end - start for start, end in services if end > since)
        hazard = wear.shape / wear.scale * min(oldest / wear.scale, 1e12) ** (wear.shape - 1)
        return replace(data, weibull=None, lambda_du=data.lambda_du + min(hazard, _HIGHEST_HAZARD))
