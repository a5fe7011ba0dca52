"""Queries as sources, on real databases."""

import os
import socket
import uuid
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal

import pytest
import sqlalchemy as sql

from sifproof_store.register import entries
from tests.harness.processes import own_postgres_database
from tests.sources.plant import clean_import


@contextmanager
def own_mariadb_database():
    if "TEST_MARIADB_URL" not in os.environ:
        pytest.skip("set TEST_MARIADB_URL to a MariaDB server on which the tests may create a database")
    url = sql.make_url(os.environ["TEST_MARIADB_URL"]).set(drivername="mariadb+pymysql")
    server, name = sql.create_engine(url, poolclass=sql.NullPool), f"sifproof_test_{uuid.uuid4().hex}"
    with server.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} CHARACTER SET utf8mb4")
    try:
        yield url.set(database=name).render_as_string(hide_password=False)
    finally:
        with server.connect() as connection:
            connection.exec_driver_sql(f"DROP DATABASE {name}")


@contextmanager
def own_file(folder):
    yield f"sqlite:///{folder}/assets.db"


@pytest.fixture(params=["sqlite", *(pytest.param(name, marks=pytest.mark.slow) for name in ("postgresql", "mariadb"))])
def fill(request, tmp_path, monkeypatch):
    """Gives a function that makes the table `assets` of some rows."""
    servers = {"postgresql": own_postgres_database, "mariadb": own_mariadb_database}
    types = {str: sql.Text, Decimal: sql.Numeric(20, 12), date: sql.Date, datetime: sql.DateTime}
    with servers.get(request.param, lambda: own_file(tmp_path))() as url:
        monkeypatch.setenv("ASSETS", request.param + url[url.index("://") :])  # as people write it, with no driver

        def make(rows):
            columns = (sql.Column(name, types[type(value)]) for name, value in rows[0].items())
            table = sql.Table("assets", sql.MetaData(), *columns)
            with sql.create_engine(url, poolclass=sql.NullPool).begin() as connection:
                table.create(connection)
                connection.execute(table.insert(), rows)

        yield make


def test_devices_and_a_query_that_cannot_write(plant, fill):
    fill([{"id": "Zawór", "lambda_du": Decimal("0.00000025"), "source": "50% :sure"}])
    reading = {"type": "sql", "kind": "devices", "url_env": "ASSETS", "rate_unit": "/h"}
    assert plant.configure(**reading, query="delete from assets").sync().error
    run = plant.configure(**reading, query="select * from assets where source like '%:sure'").sync()
    assert (run.error, run.counts["created"], plant.sync().counts["unchanged"]) == (None, 1, 1)
    device = plant.store.query(entries.get, "device", "Zawór")
    assert (device.revision, device.author) == (1, "source feed")
    assert plant.get("/v1/devices/Zawór/field-rate").json["lambda_du"] == pytest.approx(250e-9)
    assert "no_such" in plant.configure(**reading, query="select * from no_such").sync().error


def test_records_in_several_parts_equal_one_clean_import(plant, fill, tmp_path):
    good = [
        {"id": f"W{n}", "type": "failure", "tag": "S-0", "at": datetime(2025, 1, 1, 8, n % 60), "failure_mode": "FTC"}
        for n in range(600)
    ]
    fill([*good, good[0] | {"id": "bad", "type": "mishap"}])
    run = plant.configure(type="sql", url_env="ASSETS", query="select * from assets", time_zone="UTC").sync()
    assert (run.error, run.counts["created"], run.counts["unmatched"]) == (None, 600, 1)
    stored, doubtful, failures = plant.held()
    clean = clean_import(tmp_path, [row | {"at": f"{row['at']:%Y-%m-%dT%H:%M:%SZ}"} for row in good], None)
    assert (stored, len(doubtful), failures) == (clean[0], 1, 600)


@pytest.mark.parametrize(
    "url", ["postgresql://me:hidden@{}/x", "mariadb://me:hidden@{}/x", "me:hidden@{}", "nosuch://me:hidden@{}"]
)
def test_an_error_shows_no_password(plant, monkeypatch, url):
    with socket.socket() as refusing:
        refusing.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ASSETS", url.format(f"127.0.0.1:{refusing.getsockname()[1]}"))
        plant.configure(type="sql", url_env="ASSETS", query="select 1").sync()
    assert plant.status()["state"] == "failing"
    assert "hidden" not in plant.status()["error"]
