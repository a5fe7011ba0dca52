"""Open-PSA's built-in laws of unavailability. Each sums failure probabilities, so that 1e-15 keeps its digits."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sifproof import limits
from sifproof.engines.figures import Array

# A test that falls on the mission's end on paper must not slip inside it by rounding.
_BEFORE_THE_END = 1 - 1e-9


class Times(NamedTuple):
    """Points in time, each `offsets` hours after `starts` with no test in between. Both have the shape (times,).

    Keeping the two apart tells the moment before a test from the moment after it.
    """

    starts: Array
    offsets: Array

    @classmethod
    def just_before(cls, time: float) -> "Times":
        start = time * _BEFORE_THE_END
        return cls(np.array([start]), np.array([time - start]))

    @property
    def hours(self) -> Array:
        return self.starts + self.offsets


class Law:
    """A basic event's unavailability over time. `at` gives it with the shape (times,)."""

    def at(self, times: Times) -> Array:
        raise NotImplementedError

    def instants(self, end: float) -> Array:
        """Where it jumps or bends, before `end`."""
        return np.empty(0)

    @property
    def time_constants(self) -> tuple[float, ...]:
        return ()


@dataclass(frozen=True)
class MissionTime(Law):
    def at(self, times: Times) -> Array:
        return times.hours


@dataclass(frozen=True)
class Repairable(Law):
    """GLM: q = γ·e^-rt + λ/r·(1 - e^-rt) with r = λ + μ. It starts at γ and tends to λ/r. Exponential if γ = μ = 0."""

    on_demand: float
    rate: float
    repair_rate: float

    def at(self, times: Times) -> Array:
        both = self.rate + self.repair_rate
        exponent = -both * times.hours
        return self.on_demand * np.exp(exponent) - (self.rate / both if both else 0) * np.expm1(exponent)

    @property
    def time_constants(self) -> tuple[float, ...]:
        return _inverses(self.rate + self.repair_rate)


@dataclass(frozen=True)
class Weibull(Law):
    """q = 1 - e^-((t - t0)/α)^β after t0, and 0 before."""

    scale: float
    shape: float
    delay: float

    def at(self, times: Times) -> Array:
        return -np.expm1(-((np.maximum(times.hours - self.delay, 0) / self.scale) ** self.shape))

    def instants(self, end: float) -> Array:
        return np.array([self.delay] if self.delay < end else [])

    @property
    def time_constants(self) -> tuple[float, ...]:
        return (self.scale,)


@dataclass(frozen=True)
class PeriodicTest(Law):
    """Open-PSA's `periodic-test` law, with the states up, hidden failure and in repair.

    What a test finds is repaired from the test's end.
    """

    rate: float
    interval: float
    first_at: float
    repair_rate: float = math.inf
    rate_in_test: float = 0.0
    failure_by_test: float = 0.0
    duration: float = 0.0
    available_in_test: float = 1.0
    detection_probability: float = 1.0
    failure_on_restart: float = 0.0

    def at(self, times: Times) -> Array:
        tests = self._tests(float(times.starts.max()))
        last = tests.searchsorted(times.starts, "right") - 1
        down = -np.expm1(-self.rate * times.hours)
        if not len(tests):
            return down
        before = self._before_tests(len(tests))[last].T
        since = times.starts - tests[last] + times.offsets
        ended = times.starts >= tests[last] + self.duration
        _, hidden, repairing = self._running(self._tested(before, self.duration), np.maximum(since - self.duration, 0))
        tested = hidden + repairing
        if self.duration:
            _, hidden, repairing = self._tested(before, since)
            withheld = 0 if self.available_in_test else before[0] * (1 - self._failing_in_test(since))
            tested = np.where(ended, tested, hidden + repairing + withheld)
        return np.where(last < 0, down, tested)

    def instants(self, end: float) -> Array:
        tests = self._tests(end)
        return np.concatenate([tests, tests + self.duration])

    @property
    def time_constants(self) -> tuple[float, ...]:
        return _inverses(self.rate, self.repair_rate, self.rate_in_test)

    def _tests(self, until: float) -> Array:
        periods = max(until - self.first_at, 0) / self.interval
        limits.TEST_INSTANTS.check(periods)
        tests = self.first_at + self.interval * np.arange(int(periods) + 2.0)
        return tests[tests <= until]

    def _before_tests(self, count: int) -> Array:
        """The state probabilities before each of at least `count` tests, shape (test, state).

        Every period is the same linear map, so the table doubles at each step.
        """
        period = self._running(self._tested(np.eye(3), self.duration), self.interval - self.duration).T
        states = self._running(np.eye(3)[:, :1], self.first_at).T
        while len(states) < count:
            states, period = np.concatenate([states, states @ period]), period @ period
        return states

    def _running(self, state: Array, hours: Array | float) -> Array:
        up, hidden, repairing = state
        restored, failed_again, left = self._repair(hours)
        failing = -np.expm1(-self.rate * hours)
        return np.array(
            [
                up * (1 - failing) + repairing * restored,
                hidden + up * failing + repairing * failed_again,
                repairing * left,
            ]
        )

    def _tested(self, state: Array, hours: Array | float) -> Array:
        up, hidden, repairing = state
        restored, failed_again, left = self._repair(hours)
        failing = self._failing_in_test(hours)
        failed = hidden + up * failing
        found = self.detection_probability * failed
        up = up * (1 - failing) + repairing * restored
        if self.repair_rate == math.inf:
            up, found, failed = up + found, 0 * found, failed - found
        return np.array([up, failed - found + repairing * failed_again, repairing * left + found])

    def _failing_in_test(self, hours: Array | float) -> Array | float:
        return self.failure_by_test - (1 - self.failure_by_test) * np.expm1(-self.rate_in_test * hours)

    def _repair(self, hours: Array | float) -> tuple[Array | float, Array | float, Array | float]:
        """The shares of those in repair that are up, have failed again, and are still in repair after `hours`."""
        if self.repair_rate == math.inf:
            return 0.0, 0.0, 0.0
        gap = abs(self.repair_rate - self.rate)
        spread = -np.expm1(-gap * hours) / gap if gap else hours
        restored = self.repair_rate * spread * np.exp(-min(self.rate, self.repair_rate) * hours)
        restored = restored * (1 - self.failure_on_restart)
        exponent = -self.repair_rate * hours
        return restored, np.maximum(-np.expm1(exponent) - restored, 0), np.exp(exponent)


def _inverses(*rates: float) -> tuple[float, ...]:
    return tuple(1 / rate for rate in rates if 0 < rate < math.inf)
