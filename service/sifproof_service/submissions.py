"""Turns what a client sent into a checked job."""

from collections.abc import Iterable, Mapping
from typing import Any

from sifproof.document.rules import device_ids
from sifproof.identity import verification_input
from sifproof.verification import check
from sifproof_store.infrastructure.queue import Lane
from sifproof_store.register import entries
from sifproof_store.store import Store
from sifproof_store.work import jobs
from sifproof_store.work.jobs import NewJob


def devices_for(store: Store, documents: Iterable[Any]) -> dict[str, Any]:
    """The register's data for the devices that the documents name."""
    if not (named := {name for document in documents for name in device_ids(document)}):
        return {}
    with store.read() as connection:
        return entries.documents(connection, "device", named)


def verification_job(document: Mapping[str, Any], devices: Mapping[str, Any], lane: Lane = "single") -> NewJob:
    """Raises InvalidInput for a document that cannot be verified."""
    check(document, devices)
    return NewJob.of("verification", verification_input(document, devices), lane)


def submit(store: Store, job: NewJob) -> tuple[str, str] | None:
    """Afterwards the job is on disk. Gives its status and JSON where they are known without another read."""
    if cached := store.cache.get(job.kind, job.id):
        return "successful", cached
    with store.write() as transaction:
        jobs.submit(transaction, [job])
    return ("accepted", jobs.job_json(job.id, "accepted", None, None)) if transaction.to_publish else None
