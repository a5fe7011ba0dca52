"""A run verifies again the SIFs that one change touched, a few dozen to a job."""

import json
import math
import sys
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, bindparam, func, insert, select, update

from sifproof_store.encoding import timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.infrastructure.database import chunks
from sifproof_store.store import Transaction
from sifproof_store.tables import JobRow, jobs, runs, sif_states, verdicts
from sifproof_store.work.jobs import FINISHED, NewJob, add

# A SIF's tag, and the generation of its inputs that a result is wanted for.
SifGeneration = tuple[str, int]

# Enough to spread the cost of a message and its commits, and few enough to hold the write lock only briefly.
SIFS_PER_JOB = 50


@dataclass(frozen=True)
class Run:
    id: str
    status: str
    cause: str
    created_at: str | None
    total: int
    done: int
    changed: int


def start(transaction: Transaction, cause: str, wanted: Sequence[SifGeneration]) -> str | None:
    if not wanted:
        return None
    run_id = uuid.uuid4().hex
    row = {"id": run_id, "cause": cause, "total": len(wanted), "created_at": transaction.now}
    transaction.connection.execute(insert(runs).values(row))
    queue_parts(transaction, "reverify", _bad_news_first(transaction.connection, wanted), run_id)
    return run_id


def _bad_news_first(connection: Connection, wanted: Sequence[SifGeneration]) -> Sequence[SifGeneration]:
    """The SIFs that have a pass to lose come first, by least margin."""
    if len(wanted) <= SIFS_PER_JOB:
        return wanted
    passing = select(sif_states.c.tag, verdicts.c.margin).join(verdicts, verdicts.c.id == sif_states.c.verdict_id)
    passing = passing.where(verdicts.c.status == "pass", sif_states.c.tag.in_(bindparam("tags", expanding=True)))
    margins: dict[str, float] = {}
    for tags in chunks(tag for tag, _ in wanted):
        rows = connection.execute(passing, {"tags": tags})
        margins |= {tag: sys.float_info.max if margin is None else margin for tag, margin in rows}
    return sorted(wanted, key=lambda sif: margins.get(sif[0], math.inf))


def queue_parts(
    transaction: Transaction, kind: str, wanted: Sequence[SifGeneration], run_id: str | None = None
) -> None:
    # Changes of like size wait in one line, so that a large one holds up no small one, however many there are.
    owner = kind if len(wanted) <= SIFS_PER_JOB else f"{kind} up to {10 ** len(str(len(wanted)))}"
    add(transaction, _parts(kind, chunks(wanted, SIFS_PER_JOB), owner, run_id))


def split(transaction: Transaction, job: JobRow) -> None:
    """Give each SIF of a failed or slow part a job of its own, so that only the one at fault suffers."""
    transaction.connection.execute(update(jobs).where(jobs.c.id == job.id).values(size=0))
    add(transaction, _parts(job.kind, ([one] for one in generations_of(job)), f"{job.kind} split", job.run_id))


def generations_of(job: JobRow) -> list[SifGeneration]:
    return [(tag, number) for tag, number in json.loads(job.input)]


def _parts(kind: str, groups: Iterable[list[SifGeneration]], owner: str, run_id: str | None) -> Iterable[NewJob]:
    for group in groups:
        yield NewJob(uuid.uuid4().hex, kind, to_json(group), "register", run_id=run_id, size=len(group), owner=owner)


def progress(connection: Connection, run_id: str) -> Run:
    run = connection.execute(select(runs).where(runs.c.id == run_id)).first()
    if run is None:
        raise NotFound("There is no such run.")
    open_parts = select(func.sum(jobs.c.size)).where(jobs.c.run_id == run_id, jobs.c.status.not_in(FINISHED))
    waiting = connection.scalar(open_parts) or 0
    changed = connection.scalar(select(func.count()).where(verdicts.c.run_id == run_id, verdicts.c.changed))
    status = "running" if waiting else "successful"
    return Run(run_id, status, run.cause, timestamp(run.created_at), run.total, run.total - waiting, changed or 0)
