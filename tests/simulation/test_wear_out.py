"""Weibull wear-out, against integrals of its distribution."""

import math

import pytest
from scipy.integrate import quad

from sifproof import InvalidInput, verify
from tests.papers.documents import YEAR, sif, vote

MISSION = 5 * YEAR


def wearing(shape, years, lambda_du=0):
    return {"lambda_du": lambda_du, "weibull": {"shape": shape, "scale": years * YEAR}}


def worn(shape, years, t):
    """The cumulative hazard since the last test, and since the start."""
    return (t / years / YEAR) ** shape - (t // YEAR / years) ** shape, (t / years / YEAR) ** shape


def assert_mean_of(function, document, key="pfd_avg", interval="confidence_interval"):
    result = verify({**document, "engine": "simulation", "simulation": {"histories": 100_000}})
    low, high = result[interval]
    expected = quad(function, 0, MISSION, points=range(YEAR, MISSION, YEAR), epsabs=0)[0] / MISSION
    assert result[key] == pytest.approx(expected, rel=0, abs=high - low)
    assert high - low < 0.04 * expected


def test_neither_a_test_nor_a_repair_makes_an_element_younger():
    document = sif(wearing(3, 4, 1e-5), mission_time=MISSION, mrt=0)

    def up(t):
        return math.exp(-worn(3, 4, t)[0] - 1e-5 * (t % YEAR))

    assert_mean_of(lambda t: 1 - up(t), document)
    assert_mean_of(lambda t: up(t) * (1e-5 + 3 / t * worn(3, 4, t)[1]), document, "pfh", "pfh_confidence_interval")


def test_coverage_and_common_cause_split_it_as_they_do_a_rate():
    pair = {"voting": "1oo2", "beta": 0.1, "members": [wearing(2, 30), wearing(4, 12)], "proof_test": {"coverage": 0.8}}

    def down(t):
        a, b = (0.8 * tested + 0.2 * never for tested, never in (worn(2, 30, t), worn(4, 12, t)))
        return 1 - math.exp(-0.1 * (a + b) / 2) * (1 - math.expm1(-0.9 * a) * math.expm1(-0.9 * b))

    assert_mean_of(down, sif(pair, mission_time=MISSION, mrt=0))


def test_a_shape_of_1_is_a_constant_rate():
    def document(element):
        group = vote("2oo3", element, 0.05, testing="staggered", partial_test={"interval": 730, "coverage": 0.5})
        return sif(group, mission_time=MISSION, proof_test={"interval": YEAR, "coverage": 0.9})

    exact = verify(document({"lambda_du": 1 / (50 * YEAR)}))["pfd_avg"]
    assert_mean_of(lambda t: exact, document(wearing(1, 50)))


@pytest.mark.parametrize("mode", ["low_demand", "continuous"])
def test_an_element_that_is_worn_out_at_once_reaches_no_sil(mode):
    document = sif(wearing(20, 0.02), mission_time=MISSION, mode=mode, trip_on_detected_failure=False)
    result = verify({**document, "engine": "simulation"})
    assert result["pfd_avg"] > 0.99
    assert result["verdict"]["sil_by_failure_measure"] == 0


def test_the_other_engines_name_the_one_that_can():
    with pytest.raises(InvalidInput, match=r"/subsystems/0/weibull.*simulation/monte_carlo"):
        verify(sif(wearing(2, 30)))
