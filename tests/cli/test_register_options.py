"""The commands' options that reach into the register."""

import json

import pytest
from click.testing import CliRunner

from sifproof.bundled import EXAMPLES
from sifproof_service.cli.group import sifproof
from tests.harness.documents import VALVE, using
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
