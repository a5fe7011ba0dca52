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
class Process:
    name: str
    command: Sequence[str]
    descriptors: Sequence[int] = ()
    stops_last: bool = False  # the others need it while they stop
    running: subprocess.Popen[bytes] | None = None
    started: float = 0.0


class Supervisor:
    def __init__(
        self, processes: Sequence[Process], environment: Mapping[str, str], scratch: Sequence[Path], held: Sequence[int]
    ):
        """Nothing starts until `run`. `scratch` folders and `held` descriptors are kept until all processes end."""
        self.processes, self.environment, self.scratch, self.held = processes, environment, scratch, held
        self.reaper: subprocess.Popen[bytes] | None = None
        self.stopping = False

    def run(self, tick: Callable[[], None] = lambda: None) -> None:
        """Start the processes, and restart any that ends, until Ctrl-C or SIGTERM. `tick` is called at each check."""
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
            self._stop([process for process in self.processes if not process.stops_last])
            self._stop([process for process in self.processes if process.stops_last])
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
        for process in self.processes:
            if process.running and process.running.poll() is not None:
                log.warning(
                    "A part ended, and is started again",
                    extra={"part": process.name, "exit": process.running.returncode},
                )
                self._kill_group(process)
            if process.running is None and time.monotonic() > process.started + _SHORTEST_LIFE:
                # A session of its own keeps the terminal's Ctrl-C from stopping the parts in the wrong order.
                process.running = subprocess.Popen(
                    process.command,
                    env=self.environment,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,  # logs go to standard error; this is Celery's banners
                    pass_fds=process.descriptors,
                    start_new_session=True,
                )
                process.started = time.monotonic()
                self._tell_reaper()
                log.info("A part started", extra={"part": process.name, "pid": process.running.pid})

    def _stop(self, processes: Sequence[Process]) -> None:
        """Ask these processes to end, and kill them if they take too long. An unfinished job runs again later."""
        deadline = time.monotonic() + _STOP_SECONDS
        for process in processes:
            if process.running:
                process.running.terminate()
        for process in processes:
            if process.running:
                with suppress(subprocess.TimeoutExpired):
                    process.running.wait(max(deadline - time.monotonic(), 0))
                self._kill_group(process)

    def _kill_group(self, process: Process) -> None:
        assert process.running
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.running.pid, signal.SIGKILL)
        process.running.wait()
        process.running = None
        self._tell_reaper()

    def _tell_reaper(self) -> None:
        groups = " ".join(str(process.running.pid) for process in self.processes if process.running)
        if self.reaper and self.reaper.stdin:
            with suppress(BrokenPipeError):
                self.reaper.stdin.write(f"{groups}\n".encode())
