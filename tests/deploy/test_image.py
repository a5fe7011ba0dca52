"""The Dockerfile's own steps, in a clean folder and without Docker."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.deploy.files import ROOT, dockerfile_stages
from tests.harness.documents import example
from tests.harness.processes import Running

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


def copy_context(folder):
    for line in (ROOT / ".dockerignore").read_text().splitlines():
        if line.startswith("!") and (source := ROOT / line[1:]).is_dir():
            shutil.copytree(source, folder / line[1:], ignore=shutil.ignore_patterns("__pycache__"))
        elif line.startswith("!"):
            shutil.copy(source, folder)


def build(folder):
    context, source, prefix = folder / "context", folder / "source", folder / "opt"
    context.mkdir()
    source.mkdir()
    copy_context(context)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for instruction, rest in dockerfile_stages()[0]:
        if instruction == "COPY":
            subprocess.run(["cp", "-R", *rest.split()[:-1], source], cwd=context, check=True)
        elif instruction == "RUN":
            step = rest.replace("/opt/sifproof", str(prefix))
            subprocess.run(step, shell=True, cwd=source, env=os.environ | {"PATH": path}, check=True)
    shutil.rmtree(source)  # the second stage has only what was installed
    return prefix / "bin"


def test_what_the_image_installs_serves_and_passes_its_health_check(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    programs, image = build(tmp_path), dict(dockerfile_stages()[-1])
    python, *probe = json.loads(image["HEALTHCHECK"].partition("CMD")[2])
    service = Running(tmp_path / "run", program=str(programs / "sifproof"))
    token = service.command("token", "create", "first", "--scope", "admin")

    with service, service.client(token) as client:
        verification = client.verified(example())
        assert verification["result"]["verdict"]["status"] == "pass"
        assert client.get(f"/v1/verifications/{verification['id']}/report.pdf").content.startswith(b"%PDF")
        assert client.get("/docs").status_code == client.get("/v1/templates/sifs").status_code == 200
        health_check = [
            programs / python,
            *(w.replace(image["EXPOSE"], str(urlsplit(service.url).port)) for w in probe),
        ]
        assert subprocess.run(health_check).returncode == 0
    assert subprocess.run(health_check, capture_output=True).returncode == 1
    shutil.rmtree(programs.parent)
