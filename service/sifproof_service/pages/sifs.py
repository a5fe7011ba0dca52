"""A registered SIF: its report, its verdict as operated, and its history."""

import json
from dataclasses import dataclass
from typing import cast

from flask import Response, render_template, url_for
from flask.typing import ResponseReturnValue

from sifproof.json_types import AsOperated, DueTest
from sifproof.report import Report
from sifproof_service.pages import forms
from sifproof_service.pages.designs import shares
from sifproof_service.pages.reports import pdf_download
from sifproof_service.pages.routing import page, see_other
from sifproof_service.reports import report_of, successful_verification
from sifproof_service.web.context import store
from sifproof_store.errors import Conflict
from sifproof_store.paging import Paging
from sifproof_store.register import entries, history, verdict_queries
from sifproof_store.register.provenance import marked, notes_of, why_not_current
from sifproof_store.register.verdict_queries import SifVerdict, StoredVerdict
from sifproof_store.tables import VerdictRow

_VERDICTS_PER_PAGE = 20
_PAST_VERDICT = f"/sifs/<tag>/history/<int(max={2**31 - 1}):verdict_id>"


@dataclass(frozen=True)
class SifPage:
    """What every page of one SIF shows."""

    entry: entries.Revision
    verdict: SifVerdict | None  # None once it is retired

    @classmethod
    def of(cls, tag: str) -> "SifPage":
        entry = store().query(entries.get, "sif", tag, even_retired=True)
        return cls(entry, None if entry.retired else verdict_queries.of_sif(store(), tag))

    @property
    def tests(self) -> list[DueTest]:
        due = cast(AsOperated, (self.verdict and self.verdict.as_operated) or {}).get("tests", [])
        return [test | {"overdue": test["overdue"] or test["due_on"] < verdict_queries.today()} for test in due]

    def why_not_current(self, shown: VerdictRow) -> str | None:
        return why_not_current(shown, self.verdict)

    def report(self, shown: VerdictRow, wait: bool = True) -> Report | None:
        if shown.error:
            return None
        notes = store().query(notes_of, shown)
        # In the report itself, since its PDF leaves the page's warning behind.
        return marked(report_of(successful_verification(store(), shown.job_id), notes, wait), shown, self.verdict)


@page("/sifs/<tag>", "read")
def sif(tag: str) -> ResponseReturnValue:
    found = SifPage.of(tag)
    if found.verdict is None:
        return see_other(url_for("pages.sif_history", tag=tag))
    return _report_page(found, found.verdict.design, past=False)


@page("/sifs/<tag>/as-operated", "read")
def sif_as_operated(tag: str) -> str:
    return render_template("sif_as_operated.html", sif=SifPage.of(tag))


@page("/sifs/<tag>/history", "read")
def sif_history(tag: str) -> str:
    verdicts = store().query(history.of_sif, tag, Paging(forms.text("after") or None, _VERDICTS_PER_PAGE))
    return render_template(
        "sif_history.html", sif=SifPage.of(tag), verdicts=verdicts, summary_of=verdict_queries.summary_of
    )


@page(_PAST_VERDICT, "read")
def past_verdict(tag: str, verdict_id: int) -> str:
    return _report_page(SifPage.of(tag), store().query(history.get, tag, verdict_id), past=True)


@page(f"{_PAST_VERDICT}/report.pdf", "read")
def past_verdict_pdf(tag: str, verdict_id: int) -> Response:
    if (report := SifPage.of(tag).report(store().query(history.get, tag, verdict_id).row)) is None:
        raise Conflict("This verification gave no result, so it has no report.")
    return pdf_download(report)


def _report_page(found: SifPage, design: StoredVerdict | None, past: bool) -> str:
    revisions = json.loads(design.row.device_revisions) if design else {}
    return render_template(
        "sif_report.html", sif=found, design=design, past=past, device_revisions=revisions, shares=shares
    )
