"""Sources under the real commands and workers."""

import csv
import io
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from sifproof.bundled import EXAMPLES
from tests.harness.client import Client, eventually
from tests.harness.plant import operated
from tests.harness.processes import SIFPROOF, Running, command, environment
from tests.sources.plant import clean_import, order
from tests.sources.systems import System, answering, hanging

pytestmark = pytest.mark.slow

ORDERS = [order(number) for number in range(1, 40)]


def test_after_kill_9_the_register_equals_one_clean_import(plant, tmp_path):
    with System(ORDERS, 5) as system:
        system.faults = {4: [hanging(5)]}
        plant.configure(type="maximo", url=system.url)
        settings = {"data_dir": tmp_path, "sources": plant.file}
        with subprocess.Popen([SIFPROOF, "sync"], env=environment(**settings)) as sync:
            eventually(lambda: len(system.requests) == 4)
            sync.kill()
        assert (len(plant.records()), plant.row().marker) == (15, None)
        done = command("sync", **settings)
        assert (done.returncode, done.stdout) == (0, "feed: 24 created, 15 unchanged.\n")
        assert plant.held() == clean_import(tmp_path, ORDERS)

        system.rows = [order(41, location="P-1", changedate="2026-01-01T00:00:00+00:00")]
        assert command("sync", "feed", "--dry-run", **settings).returncode == 3
        system.faults = {1: [answering(403)]}
        assert [command("sync", name, **settings).returncode for name in ("feed", "fed")] == [1, 2]


def test_workers_outlive_a_killed_run_and_commands_work_remotely(plant, tmp_path):
    with System(ORDERS, 5) as system:
        system.faults = {4: [hanging(30)]}
        plant.configure(type="maximo", url=system.url)
        token = plant.token("write")
        with Running(tmp_path, data_dir=tmp_path, sources=plant.file) as service:
            client = service.client(token)
            eventually(lambda: len(system.requests) == 4, 60)
            children = psutil.Process(service.process.pid).children()
            (scheduler,) = (child for child in children if "sifproof_service.sources.scheduler" in child.cmdline())
            scheduler.children()[0].kill()
            assert "status -9" in eventually(lambda: client.read("/v1/sources")["items"][0]["error"])

            def remotely(*words):
                return command(*words, "--url", service.url, token=token)

            assert remotely("sync").stdout == "feed: 24 created, 15 unchanged.\n"
            assert plant.records() == clean_import(tmp_path, ORDERS)[0]

            file = tmp_path / "pump.csv"
            file.write_text("id,type,tag,at\nW1,failure,P-1,2025-01-01\n")
            assert [remotely("import", "records", file, *more).returncode for more in ([], ["--strict"])] == [0, 3]
            assert "P-1" in remotely("export", "records", "--tag", "P-1").stdout
            refused = remotely("import", "devices", file)
            assert (refused.returncode, "C1: Unknown column" in refused.stderr) == (2, True)
            assert "401" in command("export", "sifs", "--url", service.url).stderr
            assert json.loads(remotely("profile", "maximo").stdout)["system"] == "maximo"

            operated(client, "S")
            (due,) = csv.DictReader(io.StringIO(remotely("export", "tests-due").stdout))
            assert (due["tag"], due["last_done"][:10]) == ("S-0", "2025-11-23")
            client.current_verdict("S")
            (verdict,) = csv.DictReader(io.StringIO(remotely("export", "verdicts", "--status", "pass").stdout))
            assert float(verdict["rrf"]) == pytest.approx(1 / 8.8e-4, rel=0.01)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_walk_through_from_a_work_order_to_a_webhook(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "integration.md").read_text()
    with ExitStack() as stack:
        free = {
            port: stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
            for port in ("8000", "9000", "9100")
        }

    def on_free_ports(text):
        return re.sub("|".join(free), lambda port: str(free[port[0]]), text)

    file = shutil.copytree(EXAMPLES, tmp_path / "examples") / "plant" / "sources.toml"
    assert re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1] in file.read_text()
    file.write_text(on_free_ports(file.read_text()))
    script = on_free_ports("".join(re.findall(r"```bash\n(.*?)```", page, re.DOTALL))) + "wait"
    variables = environment(api_processes=1) | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    printed = tmp_path / "printed"
    with printed.open("wb") as output:
        shell = subprocess.Popen(["bash", "-ec", script], cwd=tmp_path, env=variables, stdout=output, process_group=0)
    try:
        eventually(lambda: shell.poll() is not None or "SIF-601: fail, SIL 3 → 2" in printed.read_text(), 120)
        assert shell.poll() is None, printed.read_text()
        assert json.loads(re.search(r"(?m)^\{.*", printed.read_text())[0])["status"] == "pass"
        with Client(f"http://127.0.0.1:{free['8000']}") as client:
            assert client.read("/v1/devices/made-up-valve/field-rate")["records"] == ["maximo:DEMO/1001"]
            assert {source["state"] for source in client.read("/v1/sources")["items"]} == {"ok"}
        assert "made-up-key" not in (tmp_path / "service.log").read_text()
    finally:
        started = psutil.Process(shell.pid).children() if shell.poll() is None else []
        os.killpg(shell.pid, signal.SIGTERM)
        shell.wait()
        psutil.wait_procs(started, 10)
