"""Jobs that work through a few dozen registered SIFs. Each gives a function that stores what it found."""

import json
from collections.abc import Callable
from datetime import UTC, datetime

from sqlalchemy import Connection

from sifproof import InvalidInput
from sifproof.json_types import AsOperated
from sifproof.plant import as_operated
from sifproof.plant.records import time_text
from sifproof.verification import check
from sifproof_store.json_types import AsOperatedError
from sifproof_store.plant import as_operated_verdicts, records
from sifproof_store.register import verdict_writes
from sifproof_store.register.inputs import Inputs, inputs_of, still_latest
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow, sif_states
from sifproof_store.work.jobs import Outcome
from sifproof_store.work.runs import generations_of
from sifproof_worker.computations import counted, refused, verified

Storing = Callable[[Transaction], None]


def reverify(store: Store, job: JobRow) -> Storing:
    wanted = generations_of(job)
    with store.read() as connection:
        sifs = inputs_of(connection, still_latest(connection, sif_states.c.input_generation, wanted))
    computed = [(sif, counted(verified(sif.document, sif.devices))) for sif in sifs]
    return lambda transaction: verdict_writes.store_results(transaction, job.run_id or "", wanted, computed)


def refresh_as_operated(store: Store, job: JobRow) -> Storing:
    wanted = generations_of(job)
    with store.read() as connection:
        sifs = inputs_of(connection, still_latest(connection, sif_states.c.as_operated_input_generation, wanted))
        computed = {sif.tag: _as_operated(connection, sif) for sif in sifs}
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
        as_operated_verdicts.store_results(transaction, wanted, dict.fromkeys(tags, _as_operated_error(failure)))


def _as_operated(connection: Connection, sif: Inputs) -> AsOperated | AsOperatedError:
    try:
        return as_operated(check(sif.document, sif.devices), records.of_sif(connection, sif.tag), datetime.now(UTC))
    except InvalidInput as error:
        return _as_operated_error(refused(error))


def _as_operated_error(failure: Outcome) -> AsOperatedError:
    return {"as_of": time_text(datetime.now(UTC)), "error": json.loads(failure.error or "null")}
