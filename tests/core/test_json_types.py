"""The types of results against openapi.yaml, and what they let mypy find."""

import dataclasses
import subprocess
import sys
from pathlib import Path

import pytest

from sifproof import json_types
from sifproof.document.spec import at
from sifproof_service.import_export import Imported
from sifproof_store import json_types as stored
from sifproof_store.events import Event
from sifproof_store.register.entries import Revision
from sifproof_store.register.history import Cause
from sifproof_store.webhooks.deliveries import Delivery
from sifproof_store.work.batches import Batch
from sifproof_store.work.runs import Run

SCHEMAS = at("/components/schemas")
NAMED = [shape for module in (json_types, stored) for name, shape in vars(module).items() if name in SCHEMAS]
INLINE = {
    json_types.FaultTreeCutSet: "FaultTreeResult/properties/cut_sets/items",
    json_types.EventImportance: "FaultTreeResult/properties/importance/items",
    json_types.Remedy: "StudyResult/properties/remedies/items",
    json_types.PlannedTest: "StudyResult/properties/plan/items",
    json_types.SweepPoint: "StudyResult/properties/points/items",
    json_types.VotingFigures: "StudyResult/properties/votings/items",
}


@pytest.mark.parametrize("shape", [*NAMED, *INLINE, Imported], ids=lambda shape: shape.__name__)
def test_a_typed_dict_has_the_keys_of_its_schema(shape):
    schema = at(f"/components/schemas/{INLINE.get(shape, shape.__name__)}")
    assert set(shape.__annotations__) == set(schema["properties"])
    if shape is not json_types.StudyResult:  # each kind of study builds a part of one
        assert shape.__required_keys__ >= set(schema["required"])


@pytest.mark.parametrize("shape", [Event, Revision, Cause, Delivery, Batch, Run], ids=lambda shape: shape.__name__)
def test_a_dataclass_that_is_served_has_the_keys_of_its_schema(shape):
    assert {field.name for field in dataclasses.fields(shape)} == set(SCHEMAS[shape.__name__]["properties"])


@pytest.mark.slow
def test_mypy_catches_a_misspelt_key(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(
        "import sifproof\n"
        "print(sifproof.verify({})['verdict']['achieved_sil'], sifproof.verify({})['verdict']['acheived_sil'])\n"
        "print(sifproof.run_study({})['intervall'], sifproof.evaluate_fault_tree('')['probabilty'])\n"
    )
    words = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path, program]
    output = subprocess.run(words, cwd=Path(__file__).parents[2], capture_output=True, text=True).stdout
    assert all(f'has no key "{key}"' in output for key in ("acheived_sil", "intervall", "probabilty")), output
    assert "Found 3 errors" in output
