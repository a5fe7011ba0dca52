import json

import pytest

from sifproof import InvalidInput
from sifproof.document.spec import schema_problems
from sifproof.studies import check_study, run_study

YEAR = 8760
QUALIFIED = {"type": "A", "systematic_capability": 3, "hft": 2}


def element(name, rate=1e-6, **more):
    return {"name": name, "lambda_du": rate, **QUALIFIED, **more}


def sif(*subsystems, **changes):
    return {
        "tag": "SIF",
        "target": {"sil": 2},
        "mission_time": "10 y",
        "mttr": 0,
        "proof_test": {"interval": "1 y"},
        "subsystems": list(subsystems or [element("Valve")]),
    } | changes


def study(kind, devices=None, **request):
    result = run_study({"study": kind, **request}, devices=devices)
    assert not schema_problems("StudyResult", json.loads(json.dumps(result, allow_nan=False)))
    return result


def faults(kind, devices=None, **request):
    with pytest.raises(InvalidInput) as refused:
        check_study({"study": kind, **request}, devices=devices)
    return {fault.pointer: fault.detail for fault in refused.value.faults}
