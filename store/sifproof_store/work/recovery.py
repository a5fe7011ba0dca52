"""The queries behind the sweeper: what was lost, what was abandoned, and what has expired."""

import time

from sqlalchemy import ColumnElement, delete, func, select, update

from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow, batch_items, batches, jobs, sessions, uploads
from sifproof_store.work.jobs import UNFINISHED, VERSION

_AT_ONCE = 500
# More than a lane's processes take between two rounds of the sweeper.
_TURNS_AHEAD = 200


def republish_lost(store: Store) -> int:
    """Keep a turn in the queue for each waiting job, whether its own was lost or never sent."""
    waiting = select(jobs.c.lane, func.count(), func.max(jobs.c.time_limit)).group_by(jobs.c.lane)
    with store.read() as connection:
        lanes = connection.execute(waiting.where(jobs.c.status == "accepted", jobs.c.engine_version <= VERSION)).all()
    turns = []
    for lane, count, time_limit in lanes:
        if (queued := store.queue.length(lane)) is not None:
            turns += [(lane, time_limit)] * (min(count, _TURNS_AHEAD) - queued)
    if turns:
        store.queue.publish(turns)
    return len(turns)


def abandoned(store: Store) -> list[str]:
    """The running jobs whose lease has run out."""
    query = select(jobs.c.id).where(jobs.c.status == "running", jobs.c.lease_until < time.time())
    with store.read() as connection:
        return list(connection.scalars(query))


def running(transaction: Transaction, chosen: ColumnElement[bool]) -> JobRow | None:
    row = transaction.connection.execute(select(jobs).where(chosen, jobs.c.status == "running")).first()
    return JobRow(*row) if row else None


def requeue(transaction: Transaction, job: JobRow, **changes: int | str) -> None:
    again = {"status": "accepted", "lease_until": None, "queued_at": transaction.now, **changes}
    transaction.connection.execute(update(jobs).where(jobs.c.id == job.id).values(again))
    transaction.to_publish.append((str(changes.get("lane", job.lane)), job.time_limit))


def delete_expired(store: Store) -> int:
    """Ad-hoc jobs and batches, sessions and uploads. The register's history has no expiry."""
    now, count = time.time(), 0
    for key, expired in [
        (batches.c.id, batches.c.expires_at < now),
        # By NOT IN, since SQLite would answer `IN FINISHED` by reading every finished job.
        (jobs.c.id, (jobs.c.expires_at < now) & jobs.c.status.not_in(UNFINISHED)),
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
