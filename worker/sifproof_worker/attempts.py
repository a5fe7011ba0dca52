"""One attempt at a job: claim, compute, store once. And what happens when an attempt does not come back."""

import logging
import time
from typing import Literal

from celery.exceptions import SoftTimeLimitExceeded

from sifproof_store.infrastructure.database import UNAVAILABLE
from sifproof_store.monitoring import logs
from sifproof_store.monitoring.metrics import JOB_SECONDS, JOB_WAIT_SECONDS
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow
from sifproof_store.work import jobs, recovery, runs
from sifproof_store.work.jobs import Outcome
from sifproof_worker import register_jobs
from sifproof_worker.computations import compute
from sifproof_worker.leases import lease_kept

log = logging.getLogger(__name__)

MOST_DEATHS = 3
# A whole worker's death is not the job's fault, unless it happens every time.
MOST_ATTEMPTS = 20

Loss = Literal["process_died", "time_limit", "lease_ended"]


def attempt(store: Store, job_id: str) -> None:
    logs.job_id.set(job_id)
    try:
        with store.write() as transaction:
            job = jobs.claim(transaction, job_id)
        if job is None:
            return
        JOB_WAIT_SECONDS.labels(job.lane).observe(max(transaction.now - job.created_at, 0))
        started = time.perf_counter()
        status = _run_or_fail(store, job)
    except UNAVAILABLE as error:
        log.warning(
            "The database is unavailable, so the sweeper will send the job again", extra={"cause": str(error)[:200]}
        )
        return
    store.cache.announce(job_id)
    seconds = time.perf_counter() - started
    JOB_SECONDS.labels(job.kind, status).observe(seconds)
    log.info("Job finished", extra={"kind": job.kind, "status": status, "seconds": round(seconds, 4)})


def recover(store: Store, job_id: str, loss: Loss) -> None:
    logs.job_id.set(job_id)
    with store.write() as transaction:
        job = recovery.unfinished(transaction, job_id)
        if job is None or (loss == "lease_ended" and (job.lease_until or transaction.now) >= transaction.now):
            return
        deaths = job.deaths + (loss == "process_died")
        if loss == "time_limit":
            _fail(transaction, job, _out_of_time(job))
        elif deaths >= MOST_DEATHS or job.attempts >= MOST_ATTEMPTS:
            detail = f"The process that ran it died in each of {job.attempts} attempts, perhaps for lack of memory."
            _fail(transaction, job, Outcome.failed("crashed", f"{detail} Send it again to retry."))
        else:
            recovery.requeue(transaction, job, deaths)
    store.cache.announce(job_id)
    log.warning("An attempt was lost", extra={"loss": loss, "attempts": job.attempts})


def _run_or_fail(store: Store, job: JobRow) -> str:
    try:
        return _run(store, job)
    except UNAVAILABLE:
        raise
    except SoftTimeLimitExceeded:
        failure = _out_of_time(job)
    except MemoryError:
        failure = Outcome.failed("crashed", "It needs more memory than the worker has.")
    except Exception:
        log.exception("The job raised an error")
        failure = Outcome.failed("internal", "A fault in sifproof. The worker's log has the details under this id.")
    with store.write() as transaction:
        _fail(transaction, job, failure)
    return "failed"


def _run(store: Store, job: JobRow) -> str:
    storing, outcome = None, Outcome()
    with lease_kept(store, job.id):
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


def _out_of_time(job: JobRow) -> Outcome:
    detail = f"It ran for more than {job.time_limit} s, which is the time limit (SIFPROOF_MAX_JOB_SECONDS)."
    return Outcome.failed("time_limit", detail)
