"""Real servers for tests. Each is started here, on a port, socket or database of its own."""

import os
import re
import subprocess
import sys
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest
import sqlalchemy

from sifproof_service.runtime.processes import redis_command
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.store import Store
from tests.harness.client import Client, eventually

SIFPROOF = str(Path(sys.executable).with_name("sifproof"))


def environment(**settings):
    """This process's, without its SIFPROOF settings and with the given ones."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("SIFPROOF_")}
    return kept | {f"SIFPROOF_{name.upper()}": str(value) for name, value in settings.items() if value is not None}


def command(*arguments, program=SIFPROOF, cwd=None, **settings):
    """Run `sifproof` to its end."""
    words = [program, *map(str, arguments)]
    return subprocess.run(words, env=environment(**settings), cwd=cwd, capture_output=True, text=True, timeout=120)


class Running:
    """`sifproof serve`, `api` or `worker`. Keywords are settings, such as max_job_seconds=2."""

    def __init__(self, folder, *arguments, program=SIFPROOF, **settings):
        self.folder, self.program = Path(folder), program
        self.folder.mkdir(parents=True, exist_ok=True)
        self.arguments = [str(word) for word in arguments or ("serve", "--port", 0)]
        self.settings = {"data_dir": self.folder / "data", "api_processes": 1, "worker_processes": 2, **settings}
        self.process = None

    def start(self):
        name = uuid.uuid4().hex[:8]
        self.output, self.log = self.folder / f"{name}.out", self.folder / f"{name}.log"
        with self.output.open("wb") as output, self.log.open("wb") as log:
            words = [self.program, *self.arguments]
            self.process = subprocess.Popen(
                words, env=environment(**self.settings), cwd=self.folder, stdout=output, stderr=log
            )
        return self

    @property
    def url(self):
        """Waits until it serves."""

        def announced():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"serving at (\S+)", self.output.read_text())

        return eventually(announced, 90, "the service to start")[1]

    def client(self, token=None):
        return Client(self.url, token)

    def command(self, *arguments):
        """Run another command on the same database, and give its output."""
        done = command(*arguments, program=self.program, cwd=self.folder, **self.settings)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def stop(self):
        self.process.terminate()
        return self.process.wait(30)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


class OwnRedis:
    def __init__(self):
        self.folder = tempfile.TemporaryDirectory(prefix="redis-")
        self.socket = Path(self.folder.name) / "redis.sock"
        self.url = f"unix://{self.socket}"

    def start(self):
        self.socket.unlink(missing_ok=True)
        self.process = subprocess.Popen(redis_command(self.socket))
        eventually(self.socket.exists, what="Redis to start")
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
        self.folder.cleanup()


@contextmanager
def own_postgres_database(encoding="UTF8"):
    """The URL of a new database on the server that TEST_POSTGRES_URL names."""
    if "TEST_POSTGRES_URL" not in os.environ:
        pytest.skip("set TEST_POSTGRES_URL to a PostgreSQL server on which the tests may create a database")
    url = sqlalchemy.make_url(os.environ["TEST_POSTGRES_URL"]).set(drivername="postgresql+psycopg")
    server, name = sqlalchemy.create_engine(url, isolation_level="AUTOCOMMIT"), f"sifproof_test_{uuid.uuid4().hex}"
    with server.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    try:
        yield url.set(database=name).render_as_string(hide_password=False)
    finally:
        with server.connect() as connection:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
        server.dispose()


DATABASES = ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)]


@contextmanager
def database_url(kind):
    """None stands for the embedded SQLite database."""
    if kind == "sqlite":
        yield None
    else:
        with own_postgres_database() as url:
            yield url


@contextmanager
def store_of(running):
    """The service's own database, opened as another process would open it."""
    store = Store(Settings.from_environment(environment(**running.settings)))
    try:
        yield store
    finally:
        store.database.engine.dispose()
