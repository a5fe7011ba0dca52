"""The report of a stored verification. Workers run its cross-check and set its PDF, and both are kept as jobs."""

import base64
import time
from contextlib import suppress
from dataclasses import dataclass

from werkzeug.exceptions import ServiceUnavailable

from sifproof.report import Report
from sifproof_service import submissions
from sifproof_service.web.context import awaited, store
from sifproof_store.errors import Conflict, NotFound, Overloaded
from sifproof_store.infrastructure.database import UNAVAILABLE
from sifproof_store.store import Store
from sifproof_store.tables import JobRow
from sifproof_store.work import jobs, reports
from sifproof_store.work.jobs import Job
from sifproof_store.work.reports import Notes

_PAGE_WAIT_SECONDS = 1
# A cross-check that failed is not tried again at every view.
_RETRY_SECONDS = 3600


@dataclass(frozen=True)
class StoredReport(Report):
    """A report as an API process may hold it."""

    awaits_cross_check: bool = False
    cross_check_error: str | None = None

    def pdf(self) -> bytes:
        job = reports.pdf_job(self)
        done = awaited(job.kind, job.id, store().settings.max_wait_seconds, submissions.submit(store(), job))
        if done.error:
            raise _not_ready(f"The PDF could not be made. {done.error.value['detail']}")
        if done.result is None:
            raise _not_ready()
        return base64.b64decode(done.result.value)


def successful_verification(store: Store, verification_id: str) -> JobRow:
    job = store.query(jobs.whole, "verification", verification_id)
    if job is None:
        raise NotFound("There is no such verification. It may have expired: post the document again.")
    if job.status != "successful":
        raise Conflict(f"The verification has no result: its status is `{job.status}`.")
    return job


def report_of(job: JobRow, notes: Notes = (), wait: bool = True) -> StoredReport:
    """Without `wait`, as for a page, the report lacks a cross-check that is not ready in a moment, and says so."""
    if not reports.needs_cross_check(job):
        return StoredReport(reports.report_of(job, notes, cross_check=False).content)
    checked, longest = Job("", "accepted"), store().settings.max_wait_seconds
    with suppress(*(() if wait else (Overloaded, *UNAVAILABLE))):
        checked = _cross_checked(job, notes, longest if wait else min(longest, _PAGE_WAIT_SECONDS))
    if checked.result:
        return StoredReport(reports.unpacked(checked.result.text).content)
    if wait and not checked.error:
        raise _not_ready()
    error = checked.error.value["detail"] if checked.error else None
    return StoredReport(reports.report_of(job, notes, cross_check=False).content, error is None, error)


def _cross_checked(verification: JobRow, notes: Notes, seconds: float) -> Job:
    job = reports.report_job(verification.id, notes)
    known = store().query(jobs.whole, job.kind, job.id)
    if known is None or (known.error and known.created_at < time.time() - _RETRY_SECONDS):
        return awaited(job.kind, job.id, seconds, submissions.submit(store(), job))
    return awaited(job.kind, job.id, seconds, Job.of(job.id, known.status, known.result, known.error))


def _not_ready(cause: str = "The workers have not finished the report yet. Ask again shortly.") -> ServiceUnavailable:
    return ServiceUnavailable(cause, retry_after=5)
