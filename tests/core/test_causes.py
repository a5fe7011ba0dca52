"""The causes of the failure measure against first-order formulas, and the advice that follows from them."""

import pytest

from sifproof import verify
from sifproof.engines.catalog import ENGINES
from tests.harness.documents import VALVE, example, sif

YEAR = 8760


def shares(**parts):
    none = dict.fromkeys(["partial_test", "proof_test", "never_found", "detected", "bypassed", "fixed"], 0)
    return pytest.approx(none | {cause: part / sum(parts.values()) for cause, part in parts.items()}, rel=0.01)


@pytest.mark.parametrize("engine", [e for e in ENGINES if e.variant != "mean_repair"], ids=lambda engine: engine.name)
def test_each_cause_of_a_series(engine):
    tests = {
        "proof_test": {"coverage": 0.9, "duration": "1 h"},
        "partial_test": {"interval": "3 months", "coverage": 0.6},
    }
    tested = {"voting": "series", "members": [{"lambda_du": 5e-8, "lambda_dd": 5e-8}] * 2, **tests}
    result = verify(sif(tested, {"pfd": 1e-4}, mrt=0, mttr=100, variant=engine.variant, demand_rate="0.1 /y"))
    assert result["causes"] == shares(
        partial_test=6e-8 * YEAR / 8,
        proof_test=3e-8 * YEAR / 2,
        never_found=1e-8 * 5 * YEAR,
        detected=1e-7 * 100,
        bypassed=9 / (10 * YEAR),
        fixed=1e-4,
    )
    assert result["common_cause_share"] == 0


def test_a_cut_set_counts_once_beside_common_cause():
    result = verify(sif({"voting": "1oo2", "beta": 0.01, "each": {"lambda_du": 1e-6}}, mrt=0))
    common, independent = 1e-8 * YEAR / 2, (0.99e-6 * YEAR) ** 2 / 3
    assert result["common_cause_share"] == pytest.approx(common / (common + independent), rel=0.01)


def test_outside_low_demand_the_causes_are_those_of_pfh():
    element = {"lambda_du": 1e-7, "lambda_dd": 3e-7, "proof_test": {"coverage": 0.8}}
    result = verify(sif(element, {"pfh": 1e-7}, mode="continuous", trip_on_detected_failure=False))
    assert result["causes"] == shares(proof_test=0.8, never_found=0.2, detected=3, fixed=1)


def test_a_measure_of_zero_has_no_causes_and_a_certain_failure_has():
    result = verify(sif({"lambda_du": 0}))
    assert result["causes"] is result["common_cause_share"] is None
    assert verify(sif({"pfd": 1}, {"pfd": 1}))["causes"] == shares(fixed=1)


def advice(*subsystems, **more):
    found = verify(sif(*subsystems, target={"sil": 3}, **more))["verdict"]
    assert found["status"] == "fail"
    return found["reasons"][1]


def test_the_advice_names_only_what_can_close_the_gap():
    valves = {"voting": "1oo2", "beta": 0.1, "each": VALVE | {"lambda_du": "1500 FIT"}}
    untested = advice(valves, mission_time="20 y", proof_test={"interval": "1 y", "coverage": 0.9})
    assert "no test finds" in untested and "overhaul" in untested
    assert "interval" not in untested and "channel" not in untested
    single = advice(VALVE | {"lambda_du": "500 FIT"})
    assert "proof-test interval" in single and "channel" in single and "overhaul" not in single
    bypassed = advice(VALVE, proof_test={"interval": "1 y", "duration": "24 h"})
    assert "shorten the bypass" in bypassed and "interval" not in bypassed


@pytest.mark.parametrize("document", [example(), sif(VALVE, target={"sil": 3}), sif(VALVE)])
def test_a_pass_gives_no_orders(document):
    said = " ".join(verify(document)["verdict"]["reasons"]).lower()
    assert not any(order in said for order in ("add ", "channel", "shorten", "use ", "raise"))
