"""The exact probability of the Aralia fault trees, beside SCRAM.

    python benchmarks/aralia.py FOLDER

Both sides read the file and solve it, and neither lists cut sets. Start-up is left out: for us the imports, and for
SCRAM its loading and the time that it takes to read a tree of two events, which goes into compiling its schema.
"""

import math
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

from sifproof.fault_tree import evaluate_fault_tree

_MOST_RUNS, _ENOUGH_SECONDS = 7, 2.0
_SCRAM_PRECISION = 1e-5  # it prints six digits
_SMALLEST_TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


class _ScramRun(NamedTuple):
    probability: float
    reading: float
    solving: float


def measure(folder: Path) -> list[tuple[str, float, float]]:
    """Each tree with our seconds and SCRAM's, the best of several runs in turn."""
    with TemporaryDirectory() as scratch:
        smallest = Path(scratch, "smallest.xml")
        smallest.write_text(_SMALLEST_TREE)
        return [(path.stem, *_compare(path, smallest)) for path in sorted(folder.glob("*.xml"))]


def _compare(path: Path, smallest: Path) -> tuple[float, float]:
    ours: list[float] = []
    theirs, start_up = [], []
    while len(ours) < _MOST_RUNS and sum(ours) < _ENOUGH_SECONDS:
        start = time.perf_counter()
        probability = evaluate_fault_tree(path.read_bytes(), cut_sets=0)["probability"]
        ours.append(time.perf_counter() - start)
        theirs.append(_scram(path))
        start_up.append(_scram(smallest).reading)
        if not math.isclose(probability, theirs[-1].probability, rel_tol=_SCRAM_PRECISION):
            raise AssertionError(f"{path.stem}: we give {probability}, and SCRAM gives {theirs[-1].probability}.")
    reading = max(min(run.reading for run in theirs) - min(start_up), 0.0)
    return min(ours), reading + min(run.solving for run in theirs)


def _scram(path: Path) -> _ScramRun:
    # SCRAM cannot skip cut sets. Order 1 is the least work, and leaves its probability exact.
    options = ["--bdd", "--probability", "true", "--limit-order", "1", "--verbosity", "3"]
    run = subprocess.run(["scram", *options, str(path)], capture_output=True, text=True, check=True)
    report = fromstring(run.stdout)
    return _ScramRun(
        probability=float(report.findall("results/sum-of-products")[0].attrib["probability"]),
        reading=float(re.findall(r"Input files are processed in (\S+)", run.stderr)[0]),
        solving=sum(float(step.text or 0) for step in report.iterfind("information/performance/calculation-time/*")),
    )


def main() -> None:
    rows = measure(Path(sys.argv[1])) if len(sys.argv) == 2 else []
    if not rows:
        sys.exit("Name the folder that holds the trees: python benchmarks/aralia.py FOLDER")
    print(f"{'Tree':<10}{'sifproof, ms':>14}{'SCRAM, ms':>12}{'Ratio':>8}")
    for tree, ours, theirs in rows:
        print(f"{tree:<10}{ours * 1e3:>14.1f}{theirs * 1e3:>12.1f}{ours / theirs:>8.2f}")
    print(f"Geometric mean of our time over SCRAM's: {geometric_mean(ours / theirs for _, ours, theirs in rows):.2f}")


if __name__ == "__main__":
    main()
