"""Keeps a few processes running, and leaves none behind."""

import gc
import logging
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.1
_STOP_SECONDS = 5
# A part that dies sooner than this after its start waits as long again, so that it cannot spin.
_SHORTEST_LIFE = 1.0


@dataclass
class Part:
    name: str
    command: Sequence[str]
    descriptors: Sequence[int] = ()
    stops_last: bool = False  # the others need it while they stop
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0


class Supervisor:
    def __init__(
        self, parts: Sequence[Part], environment: Mapping[str, str], scratch: Sequence[Path], held: Sequence[int] = ()
    ):
        """The `scratch` folders last, and the descriptors in `held` stay open, until every part is gone."""
        self.parts, self.environment, self.scratch, self.held = parts, environment, scratch, held
        self.reaper: subprocess.Popen[bytes] | None = None
        self.stopping = False

    def run(self, tick: Callable[[], None] = lambda: None) -> None:
        """Until Ctrl-C or SIGTERM."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup is honoured
                signal.signal(number, lambda *_: setattr(self, "stopping", True))
        gc.freeze()  # or the exit would spend most of its time scanning the imported modules
        try:
            while not self.stopping:
                self._revive()
                tick()
                time.sleep(_WATCH_SECONDS)
        finally:
            self._stop([part for part in self.parts if not part.stops_last])
            self._stop([part for part in self.parts if part.stops_last])
            if self.reaper:
                self.reaper.communicate(b"\n")
            for folder in self.scratch:
                shutil.rmtree(folder, ignore_errors=True)

    def _revive(self) -> None:
        for folder in self.scratch:
            with suppress(OSError):
                folder.mkdir(mode=0o700)  # systemd empties /dev/shm when a user logs out
        if self.reaper is None or self.reaper.poll() is not None:
            command = [sys.executable, "-I", "-S", str(Path(__file__).with_name("reaper.py")), *map(str, self.scratch)]
            self.reaper = subprocess.Popen(
                command, 0, stdin=subprocess.PIPE, pass_fds=self.held, start_new_session=True
            )
            self._tell_reaper()
        for part in self.parts:
            if part.process and part.process.poll() is not None:
                log.warning(
                    "A part ended, and is started again", extra={"part": part.name, "exit": part.process.returncode}
                )
                self._kill_group(part)
            if part.process is None and time.monotonic() > part.started + _SHORTEST_LIFE:
                # A session of its own keeps the terminal's Ctrl-C from stopping the parts in the wrong order.
                part.process = subprocess.Popen(
                    part.command,
                    env=self.environment,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,  # logs go to standard error; this is Celery's banners
                    pass_fds=part.descriptors,
                    start_new_session=True,
                )
                part.started = time.monotonic()
                self._tell_reaper()
                log.info("A part started", extra={"part": part.name, "pid": part.process.pid})

    def _stop(self, parts: Sequence[Part]) -> None:
        """A job that is cut short here is on disk, and is run again after the next start."""
        deadline = time.monotonic() + _STOP_SECONDS
        for part in parts:
            if part.process:
                part.process.terminate()
        for part in parts:
            if part.process:
                with suppress(subprocess.TimeoutExpired):
                    part.process.wait(max(deadline - time.monotonic(), 0))
                self._kill_group(part)

    def _kill_group(self, part: Part) -> None:
        assert part.process
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(part.process.pid, signal.SIGKILL)
        part.process.wait()
        part.process = None
        self._tell_reaper()

    def _tell_reaper(self) -> None:
        groups = " ".join(str(part.process.pid) for part in self.parts if part.process)
        if self.reaper and self.reaper.stdin:
            with suppress(BrokenPipeError):
                self.reaper.stdin.write(f"{groups}\n".encode())
