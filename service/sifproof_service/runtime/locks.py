"""Takes the port and the data folder, so that a second service on either is refused with a clear message."""

import socket
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, TypeVar

from sifproof_store.infrastructure.settings import SetupError

T = TypeVar("T")

# The parts of a service that was just killed take a moment to go.
_PATIENCE_SECONDS = 2.0


def lock_folder(folder: Path) -> IO[str]:
    """Lock the data folder and give the lock file. Raises `SetupError` if another service holds it.

    The lock lasts while the file is open in any process, so it never needs cleaning up.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        lock = (folder / "serve.lock").open("a")
    except OSError as error:
        raise SetupError(f"Cannot use the data folder {folder}: {error.strerror}.") from None
    if sys.platform == "win32":  # no service runs there
        return lock
    import fcntl

    try:
        _patiently(lambda: fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB))
    except OSError:
        lock.close()
        raise SetupError(
            f"The data folder {folder} is in use: `sifproof serve` is already running on it. "
            "Stop that one, or choose another --data-dir."
        ) from None
    return lock


def bind_port(host: str, port: int) -> socket.socket:
    """A listening socket. The supervisor holds it, so that connections wait while gunicorn starts again."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listening = _patiently(lambda: socket.create_server((host, port), family=family, backlog=2048))
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise SetupError(f"Cannot listen on {host} port {port}: {cause}. Choose another --port or --host.") from None
    # gunicorn sets this too late for a connection that is waiting already, whose every answer would then lag by 40 ms.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening


def _patiently(claim: Callable[[], T]) -> T:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return claim()
        except OSError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.05)
