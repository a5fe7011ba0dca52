"""PostgreSQL behind a pooler, in another encoding, and as the place to move to."""

import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import Connection, func, insert, select

from sifproof_store import tables
from sifproof_store.infrastructure import moving
from sifproof_store.infrastructure.database import Database, holds_rows
from sifproof_store.infrastructure.settings import Settings, SetupError
from tests.estate.servers import pgbouncer
from tests.faults.injection import log_lines
from tests.faults.load import Load
from tests.harness.client import eventually, step
from tests.harness.documents import VALVE, example, using
from tests.harness.processes import Running, command, own_postgres_database, store_of
from tests.releases.test_releases import RELEASES

pytestmark = pytest.mark.slow


def test_behind_pgbouncer_in_transaction_mode(tmp_path):
    with own_postgres_database() as direct, pgbouncer(direct) as url, Running(tmp_path, database_url=url) as service:
        assert service.url
        with service.client(service.command("token", "create", "a", "--scope", "admin")) as client:
            load = Load(client)
            with load.running():
                assert {client.get("/v1/verdicts").status_code for _ in range(100)} == {200}
            assert load.lost() == []
            load.check_register()
    assert [line for line in log_lines(service) if line["level"] == "ERROR"] == []


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_an_empty_database_that_is_not_utf8_is_refused(tmp_path, encoding):
    with own_postgres_database(encoding) as url:
        done = command("serve", "--port", 0, data_dir=tmp_path, database_url=url)
    assert done.returncode == 2 and f"encoding {encoding}, which is not UTF-8" in done.stderr


def test_a_filled_one_is_served_with_a_warning(tmp_path):
    with own_postgres_database("LATIN1") as url:
        database = Database(Settings(database_url=url))
        with database.write() as connection:
            database.encoding = "UTF8"  # as a release that did not look
            database.upgrade(connection)
            connection.execute(insert(tables.events).values(type="sif.changed", at=0, data="{}"))
        database.engine.dispose()
        with Running(tmp_path, database_url=url) as service, service.client() as client:
            client.put_device("Ventil für Öl", VALVE)
            client.put_sif(using("Ö-1", "Ventil für Öl", commissioned="2020-01-01"))
            assert client.current_verdict("Ö-1")["status"] == "pass"
            assert "error" not in eventually(lambda: client.current_verdict("Ö-1")["as_operated"])
            job = client.verified(example())
            assert client.get(f"/v1/verifications/{job['id']}/report.pdf").content.startswith(b"%PDF")
            for answer in (client.put("/v1/devices/zawór-Łódź", json=VALVE), client.get("/v1/sifs/Łódź/verdict")):
                assert answer.status_code == 422 and "not in UTF-8" in answer.json()["detail"]
    assert any(line["level"] == "WARNING" and "LATIN1" in line["message"] for line in log_lines(service))


@pytest.fixture
def released(tmp_path):
    """A service whose folder holds what the first release stored, and its token."""
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data/sifproof.db")) as database:
        database.executescript((RELEASES[0] / "database.sql").read_text("utf-8"))
    return Running(tmp_path), (RELEASES[0] / "token.txt").read_text().strip()


def everything(client):
    tags = [step(entry["id"]) for entry in client.every("/v1/sifs")]
    paths = ["/v1/sifs", "/v1/devices", "/v1/webhooks", *(f"/v1/sifs/{tag}/history" for tag in tags)]
    return {path: client.every(path) for path in paths}


def test_everything_moves_and_the_feed_goes_on(released):
    service, token = released
    with own_postgres_database() as url:
        with service, service.client(token) as client:
            eventually(lambda: not client.every("/v1/verdicts", current=False))
            assert "in use" in command("migrate-database", "--to", url, **service.settings).stderr
            before, events = everything(client), client.every("/v1/events")
        service.settings["database_url"] = url
        for words in (["serve", "--port", 0], ["token", "create", "new"]):
            refused = command(*words, **service.settings)
            assert refused.returncode == 2 and "sifproof migrate-database" in refused.stderr

        assert "checked each against the original" in service.command("migrate-database")
        assert "not empty" in command("migrate-database", **service.settings).stderr
        with service, service.client(token) as client, service.client() as stranger:
            assert stranger.get("/v1/sifs").status_code == 401
            assert everything(client) == before
            assert client.every("/v1/events")[: len(events)] == events
            client.put_device("after the move", VALVE)
            assert "after the move" in [
                event["data"].get("id") for event in client.every("/v1/events", after=events[-1]["cursor"])
            ]
            client.put_sif(using("MOVED", "after the move"))
            assert client.current_verdict("MOVED")["status"] == "pass"


def test_a_copy_that_differs_is_not_kept(released, monkeypatch):
    service, _ = released
    execute = Connection.execute

    def losing_a_row(connection, statement, rows=None, **options):
        lossy = connection.dialect.name == "postgresql" and getattr(statement, "table", None) is tables.revisions
        return execute(connection, statement, rows[1:] if lossy and rows else rows, **options)

    monkeypatch.setattr(Connection, "execute", losing_a_row)
    with own_postgres_database() as url:
        settings = Settings(data_dir=str(service.settings["data_dir"]), database_url=url)
        with pytest.raises(SetupError, match="`revisions` differs"):
            moving.move_to_postgres(settings)
        with Database(settings).read() as connection:
            assert not holds_rows(connection)
            connection.invalidate()
    with store_of(service) as store, store.read() as connection:
        assert connection.scalar(select(func.count()).select_from(tables.revisions)) > 1
