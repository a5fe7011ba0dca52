import contextlib
import json
from pathlib import Path

import pytest

from sifproof import InvalidInput
from sifproof.document.spec import at, schema_problems
from sifproof.studies import check_study, request, run_study
from sifproof.studies.catalog import KINDS
from tests.studies.cases import element, faults, sif

EXAMPLES = Path(__file__).parents[2] / "examples" / "studies"


def example(kind):
    return (EXAMPLES / f"{kind.replace('_', '-')}.json").read_bytes()


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_an_example_that_runs(kind):
    assert not schema_problems("Study", json.loads(example(kind)))
    result = run_study(example(kind))
    assert result["study"] == kind
    assert not schema_problems("StudyResult", result)
    assert result.keys() <= at("/components/schemas/StudyResult/properties").keys()


@pytest.mark.parametrize(
    ("name", "prefix"),
    [("Study", ""), ("TestOptions", "tests."), ("UncertainRate", "rates."), ("ProtectionLayer", "protection_layers.")],
)
def test_every_quantity_of_the_spec_has_a_reader(name, prefix):
    for key, schema in at(f"/components/schemas/{name}/properties").items():
        with_unit = schema.get("$ref", "").endswith(("Rate", "Fraction", "Frequency", "Intervals"))
        assert (prefix + key in request.STUDY_READERS) == (with_unit or schema.get("type") == "integer"), key


def test_the_table_has_the_kinds_of_the_spec():
    assert list(KINDS) == at("/components/schemas/StudyKind/enum")


def test_faults_of_the_request_and_of_its_sif_come_together():
    found = faults("sweep", sif=sif(element("Valve", "1 kg")), values=[1], seed=1, inpt="/mttr")
    assert found.keys() == {"/sif/subsystems/0/lambda_du", "/input", "/seed", "/inpt"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_wrong_value_anywhere_is_refused_and_never_crashes(kind):
    written = json.loads(example(kind))
    for key in written:
        for wrong in (None, True, [], {}, [None], [{}], [[]], -1):
            with pytest.raises(InvalidInput) if (key, wrong) != ("protection_layers", []) else contextlib.nullcontext():
                check_study(written | {key: wrong})
