"""Whose job runs next.

A lane is shared between owners: the tokens, and the register's kinds of work. A free process goes to the owner with
the fewest jobs running there, and among equals to the register, and then to the owner who was served longest ago.
"""

import time
from collections import Counter
from collections.abc import Callable
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, bindparam, case, func, select, update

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


def _first_waiting(column: str, condition: Callable[[Any], ColumnElement[bool]]) -> Select[Any]:
    """A column of the lane's first waiting job whose owner meets the condition. One step in an index finds it."""
    line = jobs.alias().c
    waiting = (line.status == "accepted") & (line.lane == bindparam("lane")) & condition(line.owner)
    runnable = (line.time_limit <= bindparam("time_limit")) & (line.engine_version <= VERSION)
    first = select(line[column]).where(waiting, runnable).order_by(line.owner, line.created_at).limit(1)
    return first.correlate_except(line.id.table)


def _next_job() -> Select[Any]:
    # It skips from each owner to the next. GROUP BY would read every waiting job, and under the write lock.
    first = _first_waiting("owner", lambda owner: owner > "")
    owners = select(first.scalar_subquery().label("name")).cte("owners", recursive=True)
    following = _first_waiting("owner", lambda owner: owner > owners.c.name)
    waiting = owners.union_all(select(following.scalar_subquery()).where(owners.c.name.is_not(None)))
    name, other = waiting.c.name, jobs.alias().c
    theirs = (other.owner == name) & (other.lane == bindparam("lane"))
    in_turn = select(name).where(name.is_not(None))
    in_turn = in_turn.order_by(
        select(func.count()).where(theirs, other.status == "running").scalar_subquery(),
        case((name.startswith(TOKEN_OWNER), 1), else_=0),
        func.coalesce(select(func.max(other.started_at)).where(theirs).scalar_subquery(), 0),
        _first_waiting("created_at", lambda owner: owner == name).scalar_subquery(),
    )
    return _first_waiting("id", lambda owner: owner == in_turn.limit(1).scalar_subquery())


_NEXT = _next_job()
