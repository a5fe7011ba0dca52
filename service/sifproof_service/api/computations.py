"""Verifications, batches, fault trees and studies."""

import base64
import hashlib
import json
from functools import partial
from typing import Any

from flask import Response, g, url_for

from sifproof.document.parsing import canonical_json
from sifproof.document.ranges import read_period
from sifproof.errors import InputProblem, InvalidInput
from sifproof.fault_tree import check_fault_tree, export_fault_tree
from sifproof.report import STYLESHEET, Report
from sifproof.results.curve import curve_json
from sifproof.wording import quoted
from sifproof_service.api.jobs import post_job
from sifproof_service.api.messages import answer, batch_body, json_body, paging, raw_body, wait_seconds
from sifproof_service.reports import report_of, successful_verification
from sifproof_service.submissions import devices_for, study_job, verification_job
from sifproof_service.web.context import service, store
from sifproof_store.errors import NotFound, Retired
from sifproof_store.paging import Paging
from sifproof_store.register import provenance, verdict_queries
from sifproof_store.work import batches, jobs
from sifproof_store.work.jobs import NewJob

_STYLE_HASH = base64.b64encode(hashlib.sha256(STYLESHEET.encode()).digest()).decode()
_REPORT_POLICY = f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; base-uri 'none'; frame-ancestors 'none'"
# Larger trees can take a minute, which belongs in the bulk lane.
_SMALL_TREE_BYTES = 16_000


def create_verification() -> Response:
    document = json_body()
    return post_job(verification_job(document, devices_for(store(), [document])))


def get_curve(job_id: str) -> Response:
    job = successful_verification(store(), job_id)
    if (curve := jobs.curve_of(job)) is None:
        raise NotFound("There is no PFD(t) curve. It needs a time-dependent engine and every element's PFD.")
    return answer({**curve_json(curve), "time_in_sil": json.loads(job.result or "")["time_in_sil"]})


def get_report_html(job_id: str) -> Response:
    page = _report(job_id).html()
    return Response(page, mimetype="text/html", headers={"Content-Security-Policy": _REPORT_POLICY})


def get_report_pdf(job_id: str) -> Response:
    return Response(_report(job_id).pdf(), mimetype="application/pdf")


def get_fault_tree_export(job_id: str) -> Response:
    given = json.loads(successful_verification(store(), job_id).input)
    return Response(export_fault_tree(given["document"], devices=given["devices"]), mimetype="application/xml")


def create_batch() -> Response:
    documents = batch_body("BatchRequest", "documents in one batch")["documents"]
    devices = devices_for(store(), documents)
    items = [_batch_item(document, devices) for document in documents]
    with store().write() as transaction:
        batch_id = batches.create(transaction, items)
    batch = _awaited_batch(batch_id, Paging(limit=1000))
    location = {"Location": url_for("get_batch", id=batch_id)}
    return answer(batch, 202 if batch.status == "running" else 200, headers=location)


def get_batch(batch_id: str) -> Response:
    return answer(_awaited_batch(batch_id, paging()))


def cancel_batch(batch_id: str) -> Response:
    with store().write() as transaction:
        batches.cancel(transaction, batch_id)
    return answer(store().query(batches.progress, batch_id, Paging(limit=1000)))


def create_fault_tree() -> Response:
    xml, time = raw_body("max_document_bytes"), g.query["mission_time"]
    options = {"mission_time": time and read_period(time, "?mission_time"), "top": g.query["top"]}
    check_fault_tree(xml, **options)
    given = canonical_json({"xml": xml.decode("latin-1"), "cut_sets": g.query["cut_sets"], **options})
    return post_job(NewJob.of("fault_tree", given, "single" if len(xml) < _SMALL_TREE_BYTES else "bulk"))


def create_study() -> Response:
    return post_job(study_job(store(), json_body()))


def _batch_item(document: Any, devices: dict[str, Any]) -> batches.Item:
    if not isinstance(document, dict):
        return batches.Item(None, None, [InputProblem("", f"Must be a SIF document, not {quoted(document)}.")])
    tag = document["tag"][:200] if isinstance(document.get("tag"), str) else None
    try:
        return batches.Item(tag, verification_job(document, devices, "bulk"))
    except InvalidInput as error:
        return batches.Item(tag, None, error.problems)


def _awaited_batch(batch_id: str, wanted: Paging) -> batches.Batch:
    look = partial(store().query, batches.progress, batch_id, wanted)
    return service().waiters.wait(wait_seconds(), look, lambda batch: batch.status != "running")


def _report(job_id: str) -> Report:
    job = successful_verification(store(), job_id)
    shown = store().query(provenance.verdict_from, json.loads(job.input)["document"]["tag"], job.id)
    if shown is None:
        return report_of(job)
    report = report_of(job, store().query(provenance.notes_of, shown) if shown.approval else ())
    try:
        latest = verdict_queries.of_sif(store(), shown.tag)
    except Retired:
        latest = None
    return provenance.marked(report, shown, latest)
