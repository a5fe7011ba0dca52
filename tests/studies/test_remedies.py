"""The `remedies` study."""

import json

import pytest

from sifproof import verify
from sifproof.bundled import EXAMPLES
from sifproof.studies.remedies import alternative_ids
from tests.harness.documents import VALVE, example, sif
from tests.studies.cases import faults, study

SIL_3 = {"target": {"sil": 3}}
DEVICES = {"old": VALVE | {"lambda_du": "900 FIT"}, "new": VALVE, "worse": VALVE | {"lambda_du": "990 FIT"}}


def valves(fit=900, beta=0.1, **more):
    vote = {"name": "Valves", "voting": "1oo2", "beta": beta, "each": VALVE | {"lambda_du": f"{fit} FIT"}}
    return sif(vote, mission_time="20 y", proof_test={"interval": "1 y", "coverage": 0.9}, **SIL_3) | more


def passing(result):
    return [remedy for remedy in result["remedies"] if remedy["figures"]["verdict"]["status"] == "pass"]


SHARED = {
    "voting": "1oo2",
    "beta": 0.02,
    "members": [
        {"voting": "series", "members": [VALVE | {"lambda_du": "9000 FIT", "lambda_su": "90000 FIT"}, supply]}
        for supply in ({"same_as": "S"}, VALVE | {"tag": "S", "lambda_du": "1 FIT"})
    ],
}
FAILING = [
    valves(),
    valves(engine="rbd"),
    example() | {"target": {"sil": 3, "rrf": 4000}},
    sif(VALVE | {"tag": "XV"}, proof_test={"interval": "1 y", "duration": "24 h", "first_at": "3 months"}, **SIL_3),
    sif(SHARED, **SIL_3),
    sif({"voting": "2oo2", "beta": 0.02, "tags": ["A", "B"], "each": VALVE}, **SIL_3),
    json.loads((EXAMPLES / "burner-flame-failure.json").read_text()) | {"target": {"pfh": 1.18e-7}},
]


@pytest.mark.parametrize("document", FAILING)
def test_every_remedy_has_the_figures_of_its_sif_and_those_that_pass_come_first(document):
    result = study("remedies", sif=document)
    assert passing(result) and passing(result) == result["remedies"][: len(passing(result))]
    assert result["obstacles"] == [] == result["warnings"]
    for remedy in result["remedies"]:
        fresh = verify(remedy["sif"])
        assert remedy["figures"] == {key: fresh[key] for key in remedy["figures"]}
        assert fresh["variant"] == "exact"


@pytest.mark.parametrize(("fit", "beta"), [(750, 0.1), (900, 0.1), (1500, 0.05), (2000, 0.1), (3000, 0.1)])
def test_the_first_remedy_for_poorly_tested_valves_addresses_the_untested_share(fit, beta):
    first = passing(study("remedies", sif=valves(fit, beta)))[0]
    assert "overhaul" in first["change"] or "coverage" in first["change"]
    vote = first["sif"]["subsystems"][0]
    assert (vote["beta"], vote["each"]["lambda_du"]) == (beta, f"{fit} FIT")


def test_a_pair_passes_where_no_single_change_does():
    worn = VALVE | {"lambda_du": "400 FIT", "useful_life": "6 y"}
    first = passing(study("remedies", sif=sif(worn, **SIL_3)))[0]
    assert "every 6 y" in first["change"] and "every 6 months" in first["change"]


def test_a_new_channel_shares_what_the_others_share():
    (added,) = (
        r for r in study("remedies", sif=sif(SHARED, **SIL_3))["remedies"] if r["change"].startswith("Add a ch")
    )
    assert added["sif"]["subsystems"][0]["members"][2]["members"][1] == {"same_as": "S"}


def test_another_device_is_tried_without_the_old_ones_prior_use():
    document = sif({"device": "old", "prior_use": 3}, **SIL_3)
    result = study("remedies", DEVICES, sif=document, alternatives={"old": ["new", "worse"]})
    (swap,) = (remedy for remedy in result["remedies"] if remedy["change"].startswith("Use "))
    assert swap in passing(result) and swap["sif"]["subsystems"] == [{"device": "new"}]


def test_what_stands_in_the_way_and_what_the_verdict_hangs_on():
    weak = valves()
    weak["subsystems"][0]["each"]["systematic_capability"] = 2
    result = study("remedies", sif=weak)
    assert not passing(result) and any("systematic capability" in obstacle for obstacle in result["obstacles"])
    assert result["remedies"][0]["figures"]["pfd_avg"] < 1e-3
    assert any("half the stated β of Valves" in sentence for sentence in result["hangs_on"])
    assert "`route_2h`" in study("remedies", sif=example() | SIL_3)["hangs_on"][-1]


def test_a_sif_that_passes_needs_none():
    result = study("remedies", sif=sif(VALVE, **SIL_3))
    assert result["remedies"] == result["obstacles"] == [] and "passes" in result["warnings"][0]
    assert "twice the stated failure rates" in result["hangs_on"][0]


def test_refusals():
    assert faults("remedies", sif=sif(VALVE)).keys() == {"/sif/target"}
    offered = {"old": ["absent", "broken"], "unused": ["new"]}
    found = faults("remedies", DEVICES | {"broken": {}}, sif=sif({"device": "old"}, **SIL_3), alternatives=offered)
    assert found.keys() == {"/alternatives/old/0", "/alternatives/old/1", "/alternatives/unused"}
    assert alternative_ids({"alternatives": offered | {"x": 1, "y": [[]]}}) == ["absent", "broken", "new"]
