"""The Aralia trees (doi:10.5281/zenodo.20160659), with the results in their folder's expected.json."""

import json
import os
from pathlib import Path

import pytest

from sifproof.fault_tree import evaluate_fault_tree

FOLDER = Path(os.environ.get("ARALIA_TREES") or Path(__file__).parents[3] / "shared" / "aralia")
LONG = ("cea", "das97", "edf9203", "edf9204", "edfpa14")


def trees():
    if not (FOLDER / "expected.json").exists():
        reason = f"The Aralia trees are not in {FOLDER}. Set ARALIA_TREES to their folder."
        return [pytest.param(None, marks=pytest.mark.skip(reason=reason))]
    return [
        pytest.param(tree, id=tree["name"], marks=[pytest.mark.slow] if tree["name"].startswith(LONG) else [])
        for tree in json.loads((FOLDER / "expected.json").read_text())
    ]


@pytest.mark.parametrize("tree", trees())
def test_probability_and_cut_set_count(tree):
    result = evaluate_fault_tree((FOLDER / tree["file"]).read_bytes())
    six_digits_known = float(f"{tree['probability']:.6g}") == tree["probability"]
    assert result["probability"] == pytest.approx(tree["probability"], rel=1e-6 if six_digits_known else 1e-11, abs=0)
    assert result["top"] == tree["top"]
    assert result["coherent"] is not tree["non_coherent"]
    assert result["cut_set_count"] == (None if tree["non_coherent"] else tree["mcs_count"])
