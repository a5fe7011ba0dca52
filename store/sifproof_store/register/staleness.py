"""Marks verdicts as not current, in the transaction that changes their inputs."""

import time

from sqlalchemy import ColumnElement, case, select, update

from sifproof_store.infrastructure.database import chunks
from sifproof_store.store import RegisterTransaction, Store, Transaction
from sifproof_store.tables import sif_states, sif_tags
from sifproof_store.work import runs
from sifproof_store.work.jobs import VERSION
from sifproof_store.work.runs import SifGeneration

_AS_OPERATED_IS_DUE = {
    "as_operated_input_generation": sif_states.c.as_operated_input_generation + 1,
    "as_operated_due_at": case((sif_states.c.commissioned_at.is_not(None), 0.0)),
}


def inputs_changed(transaction: Transaction, chosen: ColumnElement[bool]) -> list[SifGeneration]:
    """The caller starts a run for what this returns."""
    statement = (
        update(sif_states)
        .where(chosen)
        .values(input_generation=sif_states.c.input_generation + 1, **_AS_OPERATED_IS_DUE)
    )
    rows = transaction.connection.execute(statement.returning(sif_states.c.tag, sif_states.c.input_generation))
    return sorted((tag, wanted) for tag, wanted in rows)


def records_changed(transaction: Transaction, chosen: ColumnElement[bool]) -> list[str]:
    """Their protection and their as-operated verdicts are out of date. Gives the tags of the chosen SIFs."""
    protection = {"protection_generation": sif_states.c.protection_generation + 1, "protection_due_at": 0.0}
    statement = update(sif_states).where(chosen).values(_AS_OPERATED_IS_DUE | protection)
    return list(transaction.connection.scalars(statement.returning(sif_states.c.tag)))


def spread_news(transaction: RegisterTransaction) -> None:
    """To every SIF that has, or had, one of the `tags_with_news`."""
    users = select(sif_tags.c.sif_tag).where(sif_tags.c.kind != "retired")
    for keys in chunks(transaction.tags_with_news):
        reached = sif_states.c.tag.in_(users.where(sif_tags.c.key.in_(keys)))
        transaction.sifs_touched.update(records_changed(transaction, reached))
    transaction.tags_with_news.clear()


def reverify_other_engines(store: Store) -> int:
    """Start a run for the verdicts that another engine version gave."""
    # Two ranges, which the index answers at once, where `!=` would read every row.
    other = (sif_states.c.engine_version < VERSION) | (sif_states.c.engine_version > VERSION)
    chosen = other & (sif_states.c.input_generation == sif_states.c.verified_generation)
    with store.read() as connection:
        if connection.scalar(select(sif_states.c.tag).where(chosen).limit(1)) is None:
            return 0
    with store.write() as transaction:
        wanted = inputs_changed(transaction, chosen)
        runs.start(transaction, f"Engine version {VERSION}", wanted)
    return len(wanted)


def queue_due_as_operated(store: Store) -> int:
    """Queue the as-operated verdicts whose inputs changed or whose time has come."""
    due = sif_states.c.as_operated_due_at <= time.time()
    with store.read() as connection:
        tags = list(connection.scalars(select(sif_states.c.tag).where(due).limit(10 * runs.SIFS_PER_JOB)))
    if tags:
        with store.write() as transaction:
            later = transaction.now + store.settings.as_operated_seconds
            statement = update(sif_states).where(due, sif_states.c.tag.in_(tags)).values(as_operated_due_at=later)
            rows = transaction.connection.execute(
                statement.returning(sif_states.c.tag, sif_states.c.as_operated_input_generation)
            )
            runs.queue_parts(transaction, "operate", [(tag, wanted) for tag, wanted in rows])
    return len(tags)
