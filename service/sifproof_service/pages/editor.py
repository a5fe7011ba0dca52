"""The editor's JSON view, which verifies and saves, and the report of a document that is not registered."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from flask import Response, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from sifproof.document.loading import as_json
from sifproof.errors import InputProblem, InvalidInput
from sifproof_service import submissions
from sifproof_service.pages import designs, error_locations, forms, saving
from sifproof_service.pages.designs import EXAMPLE_FILES, Design
from sifproof_service.pages.reports import pdf_download
from sifproof_service.pages.routing import page, see_other
from sifproof_service.reports import report_of, successful_verification
from sifproof_service.web.context import awaited, store
from sifproof_service.web.errors import http_problem
from sifproof_store.errors import NotFound, Overloaded
from sifproof_store.monitoring import logs
from sifproof_store.plant import uploads
from sifproof_store.work import jobs

_FIRST_EXAMPLE = "reactor-pressure"
# Most verifications end within this time, and so need no page of progress.
_WAIT_SECONDS = 2


@page("/try", "read")
def editor() -> str:
    if job_id := forms.text("verification"):
        return _editor(_text_of(job_id))
    if not forms.text("example") and (design := Design.asked()):
        return _editor(_indented(design.document), origin=design.origin)
    example = forms.choice("example", EXAMPLE_FILES) or _FIRST_EXAMPLE
    return _editor(EXAMPLE_FILES[example].read_text("utf-8"), example=example)


@page("/try", "verify", "POST")
def verify() -> ResponseReturnValue:
    file, settings, text = forms.uploaded(), store().settings, ""
    data = file[1] if file else request.form.get("document", "").replace("\r\n", "\n").encode()
    if len(data) > settings.max_document_bytes:
        raise RequestEntityTooLarge(settings.past_limit("max_document_bytes", "bytes in the document"))
    try:
        text = _decoded(data)
        document = as_json(text)
        if (action := forms.text("action")) == "form":
            return see_other(Design.drafted(document).link("design"))
        if "\n" not in text.strip():
            text = _indented(document)
        if action in ("save", "propose"):
            return saving.save_design(
                Design(document, {}, forms.text("sif"), forms.number("revision")),
                propose=action == "propose",
                overtaken=lambda conflict: _editor(text, conflict=conflict),
                refused=lambda problems: _editor(text, problems),
            )
        job = submissions.verification_job(document, submissions.devices_for(store(), [document]))
        logs.job_id.set(job.id)
        submissions.submit(store(), job)
    except InvalidInput as error:
        return _editor(text, error.problems), 422
    except Overloaded as error:
        return _editor(text, [InputProblem("", f"{error} Try again shortly.")]), 429, http_problem(error).headers
    return see_other(url_for("pages.verification", job_id=job.id, draft=designs.kept(text), **_origin()))


@page("/try/<job_id>", "read")
def verification(job_id: str) -> str:
    job = awaited("verification", job_id, min(_WAIT_SECONDS, store().settings.max_wait_seconds))
    if job.error:
        error = job.error.value
        return _editor(
            _text_of(job_id),
            [InputProblem(**problem) for problem in error["errors"]] or [InputProblem("", error["detail"])],
        )
    report = report_of(successful_verification(store(), job_id), wait=False) if job.result else None
    query = {"verification": job_id, "draft": forms.text("draft") or None, **_origin()}
    return render_template("verification.html", job_id=job_id, status=job.status, report=report, query=query)


@page("/try/<job_id>/report.pdf", "read")
def verification_pdf(job_id: str) -> Response:
    return pdf_download(report_of(successful_verification(store(), job_id)))


def _origin() -> dict[str, Any]:
    return Design({}, {}, forms.text("sif"), forms.number("revision")).origin


def _editor(
    text: str,
    problems: Sequence[InputProblem] = (),
    example: str = "",
    origin: dict[str, Any] | None = None,
    conflict: saving.Overtaken | None = None,
) -> str:
    marks = error_locations.marks_of(text, problems)
    return render_template(
        "editor.html",
        text=text,
        marks=marks,
        lines=error_locations.excerpt(text, marks),
        examples=EXAMPLE_FILES,
        origin=origin or _origin(),
        example=example,
        conflict=conflict,
        needs_approval=store().settings.require_approval,
        most_bytes=store().settings.max_document_bytes,
    )


def _decoded(data: bytes) -> str:
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        cause = f"Byte {error.start} is not valid {error.encoding.upper()}. Save the file as UTF-8."
        raise InvalidInput([InputProblem("", cause)]) from None
    return re.sub("\r\n?", "\n", text).lstrip("\ufeff")


def _text_of(job_id: str) -> str:
    """As it was typed, for as long as that is kept. The job holds the document with its keys sorted."""
    with store().read() as connection:
        job = jobs.whole(connection, "verification", job_id)
        if job is None:
            raise NotFound("There is no such verification. It may have expired.")
        document = json.loads(job.input)["document"]
        with suppress(NotFound, InvalidInput):
            if as_json(typed := _decoded(uploads.fetch(connection, forms.text("draft")))) == document:
                return typed
    return _indented(document)


def _indented(document: Any) -> str:
    return json.dumps(document, indent=2, ensure_ascii=False)
