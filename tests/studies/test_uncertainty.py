"""PFDavg rises with the one uncertain rate, so its percentiles are those of the rate, put through the formula."""

import math
from statistics import NormalDist

import pytest

from tests.studies.cases import YEAR, element, faults, sif, study

DEVICES = {"valve": {"lambda_du": 1e-6}}
ONE_YEAR = {"mission_time": "1 y"}


def pfd_avg(rate):
    return 1 + math.expm1(-rate * YEAR) / (rate * YEAR)


def test_an_error_factor():
    result = study("uncertainty", sif=sif(target={"pfd_avg": pfd_avg(2e-6)}, **ONE_YEAR), error_factor=3)
    found = [result["pfd_avg"][key] for key in ("p5", "p50", "p95")]
    assert found == pytest.approx([pfd_avg(1e-6 / 3), pfd_avg(1e-6), pfd_avg(3e-6)], rel=0.015)
    expected = NormalDist(0, math.log(3) / 1.644854).cdf(math.log(2))
    assert result["probability_of_meeting_target"] == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    ("stated", "in_force"),
    [
        ({"failures": 1, "device_hours": 400_000}, 1e-6),
        ({"failures": 1, "device_hours": 400_000, "design_lambda_du": "1000 FIT"}, 1.742e-6),
        ({"shape": 2, "rate": 1.4e6}, 5e-7),
    ],
)
def test_a_field_posterior(stated, in_force):
    document, devices = sif({"device": "valve"}, **ONE_YEAR), {"valve": {"lambda_du": in_force}}
    result = study("uncertainty", devices, sif=document, rates=[{"device": "valve", **stated}], samples=500)
    found = [result["pfd_avg"][key] for key in ("mean", "p70", "p90")]
    assert found == pytest.approx([pfd_avg(1.429e-6), pfd_avg(1.742e-6), pfd_avg(2.778e-6)], rel=0.015)


def test_the_elements_of_a_device_are_drawn_together():
    document = sif({"tag": "A", "device": "valve"}, {"tag": "B", "device": "valve"}, **ONE_YEAR)
    by_element = [{"element": tag, "error_factor": 3} for tag in "AB"]
    for rates in ([{"device": "valve", "error_factor": 3}], by_element):
        result = study("uncertainty", DEVICES, sif=document, rates=rates, samples=400)
        assert result["pfd_avg"]["p95"] == pytest.approx(pfd_avg(6e-6), rel=0.03)


def test_a_seed_repeats_its_result():
    document = sif(element("A"), element("B", 2e-6), **ONE_YEAR)
    first, again, other = (study("uncertainty", sif=document, error_factor=5, samples=100, seed=n) for n in (1, 1, 2))
    assert first == again
    assert first["pfd_avg"] != other["pfd_avg"]


def test_a_fixed_pfh_in_high_demand():
    document = sif({"name": "PLC", "pfh": 1e-6}, mode="high_demand", trip_on_detected_failure=True)
    result = study("uncertainty", sif=document, rates=[{"element": "PLC", "error_factor": 2}], samples=100)
    assert (result["pfd_avg"], result["probability_of_meeting_target"]) == (None, 0.5)


def test_refusals():
    rates = [
        {"element": "Valv", "error_factor": 2},
        {"element": "Valve", "failures": 1},
        {"element": "Valve", "error_factor": 2, "shape": 1, "rate": 1e6},
        {"error_factor": 2},
    ]
    assert faults("uncertainty", sif=sif(), rates=rates).keys() == {
        "/rates/0/element",
        "/rates/1",
        "/rates/2",
        "/rates/3",
    }
    assert faults("uncertainty", sif=sif()).keys() == {"/rates"}
    assert "SIFPROOF_MAX_STUDY_RUNS" in faults("uncertainty", sif=sif(), error_factor=2, samples=10**6)["/samples"]
