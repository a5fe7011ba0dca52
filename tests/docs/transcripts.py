"""Runs the `console` blocks of the README and the tutorial. `python -m tests.docs.transcripts` pastes in new output."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.harness.processes import Running, environment

ROOT = Path(__file__).parents[2]
README, TUTORIAL = ROOT / "README.md", ROOT / "docs" / "tutorial.md"

_ADDRESS = "http://127.0.0.1:8000"
_STEP = re.compile(
    r"Save this as `(?P<name>[^`]+)`:\n\n```json\n(?P<file>.*?)```"
    r"|```sh\n(?P<serve>sifproof serve)\n```"
    r"|```console\n(?P<console>.*?)```",
    re.DOTALL,
)


def replayed(text, folder):
    """A page's text with what its commands print now, after following its steps in the folder."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    variables = environment() | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    variables |= {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1", "PYTHONUTF8": "1"}
    variables.pop("FORCE_COLOR", None)
    service = None

    def follow(step):
        nonlocal service
        if step["name"]:
            (folder / step["name"]).write_text(step["file"], encoding="utf-8")
        elif step["serve"]:
            service = stack.enter_context(Running(folder, data_dir=folder / "sifproof-data"))
        else:
            lines = re.findall(r"^\$ (.*)", step["console"], re.MULTILINE)
            return f"```console\n{_transcript(lines, folder, variables, service)}```"
        return step[0]

    with ExitStack() as stack:
        return _STEP.sub(follow, text)


def _transcript(lines, folder, variables, service):
    """Each command and its output, without trailing blanks and doubled empty lines."""
    text, status = "", 0
    for line in lines:
        # The test's own service is on a free port. `(exit N)` hands the last status on to `echo $?`.
        script = f"(exit {status}); {line.replace(_ADDRESS, service.url) if _ADDRESS in line else line}"
        done = subprocess.run(
            ["bash", "-c", script], cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        text, status = f"{text}$ {line}\n{done.stdout.decode()}", done.returncode
    return re.sub(r"\n{3,}", "\n\n", re.sub(r" +\n", "\n", text))


if __name__ == "__main__":
    for path in (README, TUTORIAL):
        with TemporaryDirectory() as scratch:
            path.write_text(replayed(path.read_text(encoding="utf-8"), Path(scratch)), encoding="utf-8")
