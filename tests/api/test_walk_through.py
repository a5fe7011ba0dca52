"""docs/integration.md, by its own commands and by a generated client."""

import importlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from sifproof.bundled import EXAMPLES, SPEC_PATH
from tests.harness.client import eventually
from tests.harness.processes import Running, environment
from tests.harness.receiver import Receiver

pytestmark = pytest.mark.slow

PAGE = (Path(__file__).parents[2] / "docs" / "integration.md").read_text()
PUSHING = PAGE.partition("## Push through the API")[2]
FIRST_SPEC = Path(__file__).parents[1] / "data" / "openapi-1.0.0.yaml"
TOOLS = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


@pytest.fixture
def service(tmp_path):
    with Running(tmp_path, webhook_allow="127.0.0.1") as running:
        yield running


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_with_curl(service):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    script = "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL))
    variables = environment(**service.settings) | TOOLS | {"URL": service.url, "RECEIVER": f"http://127.0.0.1:{port}/"}
    run = subprocess.run(["bash", "-ec", script], env=variables, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    answers = [json.loads(line) for line in run.stdout.splitlines() if line.startswith("{")]
    _, _, before, webhook, impact, _, after, feed, failing, history = answers
    assert [(v["status"], v["verification"]["result"]["verdict"]["achieved_sil"]) for v in (before, after)] == [
        ("pass", 3),
        ("fail", 2),
    ]
    assert impact["result"]["changed"][0]["tag"] == failing["items"][0]["tag"] == "U5/SIF-501"
    assert after["verdict_id"] in [event["data"]["verdict_id"] for event in feed["items"]]
    assert history["items"][0]["changes"][0]["reason"] == "Supplier bulletin"

    printed = service.folder / "receiver.out"
    with printed.open("wb") as output:
        receiver = subprocess.Popen(
            [sys.executable, EXAMPLES / "receiver.py", webhook["secret"], str(port)], stdout=output
        )
    try:
        eventually(lambda: "U5/SIF-501: fail, SIL 3 → 2" in printed.read_text())
    finally:
        receiver.kill()
        receiver.wait()


@pytest.mark.parametrize(("package", "spec"), [("present", SPEC_PATH), ("first_release", FIRST_SPEC)])
def test_with_a_generated_client(service, tmp_path, monkeypatch, package, spec):
    words = ["openapi-python-client", "generate", "--path", spec, "--meta", "none", "--output-path", package]
    subprocess.run(words, cwd=tmp_path, env=os.environ | TOOLS, check=True, capture_output=True)
    monkeypatch.syspath_prepend(tmp_path)
    models = importlib.import_module(f"{package}.models")
    service.command("demo")
    token = service.command("token", "create", "generated", "--scope", "admin")
    client = importlib.import_module(package).AuthenticatedClient(service.url, token, httpx_args={"trust_env": False})

    def call(operation, *arguments, **options):
        answer = importlib.import_module(f"{package}.api.{operation}").sync(*arguments, client=client, **options)
        assert not isinstance(answer, models.Problem), answer
        return answer

    device, document, worse = map(json.loads, re.findall(r"(?:--json |NEW=)'(\{[^']*\})'\n", PUSHING))
    tag = document["tag"]
    call("register.put_device", "acme-valve", body=models.Device.from_dict(device))
    call("register.put_sif", tag, body=models.SifDocument.from_dict(document))
    assert call("verdicts.get_verdict", tag, prefer="wait=30").verification.result.verdict.achieved_sil == 3

    with Receiver() as receiver:
        request = models.WebhookRequest(receiver.start().url, [getattr(models, "EventType", str)("verdict.changed")])
        webhook = call("webhooks.create_webhook", body=request)
        preview = call("register.create_impact", "acme-valve", body=models.Device.from_dict(worse))
        assert [sif.tag for sif in preview.result.changed] == [tag]
        change = call(
            "register.put_device", "acme-valve", body=models.Device.from_dict(worse), if_match='"1"', reason="Why"
        )
        assert call("register.get_run", change.run, prefer="wait=30").changed == 1
        assert call("verdicts.get_verdict", tag).verification.result.verdict.achieved_sil == 2
        (event,) = eventually(lambda: [e for e in receiver.events(webhook.secret) if e["data"]["tag"] == tag])
    assert event["data"] in [item.data.to_dict() for item in call("verdicts.list_events", limit=1000).items]
    assert [item.tag for item in call("verdicts.list_verdicts", label=["unit=Loading"]).items] == [tag]
    assert len(call("verdicts.list_verdicts").items) == 41
    assert call("plant.list_records", limit=1000).items
    assert call("verdicts.list_past_verdicts", tag).items[0].changes[0].reason == "Why"
