"""The commands that work on a running service with --url, and those that propose."""

import json

import pytest

from tests.cli.test_register_options import run
from tests.harness.documents import VALVE, using
from tests.harness.processes import Running

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("remote"), worker_processes=1, max_batch_size=2000) as running:
        scopes = {"author": "write", "checker": "write", "reader": "read"}
        running.tokens = {name: running.command("token", "create", name, "--scope", scopes[name]) for name in scopes}
        yield running


def remote(service, name):
    return "--url", service.url, "--token", service.tokens[name]


def verified(service, device, *more, name="reader"):
    return run("verify", "-", "--json", *remote(service, name), *more, input=json.dumps(using("S", device)))


def test_verify_takes_the_services_devices(service, tmp_path):
    client = service.client(service.tokens["author"])
    # More than one page of them, with the one that counts on the last.
    others = [{"id": f"other-{index}", "document": VALVE} for index in range(1000)]
    client.ok("POST", "/v1/changes", json={"devices": [*others, {"id": "valve", "document": VALVE}]})
    done = verified(service, "valve")
    assert done.exit_code == 0
    assert json.loads(done.stdout)["pfd_avg"] == pytest.approx(2e-7 * (8760 / 2 + 8), rel=2e-3)

    (own := tmp_path / "devices.json").write_text(json.dumps({"valve": VALVE | {"lambda_du": "400 FIT"}}))
    done = verified(service, "valve", "--devices", own)
    assert done.exit_code == 1
    assert json.loads(done.stdout)["pfd_avg"] == pytest.approx(4e-7 * (8760 / 2 + 8), rel=2e-3)


def test_verify_refuses_a_retired_device_and_a_wrong_token(service):
    client = service.client(service.tokens["author"])
    client.put_device("gone", VALVE)
    client.ok("DELETE", "/v1/devices/gone")
    done = verified(service, "gone")
    assert (done.exit_code, "/subsystems/0/device" in done.stderr) == (2, True)
    done = run("verify", "-", "--url", service.url, "--token", "wrong", input=json.dumps(using("S", "gone")))
    assert (done.exit_code, "401" in done.stderr) == (2, True)


@pytest.mark.parametrize("where", ["url", "database"])
def test_an_import_is_proposed_and_takes_effect_once_approved(service, where):
    place = remote(service, "author") if where == "url" else ("--data-dir", service.settings["data_dir"])
    checker, table = service.client(service.tokens["checker"]), f"id,lambda_du\n{where},90 FIT\n"

    def proposed(*more):
        done = run("import", "devices", "-", "--proposal", f"By {where}", *place, *more, input=table)
        assert done.exit_code == 0, done.output
        return done.stdout

    def waiting():
        return [one for one in checker.every("/v1/proposals", status="open") if one["title"] == f"By {where}"]

    assert "Dry run, nothing was stored: 1 created." in proposed("--dry-run")
    assert waiting() == []
    shown = proposed("--reason", "A new certificate")
    (proposal,) = waiting()
    assert f"Proposal {proposal['id']} awaits another person's approval: 1 created." in shown
    assert proposal["reason"] == "A new certificate"
    assert json.loads(proposed("--json"))["proposal"] == proposal["id"]
    assert checker.get(f"/v1/devices/{where}").status_code == 404

    checker.ok("POST", f"/v1/proposals/{proposal['id']}/approve")
    assert checker.read(f"/v1/devices/{where}") == {"lambda_du": "90 FIT"}
    assert "Nothing to propose: 1 unchanged." in proposed()


def test_records_are_proposed(service):
    checker, table = service.client(service.tokens["checker"]), "id,type,tag,at\nR1,proof_test,XV-1,2026-01-05\n"
    done = run("import", "records", "-", "--proposal", "Tests", "--json", *remote(service, "author"), input=table)
    assert checker.every("/v1/records") == []
    checker.ok("POST", f"/v1/proposals/{json.loads(done.stdout)['proposal']}/approve")
    assert [one["record"]["id"] for one in checker.every("/v1/records")] == ["R1"]


@pytest.mark.parametrize("where", ["url", "database"])
@pytest.mark.parametrize("title", ["", " ", "x" * 201], ids=["empty", "blank", "long"])
def test_a_proposal_with_an_unfit_title_is_refused_and_not_imported(service, where, title):
    place = remote(service, "author") if where == "url" else ("--data-dir", service.settings["data_dir"])
    done = run("import", "devices", "-", "--proposal", title, *place, input="id,lambda_du\nuntitled,90 FIT\n")
    assert done.exit_code == 2
    assert service.client(service.tokens["reader"]).get("/v1/devices/untitled").status_code == 404


def test_an_export_sends_a_filter_that_is_false(service):
    client = service.client(service.tokens["author"])
    client.put_device("settled", VALVE)
    client.put_sif(using("SETTLED", "settled"))
    client.current_verdict("SETTLED")
    assert "SETTLED" in run("export", "verdicts", *remote(service, "reader")).stdout
    done = run("export", "verdicts", "--not-current", *remote(service, "reader"))
    assert (done.exit_code, "SETTLED" in done.stdout) == (0, False)
