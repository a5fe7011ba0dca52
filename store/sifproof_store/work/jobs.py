"""Job rows: accepted, claimed under a lease, and finished once."""

import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from sqlalchemy import ColumnElement, Connection, Executable, bindparam, func, select, update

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
from sifproof_store.monitoring import logs
from sifproof_store.packing import Prepacked, pack_curve, unpack_curve
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow, jobs

VERSION = int(ENGINE_VERSION)
LEASE_SECONDS = 8
FINISHED = ("successful", "failed")
UNFINISHED = ("accepted", "running")
TOKEN_OWNER = "token "  # with its name; any other owner is the register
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
    owner: str | None = None  # by default, the caller of the request in hand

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
        packed = pack_curve(thinned(verification.curve)) if verification.curve else None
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

    def packed(self) -> "Outcome":
        return replace(self, result=self.result and Prepacked(self.result))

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
        "queued_at": transaction.now,
        "owner": job.owner or f"{TOKEN_OWNER}{logs.caller.get() or ''}",
        "expires_at": transaction.now + transaction.settings.retention_seconds,
    }


def add(transaction: Transaction, new: Iterable[NewJob]) -> None:
    """They wait in this order, since a line goes by `created_at`."""
    rows = (new_row(transaction, job) | {"created_at": transaction.now + 1e-6 * place} for place, job in enumerate(new))
    insert_all(transaction.connection, jobs, (_published(transaction, row) for row in rows))


def submit(transaction: Transaction, wanted: Sequence[NewJob]) -> None:
    """Accept the jobs that are new, try those again that failed, and keep the rest for another retention period."""
    connection, settings = transaction.connection, transaction.settings
    new = {job.id: job for job in wanted}
    for ids in chunks(list(new)):
        known = connection.execute(_KNOWN, {"ids": ids}).all()
        for job_id, status, lane, started_at in known:
            job = new.pop(job_id)
            untried_in_bulk = status == "accepted" and lane == "bulk" and started_at is None
            if status == "failed" or (untried_in_bulk and job.lane == "single"):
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
    if len(transaction.to_publish) < _PUBLISHED_AT_ONCE and transaction.settings.redis_url:
        transaction.to_publish.append((row["lane"], row["time_limit"]))
    return row


def claim(transaction: Transaction, job_id: str, turn: str | None = None) -> JobRow | None:
    """None if it is taken, finished, or meant for a newer engine than this one."""
    now = transaction.now
    values = {"job": job_id, "taker": turn or uuid.uuid4().hex, "now": now, "until": now + LEASE_SECONDS}
    row = transaction.connection.execute(_CLAIM, values).first()
    return JobRow(*row) if row else None


def is_held(store: Store, job: JobRow) -> bool:
    """Whether the attempt that claimed `job` still has it."""
    query = "SELECT 1 FROM jobs WHERE id = ? AND turn = ? AND status = 'running'"
    return store.database.lookup(query, job.id, job.turn or "") is not None


def renew_lease(transaction: Transaction, job: JobRow) -> bool:
    """False if the attempt that claimed `job` has lost it."""
    held = update(jobs).where(jobs.c.id == job.id, jobs.c.turn == job.turn, jobs.c.status == "running")
    return bool(transaction.connection.execute(held.values(lease_until=transaction.now + LEASE_SECONDS)).rowcount)


def cancel(transaction: Transaction, kind: str, job_id: str) -> None:
    cancel_all(transaction, (jobs.c.id == job_id) & (jobs.c.kind == kind))


def cancel_all(transaction: Transaction, chosen: ColumnElement[bool]) -> None:
    """Those that are unfinished fail at once. An attempt at one sees that, and stops."""
    by = f" by {name}" if (name := logs.caller.get()) else ""
    cancelled = Outcome.failed("cancelled", f"It was cancelled{by}. Send it again to retry.")
    transaction.connection.execute(
        update(jobs).where(chosen, jobs.c.status.in_(UNFINISHED)).values(cancelled.columns())
    )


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
    return None if job.curve is None else unpack_curve(job.curve)


_THE_JOB = jobs.c.id == bindparam("job")
_KNOWN = select(jobs.c.id, jobs.c.status, jobs.c.lane, jobs.c.started_at).where(
    jobs.c.id.in_(bindparam("ids", expanding=True))
)
_BACKLOG = select(func.count()).where(jobs.c.status == "accepted")
_FETCH = select(jobs.c.status, jobs.c.result, jobs.c.error, jobs.c.expires_at).where(
    _THE_JOB, jobs.c.kind == bindparam("kind")
)
_CLAIM: Executable = (
    update(jobs)
    .where(_THE_JOB, jobs.c.status == "accepted", jobs.c.engine_version <= VERSION)
    .values(status="running", attempts=jobs.c.attempts + 1, lease_until=bindparam("until"))
    .values(turn=bindparam("taker"), started_at=bindparam("now"))
    .returning(jobs)
)
_FINISH = update(jobs).where(_THE_JOB, jobs.c.status != "successful", jobs.c.status != "failed")
