"""When an element is tested, bypassed and overhauled."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from sifproof import limits

# Instants are rounded so that tests which coincide on paper also coincide in floating point.
INSTANT_DECIMALS = 8

Instants = tuple[float, ...]
Windows = tuple[tuple[float, float], ...]


class _HashedOnce(tuple[float, ...]):
    """Instants are part of many keys, and a plain tuple would hash its thousands of numbers each time."""

    _hash: int | None = None

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = super().__hash__()
        return self._hash


@dataclass(frozen=True)
class ProofTest:
    interval: float
    coverage: float
    duration: float
    first_at: float
    detection_probability: float


@dataclass(frozen=True)
class PartialTest:
    interval: float
    coverage: float


@dataclass(frozen=True)
class Overhaul:
    interval: float


@dataclass(frozen=True)
class Schedule:
    """An element's tests, in sorted hours from the start. A bypass is (start, end), and may outlast the mission."""

    proof: Instants = ()
    partial: Instants = ()
    bypasses: Windows = ()
    overhauls: Instants = ()  # at which the element is as new

    def longest_service(self, end: float) -> float:
        """The greatest age that the element reaches up to the hour `end`."""
        if not self.overhauls:
            return end
        renewals = (0.0, *(time for time in self.overhauls if time < end), end)
        return max(later - earlier for earlier, later in pairwise(renewals))


class InstantCount:
    """Refuses as soon as a SIF's schedules together pass the limit on test instants."""

    def __init__(self) -> None:
        self.counted: set[Instants] = set()
        self.instants: set[float] = set()

    def add(self, schedule: Schedule) -> None:
        for times in {schedule.proof, schedule.partial, schedule.overhauls} - self.counted:
            self.counted.add(times)
            self.instants.update(times)
            limits.TEST_INSTANTS.check(len(self.instants), "/mission_time")


@lru_cache(maxsize=256)
def planned_schedule(
    proof_test: ProofTest | None,
    partial_test: PartialTest | None,
    mission_time: float,
    durations_later: int = 0,
    intervals_earlier: float = 0.0,
    overhaul: Overhaul | None = None,
) -> Schedule:
    """The tests, bypasses and overhauls within the mission.

    `durations_later` and `intervals_earlier` shift the proof tests of a vote's member.
    """
    overhauls = _repeating(overhaul.interval, overhaul.interval, mission_time) if overhaul else ()
    if proof_test is None:
        return Schedule(overhauls=overhauls)
    first = proof_test.first_at + durations_later * proof_test.duration - intervals_earlier * proof_test.interval
    proof = _repeating(first, proof_test.interval, mission_time)
    partial = _repeating(partial_test.interval, partial_test.interval, mission_time) if partial_test else ()
    ends = instants(start + proof_test.duration for start in proof) if proof_test.duration else ()
    return Schedule(proof, partial, tuple(zip(proof, ends, strict=False)), overhauls)


def instants(times: Iterable[float]) -> Instants:
    return tuple(np.round(np.fromiter(times, float), INSTANT_DECIMALS).tolist())


def merged(schedules: Iterable[Instants]) -> Instants:
    distinct = frozenset(schedules)
    return next(iter(distinct)) if len(distinct) == 1 else _union(distinct)


@lru_cache(maxsize=32)
def _union(schedules: frozenset[Instants]) -> Instants:
    return _HashedOnce(sorted(set().union(*schedules)))


@lru_cache(maxsize=32)
def within(times: Instants, end: float) -> Instants:
    """0, those of the times that lie between, and `end`."""
    return _HashedOnce((0.0, *(time for time in times if 0 < time < end), end))


def all_renewed(schedules: Iterable[Instants]) -> Instants:
    """The instants by which each of these schedules has had a turn since the last such instant.

    For schedules that repeat from 0, they are those of the longest interval. There are none if one schedule is empty.
    """
    distinct = set(schedules)
    if len(distinct) == 1:
        return distinct.pop()
    times = [0.0]
    while all(schedule and schedule[-1] > times[-1] for schedule in distinct):
        times.append(max(schedule[bisect_right(schedule, times[-1])] for schedule in distinct))
    return tuple(times[1:])


def _repeating(first: float, interval: float, mission_time: float) -> Instants:
    limits.TEST_INSTANTS.check(mission_time / interval, "/mission_time")
    times = np.round(first + interval * np.arange(max((mission_time - first) // interval + 1, 0)), INSTANT_DECIMALS)
    return _HashedOnce(np.abs(times[(times >= 0) & (times < np.round(mission_time, INSTANT_DECIMALS))]).tolist())
