"""The made-up cases in tests/data: exact figures for the model's fields, and verdicts."""

import json
from pathlib import Path

import pytest

from sifproof import InvalidInput, export_fault_tree, verify
from sifproof.engines.catalog import ENGINES

DATA = Path(__file__).parents[1] / "data"
FIGURES, VERDICTS = (json.loads((DATA / name).read_text()) for name in ("model.json", "sifs.json"))
WARNINGS = {
    "a β below the usual floor": "below the floor",
    "demands that come more often than tests": "more than twice as often",
    "prior use above the stated capability": "`prior_use` is above",
}


def by_id(case):
    return case["id"]


@pytest.mark.parametrize("engine", ["cutset", "markov"])
@pytest.mark.parametrize("case", FIGURES, ids=by_id)
def test_reference_values(engine, case):
    result = verify(case["document"] | {"engine": engine})
    assert {key: result[key] for key in case["expect"]} == pytest.approx(case["expect"], rel=case["tolerance"], abs=0)


@pytest.mark.parametrize("case", FIGURES[::2], ids=by_id)
def test_the_simulation_finds_the_reference_values(case):
    result = verify(case["document"] | {"engine": "simulation", "simulation": {"histories": 5000}})
    for key, interval in (("pfd_avg", "confidence_interval"), ("pfh", "pfh_confidence_interval")):
        low, high = result[interval]
        assert abs(result[key] - case["expect"][key]) <= high - low < 0.5 * case["expect"][key]


@pytest.mark.parametrize("case", VERDICTS, ids=by_id)
def test_verdicts(case):
    result = verify(case["document"])
    for key, expected in case["expect"].items():
        if key == "warns_of":
            assert any(WARNINGS[expected] in warning for warning in result["warnings"])
        elif key in result["verdict"]:
            assert result["verdict"][key] == expected
        else:
            assert result[key] == pytest.approx(expected, rel=case["tolerance"], abs=0)


@pytest.mark.parametrize("engine", ENGINES, ids=lambda engine: engine.name)
@pytest.mark.parametrize(
    ("name", "field", "refused_by"),
    [
        ("overhaul", "overhaul", ["mean_repair"]),
        ("own-beta", "beta", []),
        ("degrades-to-1oo2", "pfd_credit_for_trips", ["renewal", "demand", "iec"]),
    ],
)
def test_each_engine_honours_a_field_or_refuses_it_by_name(engine, name, field, refused_by):
    (case,) = (case for case in VERDICTS if case["id"] == name)
    document = case["document"] | {"variant": engine.variant, "demand_rate": "0.01 /y"}
    if engine.variant in refused_by:
        with pytest.raises(InvalidInput, match=f"cannot honour `{field}`"):
            verify(document)
    else:
        # Without the field, each figure is at least a quarter higher.
        # A constant repair rate takes T/2 to build up, and leaves a 1oo2 at 3/4, so `mean_repair` is some 8 % low.
        closeness = 0.1 if engine.variant == "mean_repair" else 0.02
        assert verify(document)["pfd_avg"] == pytest.approx(case["expect"]["pfd_avg"], rel=closeness)


def test_the_export_refuses_an_overhaul_by_name():
    with pytest.raises(InvalidInput, match="`overhaul`"):
        export_fault_tree(next(case["document"] for case in VERDICTS if case["id"] == "overhaul"))
