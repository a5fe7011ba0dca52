"""The dossier of the SIFs that a filter takes, as a job."""

import json
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from sqlalchemy import select

from sifproof.errors import refusal
from sifproof.json_types import AsOperated
from sifproof.report.blocks import Banner, Block, Content, Facts, Section
from sifproof.report.dossier import Part, Summary, UsedDevice, dossier
from sifproof.report.notation import ABSENT, moment, per_hour, scientific, sil_label
from sifproof.report.sections.operation import evidence, in_words
from sifproof_store.encoding import timestamp
from sifproof_store.errors import Conflict, NotFound, Retired
from sifproof_store.plant import sif_records, uploads
from sifproof_store.register import provenance, verdict_queries
from sifproof_store.register.inputs import inputs_of
from sifproof_store.register.verdict_queries import SifVerdict, VerdictFilter
from sifproof_store.store import Store
from sifproof_store.tables import uploads as upload_table
from sifproof_store.work import jobs, reports
from sifproof_store.work.jobs import NewJob

MOST_SIFS = 500
_SIFS_PER_TIME_LIMIT, _KEPT_SECONDS = 50, 86400


def dossier_job(store: Store, chosen: VerdictFilter, filters: Mapping[str, Any]) -> NewJob:
    """`filters` are those that the user gave, for its title."""
    with store.read() as connection:
        tags = sorted(verdict_queries.tags(connection, verdict_queries.with_protection(connection, chosen)))
    if not 0 < len(tags) <= MOST_SIFS:
        raise refusal("", f"A dossier holds 1 to {MOST_SIFS} SIFs, and the filter takes {len(tags):,}. Change it.")
    given = ((name, one) for name, value in filters.items() for one in (value if isinstance(value, list) else [value]))
    words = [
        str(one).replace("=", " ", 1) if name == "label" else f"{name} {one}"
        for name, one in given
        if one not in (None, "")
    ]
    scope = "SIFs with " + ", ".join(words) if words else "All SIFs"
    wanted = json.dumps({"tags": tags, "scope": scope, "at": time.time()})
    return NewJob.of("dossier", wanted, "bulk", 1 + len(tags) // _SIFS_PER_TIME_LIMIT)


def make(store: Store, given: Mapping[str, Any]) -> dict[str, Any]:
    """Gives the job's result."""
    made_on = moment(timestamp(time.time()) or "")
    pdf, pages = dossier(given["scope"], made_on, (_part(store, tag) for tag in given["tags"]))
    with store.write() as transaction:
        return {"sifs": len(given["tags"]), "pages": pages, "file": uploads.keep(transaction, pdf, _KEPT_SECONDS)}


def pdf_of(store: Store, job_id: str) -> bytes:
    if (job := jobs.fetch(store, "dossier", job_id)) and not job.result:
        raise Conflict(f"The dossier has no PDF: its status is `{job.status}`.")
    with store.read() as connection:
        file = job.result.value["file"] if job and job.result else ""
        if data := connection.scalar(select(upload_table.c.data).where(upload_table.c.id == file)):
            return bytes(data)
    raise NotFound("There is no such dossier. One is kept for a day: ask for it again.")


def _part(store: Store, tag: str) -> Part:
    try:
        verdict = verdict_queries.of_sif(store, tag)
    except (NotFound, Retired):
        raise refusal("", f"{tag} was retired while the dossier was being made. Ask for it again.") from None
    with store.read() as connection:
        (sif,) = sif_records.of_sifs(connection, inputs_of(connection, [tag]))
    protection, operated = verdict.protection.value, _operated_in_words(verdict, sif.inputs.document)
    result = cast(AsOperated, verdict.as_operated) if "verdict" in (verdict.as_operated or {}) else None
    standing = [("Protection now", in_words(protection["state"])), ("As operated", operated)]
    content, devices = _design(store, verdict, standing)
    shown = evidence(protection, operated, result, sif.records)
    if content.sections:
        content = replace(content, sections=[*content.sections[:-1], shown, content.sections[-1]])
    else:
        content = replace(content, first_page=[*content.first_page, shown])
    row, low_demand = (
        verdict.design and verdict.design.row,
        sif.inputs.document.get("mode", "low_demand") == "low_demand",
    )
    target = sil_label(row.target_sil) if row and row.target_sil else ABSENT
    measure = ABSENT if not row else scientific(row.pfd_avg) if low_demand else per_hour(row.pfh)
    summary = Summary(target, measure, _status(verdict.status, verdict.current), operated, standing[0][1])
    return Part(content, summary, devices)


def _design(store: Store, verdict: SifVerdict, standing: list[tuple[str, str]]) -> tuple[Content, list[UsedDevice]]:
    tag, row = verdict.state.tag, verdict.design.row if verdict.design else None
    job = store.query(jobs.whole, "verification", row.job_id) if row and not row.error else None
    if row is None or job is None:
        cause = json.loads(row.error)["detail"] if row and row.error else "It has not been verified yet."
        blocks: list[Block] = [Banner("incomplete", in_words(verdict.status), cause), Facts(standing)]
        return Content(tag, "", tag[:60], [Section("Verdict", blocks)], []), []
    with store.read() as connection:
        notes = [*standing, *provenance.notes_of(connection, row)]
        used = provenance.devices_of(connection, row)
    report = reports.report_of(job, notes, reports.needs_cross_check(job))
    if not verdict.current:
        report = provenance.marked_not_current(
            report, "An input has changed since, and the SIF awaits its new verdict."
        )
    if (state := verdict.protection.value["state"]) in verdict_queries.UNPROTECTED:
        report = provenance.marked_unprotected(report, state)
    return report.content, [UsedDevice(one.id, provenance.revision_in_words(one), one.document) for one in used]


def _operated_in_words(verdict: SifVerdict, document: Mapping[str, Any]) -> str:
    if "commissioned" not in document:
        return "Not commissioned"
    return _status(verdict.state.as_operated_status or "pending", verdict.as_operated_current)


def _status(status: str, current: bool) -> str:
    return in_words(status) if current or status == "pending" else f"Not current (was {in_words(status)})"
