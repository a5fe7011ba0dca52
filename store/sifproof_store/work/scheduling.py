"""Whose job runs next.

A lane is shared between owners: the tokens, and the register's runs. A free process goes to the owner with the fewest
jobs running there, and among equals to the register, and then to the owner who was served longest ago.
"""

import time
from collections import Counter

from sqlalchemy import Connection, bindparam, case, func, select, update

from sifproof_store.infrastructure.queue import Lane
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow, jobs
from sifproof_store.work import recovery, runs
from sifproof_store.work.jobs import TOKEN_OWNER, VERSION, Outcome, claim, finish

_QUICK_SECONDS = 0.5
_REGISTER_SECONDS, _SECONDS_PER_SIF = 1.0, 0.04
# Moving a job wastes its work so far, so it may stay longer while it is in nobody's way.
_TIMES_LONGER_ALONE = 4
# A free process would have taken a job by now, so one that has waited this long finds its lane full.
_PATIENCE_SECONDS = 2
_ANY_TIME_LIMIT = 2**31 - 1


def claim_next(transaction: Transaction, lane: str, time_limit: int, turn: str) -> JobRow | None:
    """The job whose turn it is, among those that need no more than `time_limit`."""
    job_id = transaction.connection.scalar(_NEXT, {"lane": lane, "time_limit": time_limit})
    return claim(transaction, job_id, turn) if job_id else None


def proved_slow(store: Store, job: JobRow, seconds: float) -> bool:
    """Whether a job that has used this much processor time must leave its lane. The bulk lane is for slow jobs."""
    quick = _QUICK_SECONDS if job.lane == "single" else _REGISTER_SECONDS + _SECONDS_PER_SIF * (job.size or 1)
    if job.lane == "bulk" or seconds <= quick:
        return False
    anyone_waiting = "SELECT 1 FROM jobs WHERE status = 'accepted' AND lane = ? LIMIT 1"
    return seconds > _TIMES_LONGER_ALONE * quick or store.database.lookup(anyone_waiting, job.lane) is not None


def demote(transaction: Transaction, job: JobRow) -> None:
    """A slow job starts again in the bulk lane. One of many SIFs is split, so that only the slow ones go there."""
    if (job.size or 0) > 1:
        finish(transaction, job.id, Outcome())
        runs.split(transaction, job)
    else:
        recovery.requeue(transaction, job, lane="bulk", attempts=job.attempts - 1)


def share_bulk_lane(store: Store) -> int:
    """Take a process from an owner who holds more than a fair share, for one who waits."""
    with store.read() as connection:
        if not _unfair(connection, time.time()):
            return 0
    if not store.cache.workers_alive("bulk"):
        return 0  # nobody would take up the process
    with store.write() as transaction:
        if not (found := _unfair(transaction.connection, transaction.now)):
            return 0
        waiting_id, running_id = found
        # Its patience begins anew, so that it displaces no second job while the first one stops.
        transaction.connection.execute(update(jobs).where(jobs.c.id == waiting_id).values(queued_at=transaction.now))
        if job := recovery.running(transaction, jobs.c.id == running_id):
            recovery.requeue(transaction, job, attempts=job.attempts - 1)
    return 1


def _unfair(connection: Connection, now: float) -> tuple[str, str] | None:
    """The job that is next in the bulk lane, and the running one that should make way for it."""
    lane: Lane = "bulk"
    first = select(jobs.c.id, jobs.c.owner, jobs.c.queued_at).where(jobs.c.id == _NEXT.scalar_subquery())
    waiting = connection.execute(first, {"lane": lane, "time_limit": _ANY_TIME_LIMIT}).first()
    if waiting is None or (waiting.queued_at or 0) > now - _PATIENCE_SECONDS:
        return None
    query = select(jobs.c.id, jobs.c.owner, jobs.c.started_at).where(jobs.c.status == "running", jobs.c.lane == lane)
    running = connection.execute(query).all()
    held = Counter(job.owner for job in running)
    # The register always gets one process. Otherwise an owner keeps at least one, so its oldest job does finish.
    register_is_shut_out = not _is_token(waiting.owner) and all(map(_is_token, held))
    too_many = 1 if register_is_shut_out else held[waiting.owner] + 2
    yielding = [job for job in running if held[job.owner] >= too_many]
    # The youngest loses the least work.
    youngest = max(yielding, key=lambda job: (held[job.owner], job.started_at or 0), default=None)
    return (waiting.id, youngest.id) if youngest else None


def _is_token(owner: str) -> bool:
    return owner.startswith(TOKEN_OWNER)


_line, _other, _job = jobs.alias("line"), jobs.alias("other"), jobs.alias("job")
_WAITS, _IS_NEXT = (
    (table.c.status == "accepted")
    & (table.c.lane == bindparam("lane"))
    & (table.c.time_limit <= bindparam("time_limit"))
    & (table.c.engine_version <= VERSION)
    for table in (_line, _job)
)
_OWNERS = (
    select(_line.c.owner, func.min(_line.c.created_at).label("since")).where(_WAITS).group_by(_line.c.owner).subquery()
)
_THEIRS = (_other.c.owner == _OWNERS.c.owner) & (_other.c.lane == bindparam("lane"))
_NEXT_OWNER = select(_OWNERS.c.owner).order_by(
    select(func.count()).where(_THEIRS, _other.c.status == "running").scalar_subquery(),
    case((_OWNERS.c.owner.startswith(TOKEN_OWNER), 1), else_=0),
    func.coalesce(select(func.max(_other.c.started_at)).where(_THEIRS).scalar_subquery(), 0),
    _OWNERS.c.since,
)
_NEXT = (
    select(_job.c.id)
    .where(_IS_NEXT, _job.c.owner == _NEXT_OWNER.limit(1).scalar_subquery())
    .order_by(_job.c.created_at)
    .limit(1)
)
