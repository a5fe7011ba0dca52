"""Many ad-hoc verifications, sent at once."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, func, insert, select

from sifproof.errors import InputProblem
from sifproof_store.encoding import timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.infrastructure.database import insert_all
from sifproof_store.paging import Paging, page
from sifproof_store.store import Transaction
from sifproof_store.tables import batch_items, batches, jobs
from sifproof_store.work.jobs import NewJob, submit


@dataclass(frozen=True)
class Item:
    tag: str | None
    job: NewJob | None
    problems: Sequence[InputProblem] = ()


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


def progress(connection: Connection, batch_id: str, paging: Paging) -> dict[str, Any]:
    created_at = connection.scalar(select(batches.c.created_at).where(batches.c.id == batch_id))
    if created_at is None:
        raise NotFound("There is no such batch. It may have expired.")
    joined, ours = batch_items.outerjoin(jobs, jobs.c.id == batch_items.c.job_id), batch_items.c.batch_id == batch_id
    by_status = select(jobs.c.status, func.count()).select_from(joined).where(ours).group_by(jobs.c.status)
    counts = {status or "refused": count for status, count in connection.execute(by_status)}
    query = select(batch_items, jobs.c.status, jobs.c.summary, jobs.c.error).select_from(joined).where(ours)
    items = page(connection, query, [batch_items.c.position], paging)
    total, waiting = sum(counts.values()), counts.get("accepted", 0) + counts.get("running", 0)
    return {
        "id": batch_id,
        "status": "running" if waiting else "successful",
        "created_at": timestamp(created_at),
        "total": total,
        "done": total - waiting,
        "failed": counts.get("failed", 0),
        "refused": counts.get("refused", 0),
        "items": [_item_json(row) for row in items.items],
        "next": items.next,
    }


def _item_json(row: Row[Any]) -> dict[str, Any]:
    item = {"index": row.position, "tag": row.tag, "id": row.job_id, "status": row.status or "refused"}
    if row.errors:
        return item | {"errors": json.loads(row.errors)}
    if row.error:
        return item | {"error": json.loads(row.error)}
    return item | ({"verdict": json.loads(row.summary)} if row.summary else {})
