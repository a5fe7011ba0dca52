"""Laws and arithmetic, against closed forms and SCRAM."""

import math

import pytest

from sifproof.fault_tree import evaluate_fault_tree
from tests.fault_tree.models import TIME, define, events, model, needs_scram, scram, tag


def evaluate(law, mission_time=None, *definitions):
    return evaluate_fault_tree(model(events("a"), *definitions, a=law), mission_time=mission_time)


def mean_of_exponential(exposure):
    return 1 + math.expm1(-exposure) / exposure


def test_exponential():
    result = evaluate(tag("exponential", 1e-4, TIME), 5000)
    assert result["probability"] == pytest.approx(1 - math.exp(-0.5), rel=1e-12)
    assert result["pfd_avg"] == pytest.approx(mean_of_exponential(0.5), rel=1e-10)


def test_a_tiny_probability_keeps_its_digits():
    result = evaluate(tag("periodic-test", 2e-18, 1000, 1000, TIME), 5000)
    assert result["pfd_avg"] == pytest.approx(1e-15, rel=1e-10, abs=0)


def test_glm_with_a_short_transient():
    both = 1e-6 + 2.0
    steady = 1e-6 / both
    result = evaluate(tag("GLM", 0.1, 1e-6, 2.0, TIME), 1e5)
    assert result["probability"] == pytest.approx(steady, rel=1e-12)
    assert result["pfd_avg"] == pytest.approx(steady + (0.1 - steady) / (both * 1e5), rel=1e-8)


def test_a_short_transient_written_as_arithmetic():
    assert evaluate(tag("exp", tag("mul", -5.0, TIME)), 1e5)["pfd_avg"] == pytest.approx(1 / 5e5, rel=1e-8)


@pytest.mark.parametrize("interval", [730, 8760 / 7, 0.1])
def test_a_mission_that_ends_on_a_test_ends_just_before_it(interval):
    result = evaluate(tag("periodic-test", 1e-4, interval, interval, TIME), 21 * interval)
    assert result["probability"] == pytest.approx(-math.expm1(-1e-4 * interval), rel=1e-9)
    assert result["pfd_avg"] == pytest.approx(mean_of_exponential(1e-4 * interval), rel=1e-9)


def test_a_bypass_of_one_minute_is_not_missed():
    law = tag("periodic-test", 0, 0, 1, 8760, 100, 0, 1 / 60, tag("bool", value="false"), 1, 0, TIME)
    assert evaluate(law, 87600)["pfd_avg"] == pytest.approx(1 / 60 / 8760, rel=1e-8)


def test_parameters_and_arithmetic():
    rate = define("parameter", "rate", tag("div", tag("int", value=1), tag("pow", 10, 4)), unit="hours-1")
    hours = define("parameter", "hours", tag("ite", tag("gt", 2, 1), tag("sub", 300, 50, 50), 0))
    law = tag("mul", 0.5, tag("exponential", '<parameter name="rate"/>', '<parameter name="hours"/>'))
    result = evaluate(law, None, rate, hours)
    assert (result["probability"], result["pfd_avg"]) == (pytest.approx(0.5 * (1 - math.exp(-0.02))), None)


def test_parameters_that_double_at_each_step_are_computed_once():
    steps = [define("parameter", f"p{i + 1}", tag("mean", *[f'<parameter name="p{i}"/>'] * 2)) for i in range(1500)]
    result = evaluate('<parameter name="p1500"/>', 100, define("parameter", "p0", tag("div", TIME, 1000)), *steps)
    assert result["pfd_avg"] == pytest.approx(0.05)


def test_the_option_overrides_the_mission_time_in_the_file():
    stated = '<opsa-mef><attributes><attribute name="mission-time" value="100"/></attributes>'
    xml = model(events("a"), a=tag("div", TIME, 1000)).replace("<opsa-mef>", stated)
    assert evaluate_fault_tree(xml)["probability"] == pytest.approx(0.1)
    assert evaluate_fault_tree(xml, mission_time=300)["probability"] == pytest.approx(0.3)


@needs_scram
@pytest.mark.slow
@pytest.mark.parametrize(
    "law",
    [
        tag("GLM", 0.02, 1e-3, 0.01, TIME),
        tag("Weibull", 900, 0.7, 50, TIME),
        tag("periodic-test", 1e-3, 120, 40, TIME),
        tag("periodic-test", 1e-3, 120, 0, TIME),
        tag("periodic-test", 1e-3, 0.02, 120, 40, TIME),
        tag("periodic-test", 0.01, 0.01, 120, 40, TIME),
        tag("periodic-test", 1e-3, 4e-3, 0.02, 120, 40, 0.03, 15, 1, 0.8, 0.05, TIME),
        tag("periodic-test", 1e-3, 4e-3, 0.02, 120, 40, 0.03, 15, 0, 0.8, 0.05, TIME),
    ],
    ids=["GLM", "Weibull", "instant repair", "test at 0", "repair", "equal rates", "available", "unavailable"],
)
def test_laws_agree_with_scram(law, tmp_path):
    xml = model(tag("or", events("a", "b")), a=law, b=0.0)
    for hours in (30, 410, 500):  # before the first test, during one, and between two
        ours = evaluate_fault_tree(xml, mission_time=hours)
        assert ours["probability"] == pytest.approx(scram(xml, tmp_path, hours), rel=1e-5)
    assert ours["pfd_avg"] == pytest.approx(scram(xml, tmp_path, 500, step=0.0213), rel=1e-3)
