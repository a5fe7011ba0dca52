"""How every kind of job is posted and read."""

from functools import partial

from flask import Response, url_for

from sifproof_service import submissions
from sifproof_service.api.messages import answer, wait_seconds
from sifproof_service.api.serialisers import job_json
from sifproof_service.web.context import awaited, store
from sifproof_store.monitoring import logs
from sifproof_store.work import jobs
from sifproof_store.work.jobs import FINISHED, NewJob


def post_job(job: NewJob, default_wait: float = 0) -> Response:
    logs.job_id.set(job.id)
    known = submissions.submit(store(), job)
    found = awaited(job.kind, job.id, wait_seconds(default_wait), known)
    location = {"Location": url_for(f"get_{job.kind}", id=job.id)}
    return answer(job_json(found), 200 if found.status in FINISHED else 202, f"{job.id}-{found.status}", location)


def _get_job(kind: str, job_id: str) -> Response:
    found = awaited(kind, job_id, wait_seconds())
    return answer(job_json(found), etag=f"{job_id}-{found.status}")


def cancel_job(kind: str, job_id: str) -> Response:
    """A job that has finished stays as it is."""
    logs.job_id.set(job_id)
    with store().write() as transaction:
        jobs.cancel(transaction, kind, job_id)
    store().cache.announce(job_id)
    return _get_job(kind, job_id)


cancel_verification, cancel_fault_tree = partial(cancel_job, "verification"), partial(cancel_job, "fault_tree")
cancel_study, cancel_impact = partial(cancel_job, "study"), partial(cancel_job, "impact")
get_verification, get_fault_tree = partial(_get_job, "verification"), partial(_get_job, "fault_tree")
get_study, get_impact = partial(_get_job, "study"), partial(_get_job, "impact")


get_dossier, cancel_dossier = partial(_get_job, "dossier"), partial(cancel_job, "dossier")
get_preview, cancel_preview = partial(_get_job, "preview"), partial(cancel_job, "preview")
