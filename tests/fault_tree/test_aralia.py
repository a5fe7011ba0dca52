"""The Aralia trees against tests/data/aralia.json. docs/validation.md says where to get the trees."""

import os
from pathlib import Path

import pytest

from benchmarks.aralia import EXPECTED, standard_form, tree_file
from sifproof.fault_tree import evaluate_fault_tree

FOLDER = os.environ.get("ARALIA_TREES")
LONG = ("cea", "das97", "edf9203", "edf9204", "edfpa14")
TREES = [
    pytest.param(tree, id=tree["name"], marks=[pytest.mark.slow] if tree["name"].startswith(LONG) else [])
    for tree in EXPECTED
]


@pytest.mark.skipif(not FOLDER, reason="Set ARALIA_TREES to a copy of openpra-org/aralia-fault-tree-dataset.")
@pytest.mark.parametrize("tree", TREES)
def test_probability_and_cut_set_count(tree):
    result = evaluate_fault_tree(tree_file(Path(FOLDER), tree["name"]).read_bytes())
    six_digits_known = float(f"{tree['probability']:.6g}") == tree["probability"]
    assert result["probability"] == pytest.approx(tree["probability"], rel=1e-6 if six_digits_known else 1e-11, abs=0)
    assert result["top"] == tree["top"]
    assert result["coherent"] is not tree["non_coherent"]
    assert result["cut_set_count"] == (None if tree["non_coherent"] else tree["mcs_count"])


def test_the_expected_figures_are_the_published_ones_but_for_three():
    differing = {
        tree["name"]
        for tree in EXPECTED
        if tree["published"] != {"probability": float(f"{tree['probability']:.6g}"), "mcs_count": tree["mcs_count"]}
    }
    assert (len(EXPECTED), differing) == (34, {"das9204", "edf9206", "jbd9601"})


def test_the_datasets_layout_and_its_gates_outside_a_fault_tree_are_read(tmp_path):
    path = tmp_path / "data" / "xfta2" / "small.xml"
    path.parent.mkdir(parents=True)
    path.write_text(
        '<opsa-mef><define-gate name="r1"><and><basic-event name="e1"/><basic-event name="e2"/></and></define-gate>'
        '<model-data><define-basic-event name="e1"><float value="0.5"/></define-basic-event>'
        '<define-basic-event name="e2"><float value="0.25"/></define-basic-event></model-data></opsa-mef>'
    )
    xml = tree_file(tmp_path, "small").read_bytes()
    assert b'<define-fault-tree name="aralia"><define-gate' in standard_form(xml)
    assert [evaluate_fault_tree(form)["probability"] for form in (xml, standard_form(xml))] == [0.125, 0.125]
    with pytest.raises(FileNotFoundError, match=r"no chinese\.xml"):
        tree_file(tmp_path, "chinese")
