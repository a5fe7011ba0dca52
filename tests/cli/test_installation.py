"""The product as it is installed elsewhere: from its wheel, from a git URL, and by `make run`."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import sifproof
from tests.harness.client import Client, eventually
from tests.harness.documents import example
from tests.harness.processes import Running, environment

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

CHECKOUT = Path(__file__).parents[2]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_serves_and_verifies(tmp_path, source):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    pip, wanted = tmp_path / "env/bin/pip", f"git+{CHECKOUT.as_uri()}"
    if source == "wheel":
        subprocess.run([pip, "wheel", "--quiet", "--no-deps", "-w", tmp_path, CHECKOUT], check=True)
        (wanted,) = tmp_path.glob("sifproof-*.whl")
    subprocess.run(
        [pip, "install", "--quiet", "--no-compile", "-c", CHECKOUT / "requirements.lock", wanted], check=True
    )

    with Running(tmp_path, program=str(tmp_path / "env/bin/sifproof")) as service, service.client() as client:
        verification = client.verified(example())
        assert verification["result"] == sifproof.verify(example())
        for path in ("/", "/docs", "/v1/templates/sifs", f"/v1/verifications/{verification['id']}/report.pdf"):
            assert client.get(path).status_code == 200


def test_make_run_in_a_clean_clone(tmp_path):
    subprocess.run(["git", "clone", "--quiet", CHECKOUT, tmp_path / "clone"], check=True)
    printed = tmp_path / "printed"
    with printed.open("wb") as output:
        words = ["make", "run", "PORT=0"]
        make = subprocess.Popen(words, cwd=tmp_path / "clone", env=environment(), stdout=output, start_new_session=True)
    try:
        url = eventually(lambda: make.poll() or re.search(r"serving at (\S+)", printed.read_text()), 800)[1]
        assert "SIF-101  PASS" in printed.read_text()
        with Client(url) as client:
            assert client.read("/readyz")["status"] == "ok"
    finally:
        os.killpg(make.pid, signal.SIGINT)
        make.wait(30)
