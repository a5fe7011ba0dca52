"""Whose job is next, on a real database with no worker."""

import pytest
from sqlalchemy import select, update

from sifproof_store.infrastructure.settings import Settings
from sifproof_store.store import Store
from sifproof_store.tables import jobs as job_table
from sifproof_store.work import jobs, runs, scheduling
from sifproof_store.work.jobs import NewJob, Outcome
from tests.harness.processes import DATABASES, OwnRedis, database_url


@pytest.fixture(params=DATABASES)
def store(request, tmp_path):
    with database_url(request.param) as url, OwnRedis() as redis:
        opened = Store(Settings(data_dir=str(tmp_path), database_url=url or "", redis_url=redis.url))
        opened.database.migrate()
        yield opened
        opened.database.engine.dispose()


def send(store, owner, count, lane="bulk"):
    for number in range(count):
        name = owner if owner == "reverify" else f"token {owner}"
        with store.write() as transaction:
            jobs.submit(transaction, [NewJob(f"{owner}{number}", "study", "{}", lane, owner=name)])


def take(store, lane="bulk", finish=False):
    with store.write() as transaction:
        job = scheduling.claim_next(transaction, lane, 300, f"turn at {transaction.now}")
        if finish:
            jobs.finish(transaction, job.id, Outcome())
    return job


def displaced_after_a_wait(store):
    with store.write() as transaction:
        transaction.connection.execute(update(job_table).values(queued_at=0))
    before = running(store)
    store.cache.report_alive("bulk", "test")
    for _ in range(3):
        scheduling.share_bulk_lane(store)
    return before - running(store)


def running(store):
    with store.read() as connection:
        return set(connection.scalars(select(job_table.c.id).where(job_table.c.status == "running")))


def test_tokens_take_turns_after_the_register(store):
    for owner, count in (("a", 4), ("b", 2), ("c", 1), ("reverify", 1)):
        send(store, owner, count)
    order = [take(store, finish=True).id for _ in range(8)]
    assert order == ["reverify0", "a0", "b0", "c0", "a1", "b1", "a2", "a3"]
    assert take(store) is None


def test_short_jobs_keep_their_process_beside_a_long_one(store):
    send(store, "long", 2)
    send(store, "short", 3)
    assert [take(store).id, *(take(store, finish=True).id for _ in range(3))] == ["long0", "short0", "short1", "short2"]


def test_a_small_change_does_not_wait_for_a_fleets_run(store):
    with store.write() as transaction:
        runs.start(transaction, "fleet", [(f"S{number}", 1) for number in range(500)])
    take(store, "register", finish=True)
    with store.write() as transaction:
        runs.queue_parts(transaction, "operate", [("S1", 1)])
    assert take(store, "register").kind == "operate"


def test_only_more_than_a_fair_share_is_taken_back(store):
    send(store, "a", 5)
    held = [take(store) for _ in range(3)]
    assert displaced_after_a_wait(store) == set()
    send(store, "b", 2)
    assert displaced_after_a_wait(store) == {"a2"}
    assert [jobs.is_held(store, job) for job in held] == [True, True, False]
    assert take(store).id == "b0"
    assert displaced_after_a_wait(store) == set()


def test_the_register_always_gets_a_process(store):
    for owner in "abc":
        send(store, owner, 1)
    take(store), take(store)
    assert displaced_after_a_wait(store) == set()
    send(store, "reverify", 2)
    assert displaced_after_a_wait(store) == {"b0"}
    assert take(store).id == "reverify0"
    assert displaced_after_a_wait(store) == set()


def test_a_job_that_proved_slow_is_not_brought_back_by_sending_it_again(store):
    send(store, "a", 1, "single")
    job = take(store, "single")
    assert [scheduling.proved_slow(store, job, seconds) for seconds in (0.4, 0.6, 2.1)] == [False, False, True]
    send(store, "b", 1, "single")
    assert [scheduling.proved_slow(store, job, seconds) for seconds in (0.4, 0.6)] == [False, True]
    with store.write() as transaction:
        scheduling.demote(transaction, job)
    send(store, "a", 1, "single")
    assert [take(store, "single").id, take(store, "single"), take(store).id] == ["b0", None, "a0"]


def test_a_cancelled_attempt_does_not_get_its_job_back_with_the_retry(store):
    send(store, "a", 1)
    first = take(store)
    with store.write() as transaction:
        jobs.cancel(transaction, "study", "a0")
    send(store, "a", 1)
    second = take(store)
    assert (jobs.is_held(store, first), jobs.is_held(store, second)) == (False, True)
