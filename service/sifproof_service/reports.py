"""The report of a stored verification."""

import json
from collections.abc import Sequence

from sifproof.document.loading import load_sif
from sifproof.report import Report
from sifproof_store.errors import Conflict, NotFound
from sifproof_store.store import Store
from sifproof_store.tables import JobRow
from sifproof_store.work import jobs

# A request computes the report's cross-check itself, so it does that only where it is quick.
_MOST_ELEMENTS, _MOST_TESTS = 100, 5000


def successful_verification(store: Store, verification_id: str) -> JobRow:
    job = store.query(jobs.whole, "verification", verification_id)
    if job is None:
        raise NotFound("There is no such verification. It may have expired: post the document again.")
    if job.status != "successful":
        raise Conflict(f"The verification has no result: its status is `{job.status}`.")
    return job


def report_of(job: JobRow, notes: Sequence[tuple[str, str]] = (), cross_check: bool = True) -> Report:
    given = json.loads(job.input)
    elements = load_sif(given["document"], given["devices"]).elements
    tests = sum(len(element.schedule.proof) + len(element.schedule.partial) for element in elements)
    return Report.of(
        given["document"],
        devices=given["devices"],
        result=json.loads(job.result or ""),
        curve=jobs.curve_of(job),
        notes=notes,
        cross_check=cross_check and len(elements) <= _MOST_ELEMENTS and tests <= _MOST_TESTS,
    )
