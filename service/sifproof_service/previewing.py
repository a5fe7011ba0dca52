"""Previews as jobs, and as the short account that an import's dry run gives."""

from collections.abc import Callable, Mapping
from typing import Any, NotRequired, TypedDict

from sifproof_service import submissions
from sifproof_service.web.context import awaited
from sifproof_store.json_types import Preview, SifPreview
from sifproof_store.plant import previews
from sifproof_store.store import Store
from sifproof_store.work.jobs import NewJob

WAIT_SECONDS = 10


class ImportPreview(TypedDict):
    id: str | None
    status: str
    summary: list[str]
    checked: NotRequired[int]
    totals: NotRequired[dict[str, dict[str, int]]]
    changed: NotRequired[list[SifPreview]]


# Takes the spec's `PreviewRequest`.
Previewer = Callable[[Store, Mapping[str, Any]], ImportPreview]


def preview_job(store: Store, body: Mapping[str, Any]) -> NewJob:
    """Raises at once what the changes themselves would raise."""
    return previews.job_for({"question": body}, previews.count_affected(store, previews.Question.of(body)))


def here(store: Store, body: Mapping[str, Any]) -> ImportPreview:
    """In this process, for a command."""
    return in_brief(None, previews.preview(store, previews.Question.of(body)))


def by_a_worker(store: Store, body: Mapping[str, Any], wait: float = WAIT_SECONDS) -> ImportPreview:
    """While a request waits."""
    job = preview_job(store, body)
    found = awaited(job.kind, job.id, min(wait, store.settings.max_wait_seconds), submissions.submit(store, job))
    if found.result:
        return in_brief(job.id, found.result.value)
    cause = found.error.value["detail"] if found.error else "The preview has not finished yet."
    return {"id": job.id, "status": found.status, "summary": [f"The effect on the verdicts is not known. {cause}"]}


def in_brief(job_id: str | None, preview: Preview) -> ImportPreview:
    return {
        "id": job_id,
        "status": "successful",
        "summary": preview["summary"],
        "checked": preview["checked"],
        "totals": preview["totals"],
        "changed": [sif for sif in preview["sifs"] if previews.states(sif["before"]) != previews.states(sif["after"])],
    }
