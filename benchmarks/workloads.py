"""Work that this version and release 1.0.0 both do. As a program, it runs each workload that a line of input names."""

import json
import random
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

import sifproof
from benchmarks.rows import processor_seconds_of

_EXAMPLE = (Path(__file__).parents[1] / "examples" / "reactor-pressure.json").read_text()


def _with_fresh_rates(node: dict[str, Any]) -> dict[str, Any]:
    for key in (key for key in node if key.startswith("lambda_")):
        amount, _, unit = str(node[key]).partition(" ")
        fresh = float(amount) * random.uniform(1, 1.01)
        node[key] = f"{fresh:.9e} {unit}" if unit else fresh
    return node


def example_pfd() -> float:
    return sifproof.verify(_EXAMPLE)["pfd_avg"]


def _fresh_example(subsystems: Sequence[int]) -> dict[str, Any]:
    document: dict[str, Any] = json.loads(_EXAMPLE)
    fresh = json.loads(_EXAMPLE, object_hook=_with_fresh_rates)
    for index in subsystems:
        document["subsystems"][index] = fresh["subsystems"][index]
    return document


def fresh_example_ms(subsystems: Sequence[int] = (0, 1, 2)) -> float:
    """One verification of the example, with every rate new in these subsystems."""
    documents = [_fresh_example(subsystems) for _ in range(20)]
    return 1e3 * median(
        processor_seconds_of(lambda document=document: sifproof.verify(document)) for document in documents
    )


def _uncertainty(seed: int) -> Any:
    return sifproof.run_study(
        {"study": "uncertainty", "sif": json.loads(_EXAMPLE), "error_factor": 3, "samples": 1000, "seed": seed}
    )


def variants_pfd() -> float:
    return _uncertainty(0)["pfd_avg"]["mean"]


def variant_ms() -> float:
    """The exact PFDavg and PFH for each of 1,000 new variants, with drawing their rates."""
    return processor_seconds_of(lambda: _uncertainty(time.time_ns() % 2**31))


if __name__ == "__main__":
    for line in sys.stdin:
        print(globals()[line.strip()](), flush=True)
