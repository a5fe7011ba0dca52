"""`markov/demand`, our reading of M. Kumar et al., "Modeling demand rate and imperfect proof-test and analysis of their
effect on system safety".
"""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from sifproof import InvalidInput, verify
from sifproof.engines.markov.transient_solver import SparseMatrix, TransientSolver
from sifproof.verification import check
from tests.papers.documents import YEAR, example, sif, vote


def demand(document, rate):
    return verify({**document, "engine": "markov", "variant": "demand", "demand_rate": rate})


@pytest.mark.parametrize("found", [1, 0.7])
@pytest.mark.parametrize("delta", [1e-5, 3e-4, 0.1])
def test_a_1oo1_solved_by_hand(delta, found):
    """Up →λ→ hidden →δ→ accident. From u and h at a test:

    up = u·e^-λt, and hidden = h·e^-δt + u·λ/(δ - λ)·(e^-λt - e^-δt).
    """
    rate, up, hidden, safe_hours = 2e-5, 1.0, 0.0, 0.0
    for _ in range(4):
        fed = up * rate / (delta - rate)
        safe_hours += (up + fed) * -math.expm1(-rate * YEAR) / rate + (hidden - fed) * -math.expm1(
            -delta * YEAR
        ) / delta
        up, hidden = (
            up * math.exp(-rate * YEAR),
            fed * math.exp(-rate * YEAR) + (hidden - fed) * math.exp(-delta * YEAR),
        )
        up, hidden = up + found * hidden, (1 - found) * hidden

    element = {"lambda_du": rate, "proof_test": {"detection_probability": found}}
    result = demand(sif(element, mission_time=4 * YEAR, mrt=0), delta)
    assert result["pfad"] == pytest.approx(1 - safe_hours / (4 * YEAR), rel=1e-8)
    assert result["manifested_availability"] == pytest.approx(safe_hours / (4 * YEAR), rel=1e-8)
    assert result["accident_probability"] == pytest.approx(1 - up - hidden, rel=1e-8)
    assert result["accident_frequency"] == pytest.approx((1 - up - hidden) / safe_hours, rel=1e-8, abs=0)
    assert result["pfad_error"] == 0


def test_trips_by_hand():
    """A 2oo2 trips on both safe failures, or on their common one. Each is down with λ/(λ + μ)·(1 - e^-(λ + μ)t)."""

    def tripped(t):
        own, common = (rate / (rate + 1 / 200) * -math.expm1(-(rate + 1 / 200) * t) for rate in (0.9e-3, 0.1e-3))
        return common + (1 - common) * own**2

    result = demand(sif(vote("2oo2", {"lambda_du": 0, "lambda_su": 1e-3}, 0.1), mttr=200), 1e-3)
    assert result["pfad"] == 0
    assert 1 - result["manifested_availability"] == pytest.approx(quad(tripped, 0, YEAR)[0] / YEAR, rel=1e-7)


def test_a_detected_failure_that_trips_meets_no_demand():
    document = sif({"lambda_du": 0, "lambda_dd": 1e-4})
    running, tripping = demand(document, 1e-4), demand({**document, "trip_on_detected_failure": True}, 1e-4)
    assert running["accident_probability"] == pytest.approx(1e-4 * YEAR * 8e-4, rel=5e-3)
    assert tripping["accident_probability"] == 0
    assert 1 - tripping["manifested_availability"] == pytest.approx(8e-4, rel=5e-3)


def test_fixed_figures_and_a_bypass_that_all_subsystems_share():
    document = sif({"pfd": 0.01}, {"pfd": 0.02}, mission_time=1.5 * YEAR, proof_test={"interval": YEAR, "duration": 50})
    failed_hours = 50 + (1.5 * YEAR - 50) * (1 - 0.99 * 0.98)
    assert demand(document, 1e-3)["accident_probability"] == pytest.approx(1 - math.exp(-1e-3 * failed_hours), rel=1e-8)


class Plant:
    """Many plants, simulated by their events, with no code from the product.

    2oo3 sensors tested together, one logic solver, and 1oo2 valves tested in turn with a bypass.
    """

    TESTS, MISSION, REPAIR, BYPASS, FOUND, BETA, DEMANDS = (1000, 2000), 3000, 60, 100, 0.8, 0.1, 1 / 800
    SENSOR, LOGIC, VALVES = {"lambda_du": 2e-4, "lambda_su": 1e-3}, {"lambda_dd": 3e-4}, (3e-4, 1.5e-4)

    def __init__(self, count):
        self.random, self.count = np.random.default_rng(7), count

    def outages(self, rate, tests=None):
        """Until when each failure lasts, round by round."""
        now, rounds = np.zeros(self.count), []
        while (now < self.MISSION).any():
            failure = noticed = now + self.random.exponential(1 / rate, self.count)
            if tests is not None:
                noticed = np.full(self.count, np.inf)
                for test in reversed(tests):
                    noticed[(test > failure) & (self.random.random(self.count) < self.FOUND)] = test
            now = noticed + self.random.exponential(self.REPAIR, self.count)
            rounds.append((failure, now))
        return lambda t: np.any([(start <= t) & (t < end) for start, end in rounds], axis=0)

    def run(self):
        own, later = 1 - self.BETA, [test + self.BYPASS for test in self.TESTS]
        hidden, safe = self.SENSOR.values()
        sensors, common_sensors = (
            [self.outages(own * hidden, self.TESTS) for _ in range(3)],
            self.outages(self.BETA * hidden, self.TESTS),
        )
        safe_sensors, common_safe = [self.outages(own * safe) for _ in range(3)], self.outages(self.BETA * safe)
        logic = self.outages(self.LOGIC["lambda_dd"])
        valves = [
            (self.outages(own * rate, tests), tests)
            for rate, tests in zip(self.VALVES, (self.TESTS, later), strict=True)
        ]
        common_valves = self.outages(self.BETA * np.mean(self.VALVES), sorted([*self.TESTS, *later]))

        def failed(t):
            out = [
                down(t) | np.any([(at <= t) & (t < at + self.BYPASS) for at in tests], axis=0) for down, tests in valves
            ]
            return (
                (sum(down(t) for down in sensors) >= 2)
                | common_sensors(t)
                | logic(t)
                | (out[0] & out[1])
                | common_valves(t)
            )

        def tripped(t):
            return (sum(down(t) for down in safe_sensors) >= 2) | common_safe(t)

        now, accident = np.zeros(self.count), np.full(self.count, np.inf)
        while (now < self.MISSION).any():
            now = now + self.random.exponential(1 / self.DEMANDS, self.count)
            accident = np.where(failed(now) & ~tripped(now), np.minimum(accident, now), accident)
        glance = self.random.uniform(0, self.MISSION, self.count)
        return {
            "pfad": np.maximum(1 - accident / self.MISSION, 0),
            "accident_probability": accident < self.MISSION,
            "manifested_availability": (accident > glance) & ~tripped(glance),
        }

    @classmethod
    def document(cls):
        valves = {"voting": "1oo2", "beta": cls.BETA, "members": [{"lambda_du": rate} for rate in cls.VALVES]}
        return sif(
            vote("2oo3", cls.SENSOR, cls.BETA),
            {"lambda_du": 0, **cls.LOGIC},
            {**valves, "proof_test": {"duration": cls.BYPASS}},
            mission_time=cls.MISSION,
            mttr=cls.REPAIR,
            proof_test={"interval": cls.TESTS[0], "detection_probability": cls.FOUND},
        )


def test_a_redundant_sif_against_an_independent_simulation():
    result = demand(Plant.document(), Plant.DEMANDS)
    for key, samples in Plant(100_000).run().items():
        assert result[key] == pytest.approx(samples.mean(), abs=3 * samples.std() / math.sqrt(len(samples)))


@pytest.mark.parametrize("rate", ["0.1 /y", "50 /y"])
def test_a_chain_that_is_cut_down_errs_on_the_safe_side_by_no_more_than_it_states(rate, monkeypatch):
    document = sif(
        vote("2oo3", {"lambda_du": 4e-6, "lambda_su": 1e-5}, 0.05),
        vote("1oo2", {"lambda_du": 8e-6}, 0.05),
        mission_time=3 * YEAR,
        mrt=0,
    )
    whole = demand(document, rate)
    monkeypatch.setenv("SIFPROOF_MAX_MARKOV_STATES", "25")
    cut = demand(document, rate)
    assert whole["pfad_error"] < cut["pfad_error"] / 100
    assert cut["pfad"] * (1 - cut["pfad_error"]) <= whole["pfad"] < cut["pfad"]
    assert cut["manifested_availability"] < whole["manifested_availability"]


def test_the_reactor_runs_and_keeps_the_exact_verdict():
    document = example("reactor-pressure")
    result, exact = demand(document, "0.001 /y"), verify(document)
    assert result["pfad_error"] < 1e-4
    # Demands this rare almost never meet one failure twice.
    assert result["accident_frequency"] == pytest.approx(0.001 / YEAR * exact["pfd_avg"], rel=3e-3, abs=0)
    assert (result["pfd_avg"], result["pfh"]) == pytest.approx((exact["pfd_avg"], exact["pfh"]), rel=1e-9, abs=0)
    assert result["verdict"]["reasons"] == exact["verdict"]["reasons"]


def test_what_is_refused(monkeypatch):
    with pytest.raises(InvalidInput, match="/demand_rate: Required"):
        check(sif({"lambda_du": 1e-6}, variant="demand"))
    with pytest.raises(InvalidInput, match="/subsystems/0/pfd"):
        check(sif({"pfh": 1e-8}, variant="demand", demand_rate=1, mode="continuous", trip_on_detected_failure=False))
    diverse = {"voting": "1oo4", "beta": 0, "members": [{"lambda_du": rate * 1e-6} for rate in (1, 2, 3, 4)]}
    document = sif(diverse, variant="demand", demand_rate=1e-5)
    monkeypatch.setenv("SIFPROOF_MAX_MARKOV_STATES", "12")
    check(document)
    with pytest.raises(InvalidInput, match="SIFPROOF_MAX_MARKOV_STATES"):
        verify(document)
    monkeypatch.setenv("SIFPROOF_MAX_MARKOV_STATES", "4")
    with pytest.raises(InvalidInput, match="SIFPROOF_MAX_MARKOV_STATES"):
        check(document)


@pytest.mark.parametrize("hours", [1e-3, 1, 47.3, 63.9, 8760])
def test_the_flow_is_exact_at_every_rate(hours):
    rates = np.geomspace(1e-6, 1e7, 400) / hours
    places = np.arange(len(rates))
    decayed = TransientSolver(SparseMatrix(places, places, -rates), len(rates)).after(np.ones(len(rates)), hours)
    assert decayed == pytest.approx(np.exp(-rates * hours), abs=1e-8)
