"""Reports as jobs: `report` computes a report's content with its cross-check, and `pdf` sets a content as PDF."""

import json
from collections.abc import Sequence
from dataclasses import fields
from importlib.metadata import version
from typing import Any

from sifproof.document.loading import load_sif
from sifproof.report import Report, blocks
from sifproof_store.tables import JobRow
from sifproof_store.work.jobs import NewJob, curve_of

Notes = Sequence[Sequence[str]]

# Anyone who may read can ask for a report, so a larger SIF is cross-checked only where its document says so.
_MOST_ELEMENTS, _MOST_TESTS = 100, 5000
# A new release may word or set a report otherwise, with the same engine.
_RELEASE = version("sifproof")


def report_of(verification: JobRow, notes: Notes, cross_check: bool) -> Report:
    """With `cross_check`, this runs the engines."""
    given = json.loads(verification.input)
    return Report.of(
        given["document"],
        devices=given["devices"],
        result=json.loads(verification.result or ""),
        curve=curve_of(verification),
        notes=[(label, text) for label, text in notes],
        cross_check=cross_check,
    )


def needs_cross_check(job: JobRow) -> bool:
    given = json.loads(job.input)
    elements = load_sif(given["document"], given["devices"]).elements
    tests = sum(len(element.schedule.proof) + len(element.schedule.partial) for element in elements)
    small = len(elements) <= _MOST_ELEMENTS and tests <= _MOST_TESTS
    return small and not json.loads(job.result or "").get("cross_check")


def report_job(verification_id: str, notes: Notes) -> NewJob:
    return NewJob.of("report", json.dumps({"verification": verification_id, "notes": notes, "release": _RELEASE}))


def pdf_job(report: Report) -> NewJob:
    return NewJob.of("pdf", json.dumps({"report": packed(report), "release": _RELEASE}))


def packed(report: Report) -> str:
    def named(part: Any) -> dict[str, Any]:
        return {"class": type(part).__name__} | {field.name: getattr(part, field.name) for field in fields(part)}

    return json.dumps(report.content, default=named)


def unpacked(text: str) -> Report:
    return Report(json.loads(text, object_hook=lambda part: getattr(blocks, part.pop("class"))(**part)))
