"""The design's figures at the test and overhaul intervals that the plant has achieved."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from sifproof.engines.catalog import EXACT, engine_for
from sifproof.model.failure_logic import failure_logic
from sifproof.model.schedule import Instants, Schedule, instants, planned_schedule
from sifproof.model.sif import Element, Sif, with_elements, with_mean_wear
from sifproof.plant.due_tests import Routine
from sifproof.verdict.certificates import mission_means, rising_measures, with_rising_certificates
from sifproof.verdict.measure import Measures

Intervals = tuple[float, ...]  # one for each routine


class AchievedDesign:
    """It starts from the figures that the design verdict judges, and the exact model says by what factor they grow.

    `rising` asks for the second reading of certificates.
    """

    def __init__(self, sif: Sif, routines: Sequence[Routine]) -> None:
        self.sif, self.routines = sif, routines
        self.planned = tuple(routine.interval for routine in routines)
        self._exact = cache(self._exact_at)
        engine, exact = engine_for(sif), self._exact(self.planned, sif.mission_time, False)
        own = exact if engine is EXACT else Measures.of(sif, engine.run(sif))
        self.design = _highest(own, exact) if engine.approximate else own
        self.rising = rising_measures(own)

    def at(self, intervals: Intervals, mission_time: float, rising: bool) -> Measures:
        design = self.rising if rising and self.rising else self.design
        planned = self._exact(self.planned, self.sif.mission_time, rising)
        late = _highest(*(self._exact(one, mission_time, rising) for one in (intervals, self._in_step(intervals))))
        return Measures(
            self.sif, _grown(design.pfd_avg, planned.pfd_avg, late.pfd_avg), _grown(design.pfh, planned.pfh, late.pfh)
        )

    def _in_step(self, intervals: Intervals) -> Intervals:
        """Each vote's channels at the shortest interval among them.

        Unequal intervals drift apart over the mission, and would earn credit for a staggering that nobody plans.
        """
        votes = {e: group for group in reversed(self.sif.groups) if group.redundant for e in group.elements}
        peers = [(votes.get(one.element, one.element), one.type, one.interval) for one in self.routines]
        shortest = dict(sorted(zip(peers, intervals, strict=True), key=lambda pair: -pair[1]))
        return tuple(shortest[peer] for peer in peers)

    def _exact_at(self, intervals: Intervals, end: float, rising: bool) -> Measures:
        """Bypasses stay as planned: a test that is an hour late must not pull apart those that coincide."""
        elements = {e: replace(e, schedule=_extended(e, self.sif.mission_time, end)) for e in self.sif.elements}
        for routine, interval in zip(self.routines, intervals, strict=True):
            if interval != routine.interval:
                elements[routine.element] = _stretched(elements[routine.element], routine, interval, end)
        worn = {old: _worn(new, end) for old, new in elements.items()}
        sif = with_mean_wear(replace(with_elements(self.sif, worn), mission_time=end))
        logic = failure_logic(sif)
        return replace(mission_means(with_rising_certificates(logic, sif) if rising else logic), sif=self.sif)


def _highest(one: Measures, other: Measures) -> Measures:
    return Measures(one.sif, max(one.pfd_avg, other.pfd_avg), max(one.pfh, other.pfh))


def _grown(design: float, planned: float, late: float) -> float:
    return max(design, design / planned * late if planned else late)


def _worn(element: Element, end: float) -> Element:
    """With the mean hazard of wear-out over the service that its schedule now gives."""
    if (wear := element.data.weibull) is None:
        return element
    rate = min(wear.mean_hazard(element.schedule.longest_service(end)), 1.0)
    return replace(element, data=replace(element.data, wear_out_rate=rate))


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
