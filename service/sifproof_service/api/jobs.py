"""How every kind of job is posted and read."""

from flask import Response, url_for

from sifproof_service import submissions
from sifproof_service.api.context import service, store
from sifproof_service.api.messages import answer, wait_seconds
from sifproof_store import logs
from sifproof_store.errors import NotFound
from sifproof_store.work import jobs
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


def awaited(kind: str, job_id: str, seconds: float, known: tuple[str, str] | None = None) -> tuple[str, str]:
    """The job's status and JSON, once it has finished or the time is up. `known` stands for the first look."""

    def look() -> tuple[str, str]:
        nonlocal known
        found, known = known or jobs.fetch(store(), kind, job_id), None
        if found:
            return found
        raise NotFound(f"There is no such {kind.replace('_', ' ')}. It may have expired: post it again.")

    return service().waiters.wait(seconds, look, lambda seen: seen[0] in FINISHED, job_id)
