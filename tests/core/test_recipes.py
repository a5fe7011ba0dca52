"""The recipes of docs/development.md, followed to the letter on a copy of the library."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.harness.documents import VALVE, sif

ROOT = Path(__file__).parents[2]
PROGRAM = """
import json, sys, sifproof
document = json.load(sys.stdin)
print(json.dumps([sifproof.__file__, sifproof.verify(document), sifproof.report_html(document)]))
"""


def follow(title, folder, document):
    """Applies the recipe's diffs, and gives the document's result and report."""
    shutil.copytree(ROOT / "core", folder / "core")
    shutil.copy(ROOT / "openapi.yaml", folder)
    recipe = (ROOT / "docs/development.md").read_text("utf-8").partition(f"### {title}\n")[2].partition("\n##")[0]
    for name, diff in re.findall(r"```diff\n--- (\S+)\n(.*?)```", recipe, re.DOTALL):
        path, lines = folder / name, diff.splitlines()
        old, new = ("".join(line[1:] + "\n" for line in lines if line[:1] != other) for other in "+-")
        text = path.read_text("utf-8") if path.exists() else ""
        assert text.count(old) == 1, f"{name} no longer fits the recipe"
        path.write_text(text.replace(old, new), "utf-8")
    environment = os.environ | {"PYTHONPATH": str(folder / "core")}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], input=json.dumps(document), env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    library, result, report = json.loads(done.stdout)
    assert Path(library).is_relative_to(folder)
    return result, report


def test_add_a_field(tmp_path):
    document = sif({"voting": "series", "service_factor": 3, "members": [VALVE]}, VALVE, mttr=0)
    result, report = follow("Add a field", tmp_path, document)
    exposure = (3 + 1) * 200e-9 * 8760
    assert result["pfd_avg"] == pytest.approx(1 + math.expm1(-exposure) / exposure, rel=1e-9)
    assert "Default: `service_factor` is 1, for Subsystem 2." in result["assumptions"]
    assert "Service factor" in report


def test_add_an_engine(tmp_path):
    result, report = follow("Add an engine", tmp_path, sif(VALVE, mttr=0, variant="peak"))
    assert result["pfd_avg"] == pytest.approx(-math.expm1(-200e-9 * 8760), rel=1e-9)
    assert "cutset/peak" in report
