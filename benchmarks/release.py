"""Release 1.0.0, taken from the history, as a peer."""

import importlib.util
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.rows import PeerMissing

_COMMIT = "7ba70da45e2a4c66cf546daa85282f6fa8cb6113"
_ROOT = Path(__file__).parents[1]


@contextmanager
def _python_path() -> Iterator[tuple[Path, str]]:
    """A folder with the release, and the path on which Python finds it before the installed packages."""
    archive = subprocess.run(["git", "archive", _COMMIT], cwd=_ROOT, capture_output=True)
    if archive.returncode or not importlib.util.find_spec("marshmallow"):
        raise PeerMissing("a clone with the whole history, and marshmallow")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
        packages = [f"{folder}/{part}" for part in ("core", "store", "service", "worker")]
        yield Path(folder), os.pathsep.join([*packages, *filter(None, [os.environ.get("PYTHONPATH")])])


@contextmanager
def command() -> Iterator[Path]:
    """Its `sifproof` command."""
    with _python_path() as (folder, path):
        program = folder / "sifproof"
        main = "from sifproof_service.cli import main; main()"
        program.write_text(f"#!/bin/sh\nPYTHONPATH='{path}' exec '{sys.executable}' -c '{main}' \"$@\"\n")
        program.chmod(0o755)
        yield program


@contextmanager
def library() -> Iterator[Callable[[str], float]]:
    """A function that runs one of `workloads` on its library, in a process that stays warm, and gives its figure."""
    with _python_path() as (_, path):
        words, pipes = [sys.executable, "-m", "benchmarks.workloads"], subprocess.PIPE
        environment = os.environ | {"PYTHONPATH": path}
        with subprocess.Popen(words, cwd=_ROOT, env=environment, stdin=pipes, stdout=pipes, text=True) as process:

            def run(workload: str) -> float:
                print(workload, file=process.stdin, flush=True)
                return float(process.stdout.readline())

            yield run
