"""When an element is tested and bypassed."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sifproof import limits

# Instants are rounded so that tests which coincide on paper also coincide in floating point.
INSTANT_DECIMALS = 8

Instants = tuple[float, ...]
Windows = tuple[tuple[float, float], ...]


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
class Schedule:
    """An element's tests, in sorted hours from the start. A bypass is (start, end), and may outlast the mission."""

    proof: Instants = ()
    partial: Instants = ()
    bypasses: Windows = ()


@lru_cache(maxsize=256)
def planned_schedule(
    proof_test: ProofTest | None,
    partial_test: PartialTest | None,
    mission_time: float,
    durations_later: int = 0,
    intervals_earlier: float = 0.0,
) -> Schedule:
    """The tests and bypasses within the mission. The last two arguments shift the proof tests of a vote's member."""
    if proof_test is None:
        return Schedule()
    first = proof_test.first_at + durations_later * proof_test.duration - intervals_earlier * proof_test.interval
    proof = _repeating(first, proof_test.interval, mission_time)
    partial = _repeating(partial_test.interval, partial_test.interval, mission_time) if partial_test else ()
    ends = instants(start + proof_test.duration for start in proof) if proof_test.duration else ()
    return Schedule(proof, partial, tuple(zip(proof, ends, strict=False)))


def instants(times: Iterable[float]) -> Instants:
    return tuple(np.round(np.fromiter(times, float), INSTANT_DECIMALS).tolist())


def merged(schedules: Iterable[Instants]) -> Instants:
    distinct = set(schedules)
    return distinct.pop() if len(distinct) == 1 else tuple(sorted(set().union(*distinct)))


def _repeating(first: float, interval: float, mission_time: float) -> Instants:
    limits.TEST_INSTANTS.check(mission_time / interval, "/mission_time")
    times = np.round(first + interval * np.arange(max((mission_time - first) // interval + 1, 0)), INSTANT_DECIMALS)
    return tuple(np.abs(times[(times >= 0) & (times < np.round(mission_time, INSTANT_DECIMALS))]).tolist())
