"""The exact probability of the Aralia fault trees, beside SCRAM.

    python benchmarks/aralia.py FOLDER

FOLDER is a copy of openpra-org/aralia-fault-tree-dataset. Both sides must give the figures in tests/data/aralia.json.

Both sides read the file and solve it, and neither lists cut sets. Start-up is left out: for us the imports, and for
SCRAM its loading and the compiling of its schema. SCRAM's times are those that it reports itself.
"""

import json
import math
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from xml.etree.ElementTree import Element, fromstring, tostring

from sifproof.fault_tree import evaluate_fault_tree

_MOST_RUNS, _ENOUGH_SECONDS = 7, 2.0
_SCRAM_PRECISION = 1e-5  # it prints six digits
_COPIES = 41

EXPECTED = json.loads((Path(__file__).parents[1] / "tests" / "data" / "aralia.json").read_bytes())["trees"]


def tree_file(folder: Path, name: str) -> Path:
    """The tree's XML file, at any depth under the folder. A copy converted for XFTA, in data/xfta2, comes last."""
    if not (paths := sorted(folder.rglob(f"{name}.xml"))):
        raise FileNotFoundError(f"There is no {name}.xml under {folder}. Is this the Aralia dataset?")
    return min(paths, key=lambda path: path.parent.name == "xfta2")


def standard_form(xml: bytes) -> bytes:
    """The model with its gates inside a fault tree, as SCRAM needs. The dataset's files for XFTA have them outside."""
    root = fromstring(xml)
    if not (gates := root.findall("define-gate")):
        return xml
    tree = Element("define-fault-tree", name="aralia")
    tree.extend(gates)
    root[:] = [tree, *(part for part in root if part.tag != "define-gate")]
    return tostring(root)


def measure(folder: Path) -> list[tuple[str, float, float]]:
    """Each tree with our seconds and SCRAM's, the best of several runs in turn."""
    rows = []
    with TemporaryDirectory() as scratch:
        for tree in EXPECTED:
            path = Path(scratch, f"{tree['name']}.xml")
            path.write_bytes(standard_form(tree_file(folder, tree["name"]).read_bytes()))
            rows.append((tree["name"], *_compare(path, tree["probability"])))
    return rows


def _compare(path: Path, expected: float) -> tuple[float, float]:
    ours: list[float] = []
    theirs: list[float] = []
    while len(ours) < _MOST_RUNS and sum(ours) < _ENOUGH_SECONDS:
        start = time.perf_counter()
        probability = evaluate_fault_tree(path.read_bytes(), cut_sets=0)["probability"]
        ours.append(time.perf_counter() - start)
        scrams, seconds = _scram_solving(path)
        theirs.append(seconds)
        if not all(math.isclose(found, expected, rel_tol=_SCRAM_PRECISION) for found in (probability, scrams)):
            raise AssertionError(f"{path.stem}: we give {probability} and SCRAM {scrams}, but {expected} is expected.")
    return min(ours), scram_reading(path) + min(theirs)


def _scram_solving(path: Path) -> tuple[float, float]:
    """The probability, and the seconds for it."""
    # SCRAM cannot skip cut sets. Order 1 is the least work, and leaves its probability exact.
    report = fromstring(_scram("--bdd", "--probability", "true", "--limit-order", "1", path).stdout)
    steps = report.iterfind("information/performance/calculation-time/*")
    probability = float(report.findall("results/sum-of-products")[0].attrib["probability"])
    return probability, sum(float(step.text or 0) for step in steps)


def scram_reading(path: Path) -> float:
    """The seconds that each further copy of the file adds. One file's are lost in the noise of the schema's."""

    def seconds(files: list[Path]) -> float:
        logs = [_scram("--validate", "--verbosity", "3", *files).stderr for _ in range(3)]
        return min(float(re.findall(r"Input files are processed in (\S+)", log)[0]) for log in logs)

    with TemporaryDirectory() as scratch:
        copies = [Path(scratch, f"{number}.xml") for number in range(_COPIES)]
        for copy in copies:
            copy.write_text(path.read_text().replace(' name="', f' name="c{copy.stem}_'))
        return max(seconds(copies) - seconds(copies[:1]), 0.0) / (_COPIES - 1)


def _scram(*arguments: str | Path) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(["scram", *arguments], capture_output=True, text=True, check=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("Name the folder that holds the trees: python benchmarks/aralia.py FOLDER")
    try:
        rows = measure(Path(sys.argv[1]))
    except FileNotFoundError as error:
        sys.exit(str(error))
    print(f"{'Tree':<10}{'sifproof, ms':>14}{'SCRAM, ms':>12}{'Ratio':>8}")
    for tree, ours, theirs in rows:
        print(f"{tree:<10}{ours * 1e3:>14.1f}{theirs * 1e3:>12.1f}{ours / theirs:>8.2f}")
    print(f"Geometric mean of our time over SCRAM's: {geometric_mean(ours / theirs for _, ours, theirs in rows):.2f}")


if __name__ == "__main__":
    main()
