"""The queries behind the sweeper: what was lost, what was abandoned, and what has expired."""

import time

from sqlalchemy import delete, or_, select, update

from sifproof_store.infrastructure.queue import LANES
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow, batch_items, batches, jobs, sessions, uploads
from sifproof_store.work.jobs import FINISHED

# A job is taken for lost this long after its message has left the queue.
_CLAIM_SECONDS = 3
_AT_ONCE = 500
# Asked for by NOT IN, since SQLite would answer `IN FINISHED` by reading every finished job.
_UNFINISHED = ("accepted", "running")


def republish_lost(store: Store) -> int:
    """Publish the jobs that never were, and those whose message has gone without a claim."""
    count = 0
    for lane in LANES:
        if (delivered_until := store.queue.delivered_until(lane)) is None:
            continue
        lost = or_(jobs.c.published_at.is_(None), jobs.c.published_at < delivered_until - _CLAIM_SECONDS)
        waiting = (jobs.c.status == "accepted") & (jobs.c.lane == lane)
        query = select(jobs.c.id, jobs.c.lane, jobs.c.time_limit).where(waiting)
        with store.read() as connection:
            rows = connection.execute(query.where(lost).limit(_AT_ONCE)).all()
        if rows:
            with store.write() as transaction:
                chosen = jobs.c.id.in_([row.id for row in rows])
                transaction.connection.execute(update(jobs).where(chosen).values(published_at=transaction.now))
                transaction.to_publish += [(row.id, row.lane, row.time_limit) for row in rows]
        count += len(rows)
    return count


def abandoned(store: Store) -> list[str]:
    """The running jobs whose lease has run out."""
    query = select(jobs.c.id).where(jobs.c.status == "running", jobs.c.lease_until < time.time())
    with store.read() as connection:
        return list(connection.scalars(query))


def unfinished(transaction: Transaction, job_id: str) -> JobRow | None:
    query = select(jobs).where(jobs.c.id == job_id, jobs.c.status.not_in(FINISHED))
    return JobRow(*row) if (row := transaction.connection.execute(query).first()) else None


def requeue(transaction: Transaction, job: JobRow, deaths: int) -> None:
    again = {"status": "accepted", "lease_until": None, "published_at": transaction.now, "deaths": deaths}
    transaction.connection.execute(update(jobs).where(jobs.c.id == job.id).values(again))
    transaction.to_publish.append((job.id, job.lane, job.time_limit))


def delete_expired(store: Store) -> int:
    """Ad-hoc jobs and batches, sessions and uploads. The register's history has no expiry."""
    now, count = time.time(), 0
    for key, expired in [
        (batches.c.id, batches.c.expires_at < now),
        (jobs.c.id, (jobs.c.expires_at < now) & jobs.c.status.not_in(_UNFINISHED)),
        (sessions.c.hash, sessions.c.expires_at < now),
        (uploads.c.id, uploads.c.expires_at < now),
    ]:
        with store.read() as connection:
            ids = list(connection.scalars(select(key).where(expired).limit(_AT_ONCE)))
        if ids:
            with store.write() as transaction:
                transaction.connection.execute(delete(key.table).where(key.in_(ids), expired))
                if key.table is batches:
                    transaction.connection.execute(delete(batch_items).where(batch_items.c.batch_id.in_(ids)))
        count += len(ids)
    return count
