"""Job rows: accepted, claimed under a lease, and finished once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from sqlalchemy import Connection, Executable, bindparam, func, select, update

from sifproof import ENGINE_VERSION
from sifproof.engines.figures import Curve
from sifproof.errors import InputProblem, InvalidInput
from sifproof.identity import input_hash
from sifproof.json_types import part_of
from sifproof.results.curve import thinned
from sifproof.verification import Verification, check, run
from sifproof_store.encoding import StoredJson, to_json
from sifproof_store.errors import Overloaded
from sifproof_store.infrastructure.database import chunks, insert_all
from sifproof_store.infrastructure.queue import Lane
from sifproof_store.json_types import JobError, VerdictSummary
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow, jobs

VERSION = int(ENGINE_VERSION)
LEASE_SECONDS = 8
FINISHED = ("successful", "failed")
SUMMARY_KEYS = tuple(VerdictSummary.__annotations__)
# A request publishes this many jobs itself, and leaves the rest to the sweeper.
_PUBLISHED_AT_ONCE = 20


@dataclass(frozen=True)
class NewJob:
    id: str
    kind: str
    input: str
    lane: Lane = "single"
    time_limits: int = 1  # how many times the usual limit it may take
    run_id: str | None = None
    size: int | None = None

    @classmethod
    def of(cls, kind: str, canonical_input: str, lane: Lane = "single", time_limits: int = 1) -> "NewJob":
        """The same input is the same job."""
        return cls(input_hash(kind, canonical_input), kind, canonical_input, lane, time_limits)


@dataclass(frozen=True)
class Outcome:
    """A job's end, ready to be stored."""

    result: str | None = None
    error: str | None = None
    summary: VerdictSummary | None = None
    curve: bytes | None = None

    @classmethod
    def verified(cls, verification: Verification) -> "Outcome":
        figures = {**verification.result, **verification.result["verdict"]}
        curve = verification.curve and thinned(verification.curve)
        packed = np.array([curve.times, curve.pfd], "<f4").tobytes() if curve else None
        return cls(to_json(verification.result), None, part_of(figures, VerdictSummary), packed)

    @classmethod
    def of_document(cls, document: Mapping[str, Any], devices: Mapping[str, Any]) -> "Outcome":
        try:
            return cls.verified(run(check(document, devices)))
        except InvalidInput as error:
            return cls.failed("invalid", str(error), error.problems)

    @classmethod
    def failed(cls, code: str, detail: str, problems: Iterable[InputProblem] = ()) -> "Outcome":
        error = to_json({"code": code, "detail": detail, "errors": [problem.as_json() for problem in problems]})
        status = "invalid" if code == "invalid" else "error"
        return cls(error=error, summary=cast(VerdictSummary, dict.fromkeys(SUMMARY_KEYS) | {"status": status}))

    @property
    def status(self) -> str:
        return "failed" if self.error else "successful"

    def columns(self) -> dict[str, Any]:
        summary = to_json(self.summary) if self.summary else None
        stored = {"result": self.result, "error": self.error, "summary": summary, "curve": self.curve}
        return {"status": self.status, "lease_until": None, **stored}


@dataclass(frozen=True)
class Job:
    """A job as its caller sees it. Only a finished one has a `result` or an `error`."""

    id: str
    status: str
    result: StoredJson[Any] | None = None
    error: StoredJson[JobError] | None = None

    @classmethod
    def of(cls, job_id: str, status: str, result: str | None, error: str | None) -> "Job":
        return cls(job_id, status, StoredJson(result) if result else None, StoredJson(error) if error else None)


def new_row(transaction: Transaction, job: NewJob) -> dict[str, Any]:
    return {
        **{key: value for key, value in vars(job).items() if key in jobs.c},
        "status": "accepted",
        "engine_version": VERSION,
        "time_limit": transaction.settings.max_job_seconds * job.time_limits,
        "attempts": 0,
        "deaths": 0,
        "created_at": transaction.now,
        "published_at": None,
        "expires_at": transaction.now + transaction.settings.retention_seconds,
    }


def add(transaction: Transaction, new: Iterable[NewJob]) -> None:
    insert_all(transaction.connection, jobs, (_published(transaction, new_row(transaction, job)) for job in new))


def submit(transaction: Transaction, wanted: Sequence[NewJob]) -> None:
    """Accept the jobs that are new, try those again that failed, and keep the rest for another retention period."""
    connection, settings = transaction.connection, transaction.settings
    new = {job.id: job for job in wanted}
    for ids in chunks(list(new)):
        known = connection.execute(_KNOWN, {"ids": ids}).all()
        for job_id, status, lane in known:
            job = new.pop(job_id)
            if status == "failed" or (status == "accepted" and lane == "bulk" and job.lane == "single"):
                again = _published(transaction, new_row(transaction, job)) | {"error": None, "summary": None}
                del again["expires_at"]
                connection.execute(update(jobs).where(jobs.c.id == job_id).values(again))
        if known:
            expiring = jobs.c.id.in_([row.id for row in known]) & jobs.c.expires_at.is_not(None)
            connection.execute(
                update(jobs).where(expiring).values(expires_at=transaction.now + settings.retention_seconds)
            )
    if new and (connection.scalar(_BACKLOG) or 0) + len(new) > settings.max_backlog:
        raise Overloaded(settings.past_limit("max_backlog", "jobs waiting"))
    add(transaction, new.values())


def _published(transaction: Transaction, row: dict[str, Any]) -> dict[str, Any]:
    if len(transaction.to_publish) >= _PUBLISHED_AT_ONCE or not transaction.settings.redis_url:
        return row
    transaction.to_publish.append((row["id"], row["lane"], row["time_limit"]))
    return row | {"published_at": transaction.now}


def claim(transaction: Transaction, job_id: str) -> JobRow | None:
    """None if it is taken, finished, or meant for a newer engine than this one."""
    row = transaction.connection.execute(_CLAIM, {"job": job_id, "until": transaction.now + LEASE_SECONDS}).first()
    return JobRow(*row) if row else None


def renew_lease(transaction: Transaction, job_id: str) -> None:
    running = (jobs.c.id == job_id) & (jobs.c.status == "running")
    transaction.connection.execute(update(jobs).where(running).values(lease_until=transaction.now + LEASE_SECONDS))


def finish(transaction: Transaction, job_id: str, outcome: Outcome) -> bool:
    """False if another attempt finished it first."""
    return bool(transaction.connection.execute(_FINISH, {"job": job_id, **outcome.columns()}).rowcount)


def cached(store: Store, kind: str, job_id: str) -> Job | None:
    result = store.cache.get(kind, f"{job_id}:result")
    return Job.of(job_id, "successful", result, None) if result else None


def fetch(store: Store, kind: str, job_id: str) -> Job | None:
    """From Redis, or else from SQL."""
    if job := cached(store, kind, job_id):
        return job
    with store.read() as connection:
        row = connection.execute(_FETCH, {"job": job_id, "kind": kind}).first()
    if row and row.result:
        store.cache.put(kind, f"{job_id}:result", row.result, row.expires_at)
    return Job.of(job_id, row.status, row.result, row.error) if row else None


def whole(connection: Connection, kind: str, job_id: str) -> JobRow | None:
    row = connection.execute(select(jobs).where(jobs.c.id == job_id, jobs.c.kind == kind)).first()
    return JobRow(*row) if row else None


def curve_of(job: JobRow) -> Curve | None:
    if job.curve is None:
        return None
    # Stored with seven digits, and given with no more than that.
    times, pfd = np.frombuffer(job.curve, "<f4").astype(str).astype(float).reshape(2, -1)
    return Curve(times, pfd)


_THE_JOB = jobs.c.id == bindparam("job")
_KNOWN = select(jobs.c.id, jobs.c.status, jobs.c.lane).where(jobs.c.id.in_(bindparam("ids", expanding=True)))
_BACKLOG = select(func.count()).where(jobs.c.status == "accepted")
_FETCH = select(jobs.c.status, jobs.c.result, jobs.c.error, jobs.c.expires_at).where(
    _THE_JOB, jobs.c.kind == bindparam("kind")
)
_CLAIM: Executable = (
    update(jobs)
    .where(_THE_JOB, jobs.c.status == "accepted", jobs.c.engine_version <= VERSION)
    .values(status="running", attempts=jobs.c.attempts + 1, lease_until=bindparam("until"))
    .returning(jobs)
)
_FINISH = update(jobs).where(_THE_JOB, jobs.c.status != "successful", jobs.c.status != "failed")
