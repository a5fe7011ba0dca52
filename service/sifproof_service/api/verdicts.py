"""Verdicts, their history, and the change feed."""

from flask import Response, g

from sifproof_service.api.messages import answer, answer_page, entry_filter, paging, wait_seconds
from sifproof_service.web.context import service, store
from sifproof_store import events
from sifproof_store.paging import Page
from sifproof_store.register import history, verdict_queries


def get_verdict(tag: str) -> Response:
    serving = service()
    found = serving.waiters.wait(
        wait_seconds(), lambda: verdict_queries.of_sif(serving.store, tag), lambda seen: seen.current
    )
    return answer(found.body, etag=found.version)


def list_verdicts() -> Response:
    query = g.query
    chosen = verdict_queries.VerdictFilter(
        entry_filter(), query["status"] or (), query["current"], query["device"], query["as_operated"], query["overdue"]
    )
    return answer_page(verdict_queries.listed(store(), chosen, paging()))


def list_past_verdicts(tag: str) -> Response:
    with store().read() as connection:
        return answer_page(history.of_sif(connection, tag, paging()))


def get_past_verdict(tag: str, verdict_id: int) -> Response:
    with store().read() as connection:
        return answer(history.whole(connection, tag, verdict_id))


def list_events() -> Response:
    def look() -> Page[str]:
        with store().read() as connection:
            return events.feed(connection, paging(), g.query["type"] or ())

    return answer_page(service().waiters.wait(wait_seconds(), look, lambda page: bool(page.items)))
