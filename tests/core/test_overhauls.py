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
