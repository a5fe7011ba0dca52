"""Stores the verdicts that a run has computed."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import bindparam, func, insert, select, update

from sifproof_store import events
from sifproof_store.encoding import to_json
from sifproof_store.infrastructure.database import upsert
from sifproof_store.json_types import VerdictSummary
from sifproof_store.proposals import approvals
from sifproof_store.register.inputs import Inputs, still_latest
from sifproof_store.register.verdict_queries import summary_of
from sifproof_store.store import Transaction
from sifproof_store.tables import VerdictRow, jobs, sif_states, verdicts
from sifproof_store.work.jobs import VERSION, Outcome, new_row
from sifproof_store.work.runs import SifGeneration


def differ(before: VerdictSummary, after: VerdictSummary) -> bool:
    """Whether a verdict has changed. Its figures, which move with every input, do not count."""
    return (before["status"], before["achieved_sil"]) != (after["status"], after["achieved_sil"])


def store_results(
    transaction: Transaction, run_id: str, wanted: Sequence[SifGeneration], computed: Sequence[tuple[Inputs, Outcome]]
) -> None:
    """A result whose inputs have changed since is dropped: that change has a job of its own."""
    connection = transaction.connection
    numbers = still_latest(connection, sif_states.c.input_generation, wanted)
    computed = [(inputs, outcome) for inputs, outcome in computed if inputs.tag in numbers]
    if not computed:
        return
    _keep_verifications(transaction, computed)
    last_ids = select(func.max(verdicts.c.id)).where(verdicts.c.tag == sif_states.c.tag).correlate(sif_states)
    last_ids = select(last_ids.scalar_subquery()).select_from(sif_states).where(sif_states.c.tag.in_(numbers))
    last = connection.execute(select(verdicts).where(verdicts.c.id.in_(last_ids)))
    previous = {row.tag: summary_of(VerdictRow(*row)) for row in last}

    first_id = (connection.scalar(select(func.max(verdicts.c.id))) or 0) + 1
    approved = approvals.of_inputs(connection, [inputs for inputs, _ in computed])
    rows, states, happened = [], [], []
    for verdict_id, (inputs, outcome) in enumerate(computed, first_id):
        tag, summary, before = inputs.tag, outcome.summary, previous.get(inputs.tag)
        assert summary
        changed = before is None or differ(before, summary)
        origin = {"job_id": inputs.job.id, "run_id": run_id, "sif_revision": inputs.sif_revision}
        origin |= {"device_revisions": to_json(inputs.device_revisions), "engine_version": VERSION}
        row: dict[str, Any] = {"id": verdict_id, "tag": tag, "at": transaction.now, "changed": changed}
        rows.append(
            {
                **row,
                **origin,
                **summary,
                "error": outcome.error,
                "approval": to_json(approved[tag]) if tag in approved else None,
            }
        )
        states.append({"sif": tag, "verified_generation": numbers[tag], "verdict_id": verdict_id})
        data = {"tag": tag, "verdict_id": verdict_id, "verification_id": inputs.job.id, "run": run_id}
        happened.append(
            ("verdict.changed" if changed else "verdict.confirmed", {**data, **summary, "previous": before})
        )
    connection.execute(insert(verdicts), rows)
    settled = update(sif_states).where(sif_states.c.tag == bindparam("sif"))
    connection.execute(settled.values(verified_at=transaction.now, engine_version=VERSION), states)
    events.emit(transaction, happened)


def _keep_verifications(transaction: Transaction, computed: Sequence[tuple[Inputs, Outcome]]) -> None:
    """As job rows that never expire. A result that is there already stays as it is."""
    connection = transaction.connection
    rows = [new_row(transaction, inputs.job) | outcome.columns() | {"expires_at": None} for inputs, outcome in computed]
    statement = upsert(connection, jobs)
    newer = {name: statement.excluded[name] for name in Outcome().columns()}
    unsolved = jobs.c.status != "successful"
    connection.execute(statement.on_conflict_do_update(index_elements=["id"], set_=newer, where=unsolved), rows)
    expiring = jobs.c.id.in_([row["id"] for row in rows]) & jobs.c.expires_at.is_not(None)
    connection.execute(update(jobs).where(expiring).values(expires_at=None))
