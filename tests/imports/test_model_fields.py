"""The fields that may stand at several levels, through a table of SIFs."""

import json
from pathlib import Path

import pytest

from sifproof_service.imports import write_sifs
from tests.imports.files import sifs

DATA = Path(__file__).parents[1] / "data"
CASES = [case for name in ("sifs.json", "model.json") for case in json.loads((DATA / name).read_text())]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_every_case_comes_back_as_it_was(format):
    documents = [case["document"] for case in CASES]
    data, left_out = write_sifs(documents, format)
    assert left_out == []
    assert sifs(data) == documents


def test_a_plain_beta_is_the_subsystems_and_an_element_has_a_column_of_its_own():
    table = (
        "sif,mission time,sif mttr,sif proof test interval,subsystem,voting,beta,tag,lambda du,element beta\n"
        "S,10 y,8 h,1 y,Valves,1oo2,10 %,A,600 FIT,2 %\n"
        "S,,,,Valves,,,B,900 FIT,\n"
    )
    ((vote,),) = (document["subsystems"] for document in sifs(table.encode()))
    assert [vote["beta"], *(member.get("beta") for member in vote["members"])] == ["10 %", "2 %", None]
