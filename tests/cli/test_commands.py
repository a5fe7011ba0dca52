"""The commands that end by themselves."""

import json
import os

import pytest
from click.testing import CliRunner

import sifproof
from sifproof.bundled import EXAMPLES
from sifproof_service.cli.group import LISTED
from sifproof_service.cli.group import sifproof as group
from tests.harness.documents import VALVE, example, using
from tests.harness.processes import command

PASSING, FAILING = EXAMPLES / "reactor-pressure.json", EXAMPLES / "tank-overfill.json"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("SIFPROOF_")]:
        monkeypatch.delenv(name)
    return tmp_path


def run(*words, code=0, **options):
    result = CliRunner().invoke(group, list(map(str, words)), catch_exceptions=False, **options)
    assert result.exit_code == code, result.output
    return result


def written(folder, name, value):
    (folder / name).write_text(json.dumps(value), "utf-16")
    return name


def test_the_installed_command_prints_the_result():
    done = command("verify", PASSING, "--json")
    assert (done.returncode, json.loads(done.stdout)) == (0, sifproof.verify(example()))


def test_exit_codes(folder):
    assert "PASS" in run("verify", PASSING).stdout
    assert "fault tolerance of 0" in run("verify", PASSING, FAILING, code=1).stdout
    untyped = written(folder, "untyped.json", using("T", subsystems=[{"lambda_du": 1e-9}]))
    assert "INCOMPLETE" in run("verify", untyped, code=1).stdout
    bad = run(
        "verify",
        PASSING,
        written(folder, "bad.json", example() | {"mission_time": 15}),
        "absent.json",
        "--json",
        code=2,
    )
    assert ["errors" in item for item in json.loads(bad.stdout)] == [False, True, True]
    assert "bad.json" in bad.stderr and "/mission_time" in bad.stderr and "No such file" in bad.stderr
    assert run("verify", "bad.json", "--json", code=2).stdout == ""


def test_options(folder):
    devices, document = written(folder, "devices.json", {"v": VALVE}), json.dumps(using("T", "v"))
    result = json.loads(
        run("verify", "-", "--devices", devices, "--engine", "rbd/simplified", "--json", input=document).stdout
    )
    assert result["pfd_avg"] == pytest.approx(2e-7 * 8760 / 2)
    shown = run("verify", "-", "--devices", devices, "--cross-check", "--assumptions", input=document).stdout
    assert "markov/renewal" in shown and "Default: `mrt`" in shown


def test_users_text_stays_text_in_a_terminal(folder):
    shown = run("verify", written(folder, "odd.json", example() | {"tag": "[red]:fire:\x1b]0;title\x07"})).stdout
    assert "[red]:fire:" in shown and "\x1b" not in shown


def test_report_fault_tree_and_study(folder):
    run("report", PASSING)
    run("report", PASSING, "-o", "r.html")
    assert (folder / "reactor-pressure.pdf").read_bytes()[:4] == b"%PDF" and "SIF-101" in (
        folder / "r.html"
    ).read_text()
    assert ".pdf or .html" in run("report", PASSING, "-o", "sif.json", code=2).stderr
    run("export-fault-tree", PASSING, "-o", "tree.xml")
    tree = json.loads(run("fault-tree", "tree.xml", "--json").stdout)
    assert tree["pfd_avg"] == pytest.approx(sifproof.verify(example())["pfd_avg"], rel=1e-6)
    assert "cut_set_count" in run("fault-tree", "tree.xml", "--mission-time", "5 y").stdout
    assert "is refused" in run("fault-tree", PASSING, code=2).stderr
    for study in (EXAMPLES / "studies").glob("*.json"):
        assert "engine_version" in run("study", study).stdout


def test_a_sif_given_as_a_study_gets_one_sentence_of_advice(folder):
    _, advice = run("study", FAILING, code=2).stderr.splitlines()
    assert '{"study": "remedies", "sif": {...}}' in advice
    run("study", written(folder, "study.json", {"study": "remedies", "sif": example()}))


def test_the_help_cuts_no_summary_short():
    listed = " ".join(run("--help").stdout.split())
    assert all(f"{name} {summary}" in listed for name, (_, summary) in LISTED.items())


def test_import_and_export(folder):
    devices = EXAMPLES / "imports" / "devices.csv"
    assert "no database" in run("export", "devices", code=2).stderr
    assert "Dry run, nothing was stored: 2 created" in run("import", "devices", devices, "--dry-run").stdout
    assert "Imported: 2 created" in run("import", "devices", devices).stdout
    run("export", "devices", "-o", "out.xlsx")
    assert json.loads(run("import", "devices", "out.xlsx", "--json").stdout)["counts"]["unchanged"] == 2
    (folder / "bare.csv").write_text("id;lambda_du\nx;90\n")
    assert "B2" in run("import", "devices", "bare.csv", code=2).stderr
    assert "1 created" in run("import", "devices", "bare.csv", "--rate-unit", "FIT").stdout
    assert "unknown tag" in run("import", "records", EXAMPLES / "imports" / "maximo.json", "--profile", "maximo").stdout
    assert "lambda_du" in run("template", "sifs").stdout


def test_the_demo_is_marked_and_keeps_out_of_a_real_register(folder):
    assert "40 SIFs" in run("demo").stdout
    assert run("export", "sifs").stdout.count("(made-up)") == 40
    run("import", "devices", EXAMPLES / "imports" / "devices.csv", "--data-dir", "real")
    run("import", "sifs", EXAMPLES / "imports" / "sifs.csv", "--data-dir", "real")
    assert "not made up" in run("demo", "--data-dir", "real", code=2).stderr


@pytest.mark.parametrize(
    ("words", "environment", "cause"),
    [
        (["api"], {}, "SIFPROOF_REDIS_URL"),
        (["worker"], {}, "SIFPROOF_REDIS_URL"),
        (["demo"], {"SIFPROOF_MAX_BACKLOG": "many"}, "SIFPROOF_MAX_BACKLOG"),
        (["demo"], {"SIFPROOF_MAX_ELEMENTS": "0"}, "SIFPROOF_MAX_ELEMENTS"),
        (["demo"], {"SIFPROOF_DATABASE_URL": "mysql://x"}, "SIFPROOF_DATABASE_URL"),
        (["verify", PASSING], {"SIFPROOF_MAX_ELEMENTS": "8"}, "More than 8 elements"),
    ],
)
def test_a_wrong_setting_is_named(words, environment, cause):
    assert cause in run(*words, code=2, env=environment).stderr
