"""The dossier of the SIFs that the plant page shows."""

from flask import Response, render_template, url_for
from flask.typing import ResponseReturnValue

from sifproof_service import selections, submissions
from sifproof_service.pages import list_filters
from sifproof_service.pages.routing import page, see_other
from sifproof_service.web.context import awaited, store
from sifproof_service.web.downloads import download
from sifproof_store.work import dossiers


@page("/dossiers", "verify", "POST")
def make_dossier() -> ResponseReturnValue:
    chosen = list_filters.selected("verdicts", list_filters.asked("verdicts")).sifs
    job = dossiers.dossier_job(store(), chosen, selections.in_words(chosen))
    submissions.submit(store(), job)
    return see_other(url_for("pages.dossier", job_id=job.id))


@page("/dossiers/<job_id>", "read")
def dossier(job_id: str) -> str:
    return render_template("dossier.html", job=awaited("dossier", job_id, 0))


@page("/dossiers/<job_id>/dossier.pdf", "read")
def dossier_pdf(job_id: str) -> Response:
    return download(dossiers.pdf_of(store(), job_id), "application/pdf", "dossier.pdf")
