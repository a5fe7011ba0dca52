"""A SIF's export gives the SIF's own PFDavg, in our reader and in SCRAM."""

import json
from pathlib import Path

import pytest

from sifproof import InvalidInput, verify
from sifproof.fault_tree import evaluate_fault_tree, export_fault_tree
from tests.fault_tree.models import needs_scram, scram

EXAMPLE = json.loads((Path(__file__).parents[2] / "examples" / "reactor-pressure.json").read_text())
VALVE = {"lambda_du": 4e-6, "lambda_dd": 2e-6, "lambda_sd": 1e-6}
PAIR = {"voting": "1oo2", "beta": 0.05, "each": VALVE}
BYPASSED = {"proof_test": {"duration": "12 h"}}


def sif(*subsystems, **settings):
    return {
        "tag": "SIF-1",
        "mission_time": "2 y",
        "mttr": "8 h",
        "proof_test": {"interval": "6 months", "coverage": 0.9},
        "subsystems": list(subsystems),
        **settings,
    }


SIFS = {
    "one element": sif(VALVE),
    "instant repair": sif(PAIR, mrt=0),
    "no test in the mission": sif(PAIR, proof_test={"interval": "2 y"}),
    "one test in the mission": sif(PAIR, proof_test={"interval": "18 months", "first_at": "9 months"}),
    "tests that miss": sif({**PAIR, "proof_test": {"detection_probability": 0.8}}),
    "tests that miss, instant repair": sif({**PAIR, "proof_test": {"detection_probability": 0.8}}, mrt=0),
    "staggered bypasses": sif({**PAIR, **BYPASSED, "testing": "staggered"}),
    "bypasses in turn": sif({**PAIR, **BYPASSED, "beta": 0}),
    "sevenths of an interval": sif({**PAIR, "voting": "5oo7", "testing": "staggered"}),
    "partial tests": sif({**PAIR, "voting": "2oo3", "partial_test": {"interval": "1 month", "coverage": 0.5}}),
    "1oo2D": sif({**PAIR, "voting": "1oo2D"}),
    "1oo2D with bypasses": sif({**PAIR, **BYPASSED, "voting": "1oo2D", "testing": "staggered"}),
    "fixed and perfect": sif({"pfd": 1e-3}, {"lambda_du": 0}, PAIR),
    "shared and nested": sif(
        {"voting": "1oo2", "beta": 0.02, "members": [PAIR, {**VALVE, "tag": "PSU"}]},
        {"voting": "2oo3", "beta": 0.1, "members": [{"same_as": "PSU"}, VALVE, VALVE]},
    ),
    "odd names": sif(
        *({**VALVE, "name": name} for name in ("Zawór <A> & ]]>", "Zawor A", "1. -- x-", "阀")), tag="101/ä--b"
    ),
}


@pytest.mark.parametrize("document", [EXAMPLE, *SIFS.values()], ids=["example", *SIFS])
def test_our_reader_gives_the_figures_of_the_sif(document):
    expected, result = verify(document), evaluate_fault_tree(export_fault_tree(document))
    assert result["pfd_avg"] == pytest.approx(expected["pfd_avg"], rel=1e-7)
    assert result["probability"] == pytest.approx(expected["pfd_end"], rel=1e-7)
    assert result["warnings"] == []


@needs_scram
@pytest.mark.parametrize(
    "name", ["example", "1oo2D", *(pytest.param(name, marks=pytest.mark.slow) for name in SIFS if name != "1oo2D")]
)
def test_scram_agrees_to_a_thousandth(name, tmp_path):
    # The steps divide no interval, so that SCRAM's grid favours neither side of a test.
    document, hours, step = (EXAMPLE, 15 * 8760, 3.7) if name == "example" else (SIFS[name], 2 * 8760, 0.13)
    assert scram(export_fault_tree(document), tmp_path, hours, step) == pytest.approx(verify(document)["pfd_avg"], 1e-3)


def test_devices_are_looked_up():
    assert export_fault_tree(sif({"name": "V", "device": "v"}), devices={"v": VALVE}) == export_fault_tree(
        sif({"name": "V", **VALVE})
    )


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (sif({**PAIR, **BYPASSED}), "Common cause.*unevenly spaced, from 4380 h, 4392 h, 8760 h.*`together`"),
        (sif({**VALVE, "partial_test": {"interval": "4 months", "coverage": 0.5}}), "fall on a partial test"),
        (sif({"pfh": 1e-8}, mode="high_demand", trip_on_detected_failure=True), "only a `pfh`"),
        (sif({"lambda_du": 1e-6, "weibull": {"shape": 2, "scale": "20 y"}}), "no law for Weibull"),
    ],
)
def test_what_the_format_cannot_express_is_named(document, cause):
    with pytest.raises(InvalidInput, match=f"^/subsystems/0.*{cause}"):
        export_fault_tree(document)
