"""Jobs that work through a few dozen registered SIFs. Each gives a function that stores what it found."""

from collections.abc import Callable
from datetime import UTC, datetime

from sifproof_store.plant import as_operated_verdicts, sif_records
from sifproof_store.register import verdict_writes
from sifproof_store.register.inputs import inputs_of, still_latest
from sifproof_store.register.typical_outcomes import outcomes_of
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow, sif_states
from sifproof_store.work.jobs import Outcome
from sifproof_store.work.runs import generations_of
from sifproof_worker.computations import counted

Storing = Callable[[Transaction], None]


def reverify(store: Store, job: JobRow) -> Storing:
    wanted = generations_of(job)
    with store.read() as connection:
        sifs = inputs_of(connection, still_latest(connection, sif_states.c.input_generation, wanted))
    # Packed here, so that storing them holds the write lock only briefly.
    outcomes = [counted(outcome).packed() for outcome in outcomes_of(sifs)]
    computed = list(zip([sif.packed() for sif in sifs], outcomes, strict=True))
    return lambda transaction: verdict_writes.store_results(transaction, job.run_id or "", wanted, computed)


def refresh_as_operated(store: Store, job: JobRow) -> Storing:
    wanted = generations_of(job)
    with store.read() as connection:
        sifs = inputs_of(connection, still_latest(connection, sif_states.c.as_operated_input_generation, wanted))
        loaded = sif_records.of_sifs(connection, sifs)
    computed = {sif.inputs.tag: as_operated_verdicts.judged(sif, datetime.now(UTC), store.settings) for sif in loaded}
    return lambda transaction: as_operated_verdicts.store_results(transaction, wanted, computed)


REGISTER_JOBS: dict[str, Callable[[Store, JobRow], Storing]] = {"reverify": reverify, "operate": refresh_as_operated}


def record_failure(transaction: Transaction, job: JobRow, failure: Outcome) -> None:
    """The job was about one SIF, whose verdict now says why there is none."""
    wanted = generations_of(job)
    tags = [tag for tag, _ in wanted]
    if job.kind == "reverify":
        verdict_writes.store_results(
            transaction, job.run_id or "", wanted, [(sif, failure) for sif in inputs_of(transaction.connection, tags)]
        )
    else:
        as_operated_verdicts.store_results(
            transaction, wanted, dict.fromkeys(tags, as_operated_verdicts.failed(failure))
        )
