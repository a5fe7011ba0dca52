"""Without a database, or room in it, a write is refused whole, and the service recovers by itself."""

import errno
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from tests.faults.injection import alive, children, log_lines, wait_until_ready
from tests.faults.load import Load, accepted, finished, lasting, library_pfd, quick, register, wait_until_running
from tests.harness.documents import VALVE, using
from tests.harness.processes import SIFPROOF, Running

pytestmark = pytest.mark.slow


class OwnPostgres:
    """A cluster that can be stopped, on a socket in its own folder."""

    def __init__(self, folder):
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if not found:
            pytest.skip("needs PostgreSQL's initdb")
        self.programs, self.folder = Path(found).resolve().parent, folder
        self.user = "nobody" if os.getuid() == 0 else None  # it refuses to run as root
        if self.user:
            shutil.chown(folder, self.user)
        self.url = f"postgresql://sifproof@/postgres?host={folder}"
        self._run("initdb", "--username=sifproof", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")

    def start(self):
        self._run("pg_ctl", "start", "--log=log", f"--options=-h '' -k {self.folder}")

    def crash(self):
        self._run("pg_ctl", "stop", "--mode=immediate")

    def set_read_only(self, value):
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
            connection.execute("SELECT pg_reload_conf()")

    def _run(self, program, *words):
        words = [self.programs / program, *words, f"--pgdata={self.folder}/data"]
        subprocess.run(words, user=self.user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)


@pytest.fixture(scope="module")
def on_postgres(tmp_path_factory):
    with tempfile.TemporaryDirectory() as folder:
        postgres = OwnPostgres(folder)
        postgres.start()
        try:
            with Running(tmp_path_factory.mktemp("service"), database_url=postgres.url) as service:
                yield service, postgres
        finally:
            postgres.crash()
    assert log_lines(service)


@pytest.fixture
def on_small_disk(tmp_path):
    """The data folder and the temporary files share 8 MB, as they share a disk on a small machine."""
    with tempfile.TemporaryDirectory() as disk:
        own_mounts = ["--map-root-user", "--mount", "sh", "-c"]
        mount = f"mount -t tmpfs -o size=8m none {disk}"
        if not shutil.which("unshare") or subprocess.run(["unshare", *own_mounts, mount]).returncode:
            pytest.skip("needs unshare and user namespaces, to mount a small disk")
        serve = f"{mount} && TMPDIR={disk} exec {SIFPROOF} serve --port 0"
        with Running(tmp_path, *own_mounts, serve, program="unshare", data_dir=f"{disk}/data") as service:
            yield service, Path(f"/proc/{service.process.pid}/root{disk}")
    assert log_lines(service)


def assert_writes_are_refused(client, name):
    changes = {
        "devices": [{"id": name, "document": VALVE}],
        "sifs": [{"id": f"{name}-{n}", "document": using(f"{name}-{n}", name)} for n in range(100)],
    }
    for response in [
        client.post("/v1/changes", json=changes),
        client.post("/v1/batches", json={"documents": [quick(number) for number in range(100)]}),
        client.post("/v1/verifications", json=quick(1)),
        client.put(f"/v1/devices/{name}", json=VALVE),
    ]:
        assert response.status_code == 503, response.text
        assert int(response.headers["Retry-After"]) > 0 and "database" in response.json()["detail"]


def assert_recovered_with_no_trace(client, name):
    wait_until_ready(client)
    for path in ("/v1/devices", "/v1/sifs", "/v1/verdicts", "/v1/events"):
        assert name not in str(client.every(path, limit=1000))
    register(client, [document := quick(7)])
    assert client.current_verdict(document["tag"])["verification"]["result"]["pfd_avg"] == library_pfd(document)


def test_postgres_crashes_under_load(on_postgres):
    service, postgres = on_postgres
    with service.client() as client:
        load = Load(client)
        with load.running():
            wait_until_running(client, cut_short := accepted(client, lasting(300_000)))
            postgres.crash()
            try:
                assert_writes_are_refused(client, "while-down")
                for probe in ("/readyz", "/readyz?needs=database"):
                    assert client.get(probe).status_code == 503
                    assert client.get(probe).json() == {"status": "unavailable", "missing": ["database"]}
                assert client.get("/v1/sifs").status_code == client.get("/metrics").status_code == 503
                assert client.get("/healthz").status_code == 200
            finally:
                postgres.start()
        assert load.lost() == []
        assert finished(client, cut_short)["result"]["pfd_avg"] == library_pfd(lasting(300_000))
        load.check_register()
        assert_recovered_with_no_trace(client, "while-down")


def test_postgres_turns_read_only(on_postgres):
    """As a hosted one does when its disk is full."""
    service, postgres = on_postgres
    with service.client() as client:
        wait_until_running(client, cut_short := accepted(client, lasting(300_000)))
        postgres.set_read_only("on")
        try:
            assert_writes_are_refused(client, "while-read-only")
            assert client.get("/v1/sifs").status_code == 200
        finally:
            postgres.set_read_only("off")
        assert finished(client, cut_short)["result"]["pfd_avg"] == library_pfd(lasting(300_000))
        assert_recovered_with_no_trace(client, "while-read-only")


def test_the_disk_fills_up(on_small_disk):
    service, disk = on_small_disk
    with service.client() as client:
        client.put_sif(document := quick(1))
        verdict = client.current_verdict(document["tag"])
        wait_until_running(client, cut_short := accepted(client, lasting(300_000)))
        processes = [child for name in ("api", "register", "single", "bulk") for child in children(service, name)]

        with pytest.raises(OSError) as full:
            (disk / "filler").write_bytes(bytes(8 * 2**20))
        assert full.value.errno == errno.ENOSPC
        assert_writes_are_refused(client, "while-full")
        assert client.current_verdict(document["tag"]) == verdict
        for path in ("/metrics", "/v1/sifs", "/v1/devices", "/v1/verdicts", "/v1/events"):
            assert client.get(path).status_code == 200
        assert alive(processes) == processes

        (disk / "filler").unlink()
        assert finished(client, cut_short)["result"]["pfd_avg"] == library_pfd(lasting(300_000))
        assert_recovered_with_no_trace(client, "while-full")
