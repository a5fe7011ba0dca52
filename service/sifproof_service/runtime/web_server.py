"""gunicorn on a socket that the supervisor has bound: `python -m sifproof_service.runtime.web_server FD`."""

import gc
import socket
import sys
from contextlib import closing

from flask import Flask
from gunicorn import util
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger
from gunicorn.workers import gthread

from sifproof_service.app import create_app
from sifproof_service.web.errors import HttpProblem, problem_json
from sifproof_service.web.hosts import is_loopback
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.monitoring import logs
from sifproof_store.monitoring.logs import configure_logging
from sifproof_store.store import Store


class _JsonLogger(Logger):  # type: ignore[misc]
    def setup(self, config: object) -> None:
        self.error_log.propagate = True


def _write_problem(client: socket.socket, status: int, reason: str, message: str) -> None:
    """Answer as problem+json a request that gunicorn itself refuses. It has no hook, and would send HTML."""
    logs.request_id.set(None)
    body = problem_json(HttpProblem(status, message or reason))
    head = f"HTTP/1.1 {status} {reason}\r\nConnection: close\r\nContent-Type: application/problem+json\r\n"
    util.write_nonblock(client, f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)


def server_options(settings: Settings) -> dict[str, object]:
    return {
        "worker_class": "gthread",
        "workers": settings.api_processes,
        "threads": settings.api_threads,
        "graceful_timeout": 3,
        "keepalive": 75,
        "limit_request_line": 8190,
        "control_socket_disable": True,
        "logger_class": _JsonLogger,
    }


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, descriptor: int, settings: Settings) -> None:
        self.descriptor, self.settings = descriptor, settings
        with closing(socket.socket(fileno=socket.dup(descriptor))) as listening:
            self.loopback = is_loopback(listening.getsockname()[0])
        super().__init__()

    def load_config(self) -> None:
        for name, value in (server_options(self.settings) | {"bind": f"fd://{self.descriptor}"}).items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        """Create the Flask app. This runs in each process after the fork, so none shares a connection."""
        app = create_app(Store(self.settings), self.loopback)
        gc.freeze()
        return app


if __name__ == "__main__":
    environment = Settings.from_environment()
    configure_logging(environment.log_level)
    gthread.STOP_KEEPALIVE_LINGER = 0.2  # or any idle browser tab would hold up a stop for two seconds
    gc.freeze()  # the children share these pages, and no process scans them as it exits
    util.write_error = _write_problem
    _Server(int(sys.argv[1]), environment).run()
