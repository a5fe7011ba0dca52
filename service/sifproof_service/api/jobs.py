"""How every kind of job is posted and read."""

from flask import Response, url_for

from sifproof_service import submissions
from sifproof_service.api.messages import answer, wait_seconds
from sifproof_service.web.context import awaited, store
from sifproof_store.monitoring import logs
from sifproof_store.work.jobs import FINISHED, NewJob


def post_job(job: NewJob, default_wait: float = 0) -> Response:
    logs.job_id.set(job.id)
    known = submissions.submit(store(), job)
    status, body = awaited(job.kind, job.id, wait_seconds(default_wait), known)
    location = {"Location": url_for(f"get_{job.kind}", id=job.id)}
    return answer(body, 200 if status in FINISHED else 202, f"{job.id}-{status}", location)


def get_job(kind: str, job_id: str) -> Response:
    status, body = awaited(kind, job_id, wait_seconds())
    return answer(body, etag=f"{job_id}-{status}")
