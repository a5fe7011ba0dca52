"""How long the command takes to start, beside a Python that only imports numpy."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.rows import Row, in_turns, ms_of
from sifproof.bundled import EXAMPLES
from tests.harness.processes import SIFPROOF


def commands() -> Iterator[Row]:
    programs = [
        [sys.executable, "-c", "import numpy"],
        [SIFPROOF, "--help"],
        [SIFPROOF, "verify", EXAMPLES / "reactor-pressure.json"],
    ]
    with tempfile.TemporaryDirectory() as compiled:
        # Both sides run from bytecode, as an installed package does.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": compiled}
        runs = [partial(subprocess.run, words, env=environment, capture_output=True, check=True) for words in programs]
        for run in runs:
            run()
        numpy, helping, verifying = in_turns(*(ms_of(run, calls=1) for run in runs))
    yield Row("`sifproof --help` / `import numpy`", helping, numpy, "ms", most=1)
    yield Row("`sifproof verify` on the example / `import numpy`", verifying, numpy, "ms", most=3)
