"""Starts the commands `serve`, `api` and `worker`. Each runs the same supervisor over different processes."""

import os
import socket
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from sifproof_service.runtime import processes
from sifproof_service.runtime.locks import bind_port, lock_folder
from sifproof_service.runtime.supervisor import Process, Supervisor
from sifproof_service.web.context import issuer_of
from sifproof_service.web.hosts import is_loopback
from sifproof_store import tokens
from sifproof_store.infrastructure.cache import Cache
from sifproof_store.infrastructure.database import Database
from sifproof_store.infrastructure.queue import LANES
from sifproof_store.infrastructure.settings import Settings, SetupError
from sifproof_store.monitoring.logs import configure_logging
from sifproof_store.plant import source_runs
from sifproof_store.store import Store
from sifproof_store.webhooks.destinations import AllowList


def serve(settings: Settings, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Run the API, the workers and Redis until stopped. `on_ready` is called once, with the URL, when jobs can run."""
    with ExitStack() as stack:
        lock = stack.enter_context(lock_folder(Path(settings.data_dir).resolve()))
        listening = stack.enter_context(_listen(settings, host, port))
        scratch, embedded = _scratch(), []
        if not settings.redis_url:
            embedded = [processes.redis(scratch / "redis.sock")]
            settings = replace(settings, redis_url=f"unix://{scratch / 'redis.sock'}")
        announced = False

        def announce() -> None:
            nonlocal announced
            started = not embedded or (scratch / "redis.sock").exists()
            if not announced and started and all(map(Cache(settings).workers_alive, LANES)):
                announced = True
                on_ready(_url(listening))

        everything = [
            *embedded,
            processes.api(listening),
            *processes.workers(LANES),
            *processes.sources(settings.sources),
        ]
        _supervisor(settings, everything, [scratch], [lock.fileno()]).run(announce)


def api(settings: Settings, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    _need_redis(settings)
    with _listen(settings, host, port) as listening:
        on_ready(_url(listening))
        _supervisor(settings, [processes.api(listening)]).run()


def worker(settings: Settings, lanes: Sequence[str], metrics_host: str, metrics_port: int | None) -> None:
    _need_redis(settings)
    _prepare(settings)
    # Every worker serves the register, so that it never lacks one.
    served = [lane for lane in LANES if not lanes or lane in (*lanes, "register")]
    address = []
    if metrics_port:
        bind_port(metrics_host, metrics_port).close()  # for the clear message, if it is taken
        address = [metrics_host, str(metrics_port)]
    _supervisor(settings, [*processes.workers(served, address), *processes.sources(settings.sources)]).run()


def _need_redis(settings: Settings) -> None:
    if not settings.redis_url:
        raise SetupError("Set SIFPROOF_REDIS_URL, or use `sifproof serve`, which brings its own Redis.")


def _prepare(settings: Settings) -> int:
    """Check the settings and migrate. Gives the number of tokens in force."""
    configure_logging(settings.log_level)
    AllowList(settings.webhook_allow)
    Cache(settings)
    issuer_of(settings)
    database = Database(settings)
    database.migrate()
    with database.read() as connection:
        count = tokens.count_in_force(connection)
    database.engine.dispose()
    if settings.sources:
        _expect_sources(settings)
    return count


def _expect_sources(settings: Settings) -> None:
    """An API does this too, so that the lack of any worker shows as missed runs."""
    from sifproof_service.sources import configuration

    source_runs.register(store := Store(settings), configuration.load(settings.sources), retire_others=True)
    store.database.engine.dispose()


def _listen(settings: Settings, host: str, port: int) -> socket.socket:
    if not (_prepare(settings) or settings.oidc_issuer or is_loopback(host)):
        raise SetupError(
            f"Refusing to serve on {host or 'every address'} without tokens. Run `sifproof token create` first, "
            "or bind to 127.0.0.1."
        )
    return bind_port(host, port)


def _scratch() -> Path:
    """A new temporary folder for Redis's socket. It is not in the data folder, as a socket's path must be short."""
    return Path(tempfile.mkdtemp(prefix="sifproof-", dir="/tmp" if len(tempfile.gettempdir()) > 60 else None))


def _metrics_folder() -> Path:
    """A new folder for the processes' Prometheus files, so that old ones do not pile up.

    It is in memory where possible: the files are mapped, so on a full disk a count would end its process.
    """
    memory = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    return Path(tempfile.mkdtemp(prefix="sifproof-metrics-", dir=memory))


def _supervisor(
    settings: Settings, chosen: list[Process], scratch: Sequence[Path] = (), held: Sequence[int] = ()
) -> Supervisor:
    metrics = _metrics_folder()
    environment = {
        **os.environ,
        "SIFPROOF_DATA_DIR": str(Path(settings.data_dir).resolve()),
        "SIFPROOF_REDIS_URL": settings.redis_url,
        "PROMETHEUS_MULTIPROC_DIR": str(metrics),
    }
    return Supervisor(chosen, environment, [metrics, *scratch], held)


def _url(listening: socket.socket) -> str:
    host, port = listening.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"
