"""Turns what a client sent into a checked job."""

from collections.abc import Iterable, Mapping
from typing import Any

from sifproof.document.parsing import canonical_json
from sifproof.document.rules import device_ids
from sifproof.identity import verification_input
from sifproof.studies import check_study
from sifproof.studies.remedies import alternative_ids
from sifproof.verification import check
from sifproof_store.infrastructure.queue import Lane
from sifproof_store.plant import field_rates
from sifproof_store.register import entries
from sifproof_store.store import Store
from sifproof_store.work import jobs
from sifproof_store.work.jobs import Job, NewJob


def devices_for(store: Store, documents: Iterable[Any]) -> dict[str, Any]:
    """The register's data for the devices that the documents name."""
    if not (named := {name for document in documents for name in device_ids(document)}):
        return {}
    return store.query(entries.documents, "device", named)


def devices_for_study(store: Store, study: Mapping[str, Any]) -> dict[str, Any]:
    """The register's data for the devices that a study's SIF names, and for those offered in their place."""
    named = {*device_ids(study.get("sif")), *alternative_ids(study)}
    return store.query(entries.documents, "device", named) if named else {}


def verification_job(document: Mapping[str, Any], devices: Mapping[str, Any], lane: Lane = "single") -> NewJob:
    """Raises InvalidInput for a document that cannot be verified."""
    check(document, devices)
    return NewJob.of("verification", verification_input(document, devices), lane)


def study_job(store: Store, study: dict[str, Any]) -> NewJob:
    """Raises InvalidInput for a study that cannot be run."""
    devices = devices_for_study(store, study)
    _add_field_evidence(store, study, devices)
    check_study(study, devices=devices)
    lane: Lane = "bulk" if study["study"] in ("uncertainty", "cheapest_intervals", "remedies") else "single"
    return NewJob.of("study", canonical_json({"request": study, "devices": devices}), lane)


def _add_field_evidence(store: Store, study: dict[str, Any], devices: dict[str, Any]) -> None:
    """An uncertain rate that names only its device takes that device's failures and hours from the register."""
    for rate in study["rates"] if isinstance(study.get("rates"), list) else ():
        if isinstance(rate, dict) and rate.keys() == {"device"} and str(rate["device"]) in devices:
            field = store.query(field_rates.estimate, str(rate["device"]))
            # Whole days, so that the same request is the same job for a while.
            rate |= {"failures": field["failures"], "device_hours": field["device_hours"] // 24 * 24}
            if field["design_lambda_du"] != field["lambda_du"]:
                rate["design_lambda_du"] = field["design_lambda_du"]


def submit(store: Store, job: NewJob) -> Job | None:
    """Afterwards the job is on disk. Gives its state where that is known without another read."""
    if cached := jobs.cached(store, job.kind, job.id):
        return cached
    with store.write() as transaction:
        jobs.submit(transaction, [job])
    return Job(job.id, "accepted") if transaction.to_publish else None
