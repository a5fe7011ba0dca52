"""The deployment files, as the tests read them."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
COMPOSE = DEPLOY / "compose.yaml"
MANIFESTS = sorted((DEPLOY / "kubernetes").glob("*.yaml"))
PROMETHEUS = DEPLOY / "prometheus"
DASHBOARD = DEPLOY / "grafana" / "dashboard.json"
UNIT = DEPLOY / "systemd" / "sifproof.service"
_PAGES = ("operations", "deployment", "settings", "access", "monitoring", "upgrading")
MANUAL_PAGES = [ROOT / "docs" / f"{name}.md" for name in _PAGES]
MANUAL = "".join(page.read_text("utf-8") for page in MANUAL_PAGES)
TEXTS = [ROOT / "Dockerfile", COMPOSE, *MANIFESTS, *PROMETHEUS.glob("*.yml"), DASHBOARD, UNIT, *MANUAL_PAGES]


def read_yaml(file):
    return yaml.safe_load(file.read_text())


def resources(kind):
    return [found for file in MANIFESTS for found in yaml.safe_load_all(file.read_text()) if found["kind"] == kind]


def containers():
    return [one for found in resources("Deployment") for one in found["spec"]["template"]["spec"]["containers"]]


def dockerfile_stages():
    """Each is a list of (instruction, the rest of its line)."""
    stages = []
    for word, rest in re.findall(r"^([A-Z]+) +(.*)", (ROOT / "Dockerfile").read_text().replace("\\\n", ""), re.M):
        if word == "FROM":
            stages.append([])
        stages[-1].append((word, rest))
    return stages


def alert_rules():
    return [rule for group in read_yaml(PROMETHEUS / "alerts.yml")["groups"] for rule in group["rules"]]


def dashboard_queries():
    panels = json.loads(DASHBOARD.read_text())["panels"]
    return [target["expr"].replace("$__rate_interval", "1m") for panel in panels for target in panel["targets"]]


def check_with(tool, *arguments):
    """What the tool printed. It must succeed."""
    program = shutil.which(tool, path=str(Path(sys.executable).parent)) or shutil.which(tool)
    if not program:
        pytest.skip(f"needs {tool}")
    done = subprocess.run([program, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout
