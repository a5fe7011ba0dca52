"""A registered SIF: its report, its verdict as operated, and its history."""

import json
from typing import Any

from flask import Response, render_template, url_for
from flask.typing import ResponseReturnValue

from sifproof.report import Report
from sifproof_service.pages import forms
from sifproof_service.pages.notation import moment
from sifproof_service.pages.reports import marked_not_current, pdf_download
from sifproof_service.pages.routing import page, see_other
from sifproof_service.reports import report_of, successful_verification
from sifproof_service.web.context import store
from sifproof_store.errors import Conflict
from sifproof_store.paging import Paging
from sifproof_store.register import entries, history, verdict_queries

_VERDICTS_PER_PAGE = 20
_PAST_VERDICT = f"/sifs/<tag>/history/<int(max={2**31 - 1}):verdict_id>"


@page("/sifs/<tag>", "read")
def sif(tag: str) -> ResponseReturnValue:
    found = _standing(tag)
    if found["retired"]:
        return see_other(url_for("pages.sif_history", tag=tag))
    return _report_page(found, found if found["verification"] else None, past=False)


@page("/sifs/<tag>/as-operated", "read")
def sif_as_operated(tag: str) -> str:
    return render_template("sif_as_operated.html", sif=_standing(tag))


@page("/sifs/<tag>/history", "read")
def sif_history(tag: str) -> str:
    with store().read() as connection:
        verdicts = history.of_sif(connection, tag, Paging(forms.text("after") or None, _VERDICTS_PER_PAGE))
    return render_template("sif_history.html", sif=_standing(tag), verdicts=verdicts)


@page(_PAST_VERDICT, "read")
def past_verdict(tag: str, verdict_id: int) -> str:
    return _report_page(_standing(tag), _past(tag, verdict_id), past=True)


@page(f"{_PAST_VERDICT}/report.pdf", "read")
def past_verdict_pdf(tag: str, verdict_id: int) -> Response:
    if (report := _report(_standing(tag), _past(tag, verdict_id))) is None:
        raise Conflict("This verification gave no result, so it has no report.")
    return pdf_download(report)


def _standing(tag: str) -> dict[str, Any]:
    """The API's verdict, with the SIF's last revision and its tests, the soonest due first."""
    with store().read() as connection:
        entry = entries.revision_json(entries.get(connection, "sif", tag, even_retired=True))
    if entry["retired"]:
        return entry | {"tag": tag, "current": False, "as_operated": None, "tests": []}
    verdict: dict[str, Any] = json.loads(verdict_queries.of_sif(store(), tag).body)
    due, today = (verdict["as_operated"] or {}).get("tests", ()), verdict_queries.today()
    tests = [test | {"overdue": test["overdue"] or test["due_on"] < today} for test in due]
    return entry | verdict | {"tests": sorted(tests, key=lambda test: test["due_on"])}


def _past(tag: str, verdict_id: int) -> Any:
    with store().read() as connection:
        return json.loads(history.whole(connection, tag, verdict_id))


def _report_page(found: dict[str, Any], verdict: dict[str, Any] | None, past: bool) -> str:
    return render_template(
        "sif_report.html",
        sif=found,
        verdict=verdict,
        past=past,
        outdated=verdict and _why_not_current(found, verdict),
        report=verdict and _report(found, verdict),
    )


def _why_not_current(found: dict[str, Any], verdict: dict[str, Any]) -> str | None:
    if found["retired"]:
        return "The SIF is retired."
    if verdict["verdict_id"] != found.get("verdict_id"):
        return "A later verdict has replaced this one."
    return None if found["current"] else "An input has changed since, and the SIF awaits its new verdict."


def _report(found: dict[str, Any], verdict: dict[str, Any]) -> Report | None:
    if verdict["verification"]["status"] != "successful":
        return None
    notes = [("SIF revision", str(verdict["sif_revision"])), ("Verified", moment(verdict["verified_at"]))]
    report = report_of(successful_verification(store(), verdict["verification"]["id"]), notes)
    cause = _why_not_current(found, verdict)
    return marked_not_current(report, cause) if cause else report
