"""Duplicate and out-of-order deliveries, played by hand against a real API, Redis and database."""

from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import select, update

import sifproof
from sifproof_store.tables import jobs as job_table
from sifproof_store.tables import metadata
from sifproof_store.work import jobs, recovery
from sifproof_worker import attempts, register_jobs
from tests.harness.documents import VALVE, example, using
from tests.harness.processes import DATABASES, OwnRedis, Running, database_url, store_of


@pytest.fixture(scope="module", params=DATABASES)
def service(request, tmp_path_factory):
    """No worker runs, so each test delivers the jobs as it likes."""
    with (
        database_url(request.param) as url,
        OwnRedis() as redis,
        Running(tmp_path_factory.mktemp("api"), "api", "--port", 0, database_url=url, redis_url=redis.url) as running,
    ):
        yield running


@pytest.fixture
def store(service, client):
    with store_of(service) as opened:
        yield opened


def job_of(store, change):
    with store.read() as connection:
        return connection.scalar(select(job_table.c.id).where(job_table.c.run_id == change["run"]))


def rate(fit):
    return VALVE | {"lambda_du": f"{fit} FIT"}


def test_the_migrations_make_the_tables_that_the_code_expects(store):
    with store.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_cached_verdict_is_not_current_once_its_input_changed(client, store):
    client.put_device("cached", rate(100))
    first = client.put_sif(using("CACHED", "cached"))
    assert client.read("/v1/sifs/CACHED/verdict")["status"] == "pending"
    attempts.attempt(store, job_of(store, first))
    before = client.get("/v1/sifs/CACHED/verdict")
    assert before.json()["current"]
    assert all(store.cache.client.ttl(key) > 0 for key in store.cache.client.keys("sifproof:verdict:*") or [b"none"])

    client.put_device("cached", rate(900))
    after = client.get("/v1/sifs/CACHED/verdict", headers={"If-None-Match": before.headers["ETag"]})
    assert after.json() == before.json() | {"current": False}
    assert [verdict["tag"] for verdict in client.every("/v1/verdicts", current=False, device="cached")] == ["CACHED"]


def test_jobs_in_reverse_and_twice(client, store):
    client.put_device("reversed", rate(100))
    changes = [client.put_sif(using("REVERSED", "reversed"))]
    changes += [client.put_device("reversed", rate(fit)) for fit in (900, 100, 500)]
    for change in [*reversed(changes), *changes]:
        attempts.attempt(store, job_of(store, change))
    expected = sifproof.verify(using("REVERSED", "reversed"), devices={"reversed": rate(500)})
    assert client.current_verdict("REVERSED")["verification"]["result"] == expected
    assert len(client.every("/v1/sifs/REVERSED/history")) == 1


@pytest.mark.parametrize("meanwhile", ["device", "retired and back"])
def test_a_result_that_was_overtaken_is_dropped(client, store, meanwhile):
    name = f"overtaken by {meanwhile}"
    client.put_device(name, rate(100))
    job_id = job_of(store, client.put_sif(using(name, name)))
    with store.write() as transaction:
        job = jobs.claim(transaction, job_id)
    store_old_result = register_jobs.reverify(store, job)
    if meanwhile == "device":
        newer = client.put_device(name, rate(900))
    else:
        client.delete(f"/v1/sifs/{name}")
        newer = client.put_sif(using(name, name, name, name))

    with store.write() as transaction:
        store_old_result(transaction)
    assert not client.read(f"/v1/sifs/{name}/verdict")["current"]
    attempts.attempt(store, job_of(store, newer))
    with store.write() as transaction:
        store_old_result(transaction)
    assert client.current_verdict(name)["status"] == "fail"


def test_a_job_for_a_newer_engine_is_left_alone(client, store):
    job_id = client.ok("POST", "/v1/verifications", json=example() | {"tag": "newer"})["id"]
    with store.write() as transaction:
        transaction.connection.execute(update(job_table).where(job_table.c.id == job_id).values(engine_version=10**6))
    attempts.attempt(store, job_id)
    assert client.read(f"/v1/verifications/{job_id}")["status"] == "accepted"


def test_ad_hoc_results_expire_and_the_registers_do_not(client, store):
    client.put_device("kept", VALVE)
    kept, ad_hoc = (client.ok("POST", "/v1/verifications", json=using(tag, "kept"))["id"] for tag in ("KEPT", "AD HOC"))
    for job_id in (kept, ad_hoc, job_of(store, client.put_sif(using("KEPT", "kept")))):
        attempts.attempt(store, job_id)
    assert 0 < store.cache.client.ttl(f"sifproof:verification:{ad_hoc}:result") <= store.settings.cache_seconds

    with store.write() as transaction:
        transaction.connection.execute(update(job_table).values(expires_at=job_table.c.expires_at - 31 * 86400))
    recovery.delete_expired(store)
    store.cache.client.flushall()
    assert [client.get(f"/v1/verifications/{job_id}").status_code for job_id in (kept, ad_hoc)] == [200, 404]
    assert client.current_verdict("KEPT")["verification"]["id"] == kept


def test_waiters_leave_threads_for_other_requests(service, client):
    url = f"/v1/verifications/{client.ok('POST', '/v1/verifications', json=example() | {'tag': 'waited for'})['id']}"

    def wait():
        with service.client() as own:
            return own.ok("GET", url, headers={"Prefer": "wait=60"})["status"]

    with ThreadPoolExecutor(40) as pool, store_of(service) as store:
        answers = as_completed([pool.submit(wait) for _ in range(40)])
        turned_away = [next(answers).result() for _ in range(40 - 24)]
        attempts.attempt(store, url.rpartition("/")[2])
        assert (set(turned_away), {answer.result() for answer in answers}) == ({"accepted"}, {"successful"})
