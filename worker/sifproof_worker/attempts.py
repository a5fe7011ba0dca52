"""One attempt at a job: claim, compute, store once. And what happens when an attempt does not come back."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Literal

from sqlalchemy import ColumnElement

from sifproof_store.infrastructure.database import UNAVAILABLE
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.monitoring import logs
from sifproof_store.monitoring.metrics import JOB_SECONDS, JOB_WAIT_SECONDS
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow
from sifproof_store.tables import jobs as job_table
from sifproof_store.work import jobs, recovery, runs, scheduling
from sifproof_store.work.jobs import Outcome
from sifproof_worker import register_jobs
from sifproof_worker.computations import compute
from sifproof_worker.leases import Stopped, lease_kept

log = logging.getLogger(__name__)

MOST_DEATHS = 3
# A whole worker's death is not the job's fault, unless it happens every time.
MOST_ATTEMPTS = 20

Loss = Literal["process_died", "time_limit", "lease_ended"]


def take_turn(store: Store, lane: str, time_limit: int, turn: str) -> None:
    """Run the job that is next in the lane, if there is one."""
    _attempt(store, partial(scheduling.claim_next, lane=lane, time_limit=time_limit, turn=turn))


def attempt(store: Store, job_id: str) -> None:
    """Run this job, out of turn."""
    _attempt(store, partial(jobs.claim, job_id=job_id))


def _attempt(store: Store, claim: Callable[[Transaction], JobRow | None]) -> None:
    logs.job_id.set(None)
    try:
        with store.write() as transaction:
            job = claim(transaction)
        if job is None:
            return
        logs.job_id.set(job.id)
        JOB_WAIT_SECONDS.labels(job.lane).observe(max(transaction.now - job.created_at, 0))
        started = time.perf_counter()
        status = _run_or_fail(store, job)
    except UNAVAILABLE as error:
        log.warning(
            "The database is unavailable, so the sweeper will send the job again", extra={"cause": str(error)[:200]}
        )
        return
    store.cache.announce(job.id)
    seconds = time.perf_counter() - started
    JOB_SECONDS.labels(job.kind, status).observe(seconds)
    log.info("Job finished", extra={"kind": job.kind, "status": status, "seconds": round(seconds, 4)})


def recover_turn(store: Store, turn: str, loss: Loss) -> None:
    _recover(store, job_table.c.turn == turn, loss)


def recover(store: Store, job_id: str, loss: Loss) -> None:
    _recover(store, job_table.c.id == job_id, loss)


def _recover(store: Store, chosen: ColumnElement[bool], loss: Loss) -> None:
    with store.write() as transaction:
        job = recovery.running(transaction, chosen)
        if job is None or (loss == "lease_ended" and (job.lease_until or transaction.now) >= transaction.now):
            return
        logs.job_id.set(job.id)
        deaths = job.deaths + (loss == "process_died")
        if loss == "time_limit":
            _time_out(transaction, job)
        elif deaths >= MOST_DEATHS or job.attempts >= MOST_ATTEMPTS:
            detail = f"The process that ran it died in each of {job.attempts} attempts, perhaps for lack of memory."
            _fail(
                transaction,
                job,
                Outcome.failed("crashed", f"{detail} {_memory(store.settings)} Send it again to retry."),
            )
        else:
            recovery.requeue(transaction, job, deaths=deaths)
    store.cache.announce(job.id)
    log.warning("An attempt was lost", extra={"loss": loss, "attempts": job.attempts})


def _run_or_fail(store: Store, job: JobRow) -> str:
    try:
        return _run(store, job)
    except UNAVAILABLE:
        raise
    except Stopped:
        return "stopped"
    except MemoryError:
        failure = Outcome.failed("crashed", f"It needs more memory than it can get. {_memory(store.settings)}")
    except Exception:
        log.exception("The job raised an error")
        failure = Outcome.failed("internal", "A fault in sifproof. The worker's log has the details under this id.")
    with store.write() as transaction:
        if jobs.renew_lease(transaction, job):
            _fail(transaction, job, failure)
    return "failed"


def _run(store: Store, job: JobRow) -> str:
    storing, outcome = None, Outcome()
    with lease_kept(store, job, _time_out):
        if job.kind in register_jobs.REGISTER_JOBS:
            storing = register_jobs.REGISTER_JOBS[job.kind](store, job)
        else:
            outcome = compute(store, job)
    with store.write() as transaction:
        first = jobs.finish(transaction, job.id, outcome)
        if first and storing:
            storing(transaction)
    if first and outcome.result:
        store.cache.put(job.kind, f"{job.id}:result", outcome.result, job.expires_at)
    return outcome.status


def _fail(transaction: Transaction, job: JobRow, failure: Outcome) -> None:
    if jobs.finish(transaction, job.id, failure) and job.kind in register_jobs.REGISTER_JOBS:
        if (job.size or 0) > 1:
            runs.split(transaction, job)
        else:
            register_jobs.record_failure(transaction, job, failure)


def _time_out(transaction: Transaction, job: JobRow) -> None:
    detail = f"It ran for more than {job.time_limit} s, which is the time limit (SIFPROOF_MAX_JOB_SECONDS)."
    _fail(transaction, job, Outcome.failed("time_limit", detail))


def _memory(settings: Settings) -> str:
    return f"A job may take {settings.max_job_megabytes:,} MB (SIFPROOF_MAX_JOB_MEGABYTES)."
