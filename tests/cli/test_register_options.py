"""The commands' options that reach into the register."""

import json
import re

import pytest
from click.testing import CliRunner

from sifproof.bundled import EXAMPLES
from sifproof_service.cli import units
from sifproof_service.cli.group import sifproof
from tests.harness.documents import VALVE, sif, using
from tests.pages.site import Site


def run(*words, **options):
    return CliRunner().invoke(sifproof, list(map(str, words)), **options)


def test_verify_takes_the_registers_devices(tmp_path):
    Site(tmp_path).register({"valve": VALVE})
    done = run("verify", "-", "--json", "--data-dir", tmp_path, input=json.dumps(using("S", "valve")))
    assert json.loads(done.stdout)["pfd_avg"] == pytest.approx(2e-7 * (8760 / 2 + 8), rel=2e-3)


def test_a_token_can_expire(tmp_path):
    def create(name, when):
        return run("token", "create", name, "--expires", when, "--data-dir", tmp_path).exit_code

    assert [create("a", "2190-06-30"), create("b", "90 d"), create("c", "2001-01-01"), create("d", "soon")] == [
        0,
        0,
        2,
        2,
    ]
    assert "2190-06-30" in run("token", "list", "--data-dir", tmp_path).stdout


def test_a_study_prints_its_units():
    shown = run("study", EXAMPLES / "studies" / "risk-target.json").stdout
    assert "demand_rate [/h]" in shown and "SIF pfh [/h]" in shown


@pytest.mark.parametrize(
    ("pointer", "values", "expected"),
    [
        ("/proof_test/interval", [4380, "1 y"], ["4380 h", "1 y"]),
        ("/subsystems/0/lambda_du", [2e-7, "90 FIT"], ["2e-07 /h", "90 FIT"]),
        ("/proof_test/coverage", [0.9, "95 %"], ["0.9", "95 %"]),
    ],
)
def test_a_sweep_names_its_input_and_gives_each_value_its_unit(pointer, values, expected):
    request = {"study": "sweep", "sif": sif(VALVE), "input": pointer, "values": values}
    rows = [re.split(" {2,}", line.strip()) for line in run("study", "-", input=json.dumps(request)).stdout.split("\n")]
    assert ["input", pointer] in rows
    assert [row[0] for row in rows if "no_target" in row] == expected


def test_an_import_gives_a_changed_rate_its_unit(tmp_path):
    Site(tmp_path).register({"valve": {"lambda_du": 2e-7}})
    done = run("import", "devices", "-", "--data-dir", tmp_path, input="id,lambda_du\nvalve,300 FIT\n")
    assert "/lambda_du: 2e-07 /h → 300 FIT" in done.stdout


def test_an_object_is_printed_with_the_units_of_its_parts():
    shown = units.as_written("/subsystems/0/partial_test", {"interval": 730, "coverage": 0.6})
    assert shown == "{interval: 730 h, coverage: 0.6}"
