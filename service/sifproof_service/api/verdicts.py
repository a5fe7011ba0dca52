"""Verdicts, their history, and the change feed."""

import zlib
from functools import partial

from flask import Response, g

from sifproof_service import selections
from sifproof_service.api.jobs import post_job
from sifproof_service.api.messages import answer, entry_filter, paging, wait_seconds
from sifproof_service.api.serialisers import job_json, past_verdict_json, verdict_json
from sifproof_service.web.context import service, store
from sifproof_service.web.downloads import download
from sifproof_store import events
from sifproof_store.encoding import StoredJson
from sifproof_store.register import history, verdict_queries
from sifproof_store.work import dossiers, jobs


def get_verdict(tag: str) -> Response:
    serving = service()
    found = serving.waiters.wait(
        wait_seconds(), lambda: verdict_queries.of_sif(serving.store, tag), lambda seen: seen.current
    )
    state = found.state
    design = f"{state.verdict_id}-{state.verified_at}-{found.current:d}"
    etag = (
        f"{design}-{state.as_operated_at}-{found.as_operated_current:d}-{zlib.crc32(found.protection.text.encode()):x}"
    )
    return answer(verdict_json(found), etag=etag)


def list_verdicts() -> Response:
    query = g.query
    chosen = verdict_queries.VerdictFilter(
        entry_filter(),
        query["status"] or (),
        query["current"],
        query["device"],
        query["as_operated"],
        query["overdue"],
        query["protection"] or (),
    )
    return answer(verdict_queries.listed(store(), chosen, paging()).each(verdict_json))


def create_dossier() -> Response:
    chosen = selections.selection("verdicts", g.query).sifs
    return post_job(dossiers.dossier_job(store(), chosen, selections.in_words(chosen)))


def get_dossier_pdf(job_id: str) -> Response:
    return download(dossiers.pdf_of(store(), job_id), "application/pdf", "dossier.pdf")


def list_past_verdicts(tag: str) -> Response:
    return answer(store().query(history.of_sif, tag, paging()).each(lambda past: past_verdict_json(*past)))


def get_past_verdict(tag: str, verdict_id: int) -> Response:
    with store().read() as connection:
        verdict = history.get(connection, tag, verdict_id)
        job = jobs.whole(connection, "verification", verdict.row.job_id)
        whole: dict[str, object] = {
            "input": job and StoredJson(job.input),
            "verification": job_json(verdict.verification),
        }
        return answer({**past_verdict_json(verdict.row, history.causes_of(connection, verdict.row)), **whole})


def list_events() -> Response:
    look = partial(store().query, events.feed, paging(), g.query["type"] or ())
    return answer(service().waiters.wait(wait_seconds(), look, lambda page: bool(page.items)))
