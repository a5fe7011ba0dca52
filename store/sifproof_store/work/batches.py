"""Many ad-hoc verifications, sent at once."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, func, insert, select

from sifproof.errors import InputProblem
from sifproof_store.encoding import StoredJson, timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.infrastructure.database import insert_all
from sifproof_store.paging import AnyRow, Paging, page
from sifproof_store.store import Transaction
from sifproof_store.tables import batch_items, batches, jobs
from sifproof_store.work.jobs import NewJob, cancel_all, submit


@dataclass(frozen=True)
class Item:
    tag: str | None
    job: NewJob | None
    problems: Sequence[InputProblem] = ()


@dataclass(frozen=True)
class Batch:
    id: str
    status: str
    created_at: str | None
    total: int
    done: int
    failed: int
    refused: int
    items: list[dict[str, object]]
    next: str | None


def create(transaction: Transaction, items: Sequence[Item]) -> str:
    batch_id, now = uuid.uuid4().hex, transaction.now
    submit(transaction, [item.job for item in items if item.job])
    expires_at = now + transaction.settings.retention_seconds
    transaction.connection.execute(insert(batches).values(id=batch_id, created_at=now, expires_at=expires_at))
    rows = (
        {
            "batch_id": batch_id,
            "position": position,
            "tag": item.tag,
            "job_id": item.job and item.job.id,
            "errors": None if item.job else to_json([problem.as_json() for problem in item.problems]),
        }
        for position, item in enumerate(items)
    )
    insert_all(transaction.connection, batch_items, rows)
    return batch_id


def cancel(transaction: Transaction, batch_id: str) -> None:
    cancel_all(transaction, jobs.c.id.in_(select(batch_items.c.job_id).where(batch_items.c.batch_id == batch_id)))


def progress(connection: Connection, batch_id: str, paging: Paging) -> Batch:
    created_at = connection.scalar(select(batches.c.created_at).where(batches.c.id == batch_id))
    if created_at is None:
        raise NotFound("There is no such batch. It may have expired.")
    joined, ours = batch_items.outerjoin(jobs, jobs.c.id == batch_items.c.job_id), batch_items.c.batch_id == batch_id
    by_status = select(jobs.c.status, func.count()).select_from(joined).where(ours).group_by(jobs.c.status)
    counts = {status or "refused": count for status, count in connection.execute(by_status)}
    query = select(batch_items, jobs.c.status, jobs.c.summary, jobs.c.error).select_from(joined).where(ours)
    items = page(connection, query, [batch_items.c.position], paging).each(_item)
    total, waiting = sum(counts.values()), counts.get("accepted", 0) + counts.get("running", 0)
    status = "running" if waiting else "successful"
    ended = total - waiting, counts.get("failed", 0), counts.get("refused", 0)
    return Batch(batch_id, status, timestamp(created_at), total, *ended, items.items, items.next)


def _item(row: AnyRow) -> dict[str, object]:
    key, text = (
        ("errors", row.errors) if row.errors else ("error", row.error) if row.error else ("verdict", row.summary)
    )
    item = {"index": row.position, "tag": row.tag, "id": row.job_id, "status": row.status or "refused"}
    return item | ({key: StoredJson(text)} if text else {})
