"""Overhauls, as planned and at any instants."""

import math
from dataclasses import replace

import pytest

from sifproof import verify
from sifproof.document.loading import load_sif
from sifproof.engines.cutset.exact import METHOD
from sifproof.engines.time_dependent import running_integrals
from sifproof.model.failure_logic import failure_logic
from sifproof.model.schedule import Schedule, all_renewed
from sifproof.model.sif import with_elements

VALVE = {
    "tag": "XV",
    "mission_time": "20 y",
    "mttr": "8 h",
    "mrt": 0,
    "proof_test": {"interval": "1 y", "coverage": 0.7},
    "partial_test": {"interval": "3 months", "coverage": 0.5},
    "overhaul": {"interval": "5 y"},
    "subsystems": [{"lambda_du": "1500 FIT"}],
}


@pytest.mark.parametrize("engine", ["cutset", "markov"])
def test_an_overhauled_valve_matches_a_separate_state_enumeration(engine):
    assert verify({**VALVE, "engine": engine})["pfd_avg"] == pytest.approx(0.0119011888264, rel=1e-6)


def test_overhauls_at_any_instants_start_the_element_anew():
    sif, rate, lives = load_sif(VALVE), 1.5e-6, (1000.5, 30_000.0, 7.0, 9000.0)
    (valve,) = sif.elements
    untested = replace(valve, overhaul=None, schedule=Schedule(overhauls=(1000.5, 31_000.5, 31_007.5)))
    (pfd,), _ = running_integrals(failure_logic(with_elements(sif, {valve: untested})), METHOD, [sum(lives)])
    assert pfd == pytest.approx(sum(life + math.expm1(-rate * life) / rate for life in lives), rel=1e-9)


@pytest.mark.parametrize(
    ("schedules", "cleared"),
    [
        ([(3, 6, 9, 12), (4.5, 9, 13.5)], (4.5, 9, 13.5)),
        ([(3, 6), ()], ()),
        ([(1, 2, 8), (5, 6, 7)], (5, 8)),
    ],
)
def test_a_common_event_is_cleared_once_every_contributor_is_renewed(schedules, cleared):
    assert all_renewed(schedules) == cleared


def test_the_formulas_take_the_shorter_of_overhaul_and_mission():
    for interval, years in (("5 y", 5), ("30 y", 20)):
        result = verify(VALVE | {"variant": "simplified", "overhaul": {"interval": interval}})
        assert result["pfd_avg"] == pytest.approx(1.5e-6 * 8760 * (0.5 / 4 + 0.2 + 0.3 * years) / 2)


def test_an_overhaul_restarts_weibull_age_for_each_contributor():
    """All failures are common and never found, so the vote is down by the mean of the two cumulative hazards."""
    worn = {"lambda_du": 0, "weibull": {"shape": 3, "scale": "20 y"}}
    members = [worn | {"overhaul": {"interval": f"{years} y"}} for years in (2, 5)]
    changes = {"proof_test": {"interval": "1 y", "coverage": 0}, "partial_test": None, "engine": "simulation"}
    result = verify(VALVE | changes | {"subsystems": [{"voting": "1oo2", "beta": 1, "members": members}]})

    def hazard(years, interval):
        return (years // interval * interval**3 + (years % interval) ** 3) / 20**3

    times = [(step + 0.5) / 100 for step in range(2000)]
    since = [sum(hazard(t, interval) - hazard(t // 5 * 5, interval) for interval in (2, 5)) / 2 for t in times]
    assert result["pfd_avg"] == pytest.approx(sum(-math.expm1(-h) for h in since) / len(times), rel=0.03)


def test_an_overhaul_lowers_the_probability_of_an_accident():
    """Accidents are rare, so they come at the demand rate times PFDavg."""
    result = verify(VALVE | {"variant": "demand", "demand_rate": "0.001 /y"})
    assert result["accident_probability"] == pytest.approx(0.02 * 0.0119011888264, rel=0.01)
