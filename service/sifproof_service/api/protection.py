"""What is down now, the monthly indicators, and previews of what would be."""

from datetime import UTC, date, datetime
from functools import partial

from flask import Response, g

from sifproof.errors import refusal
from sifproof_service import previewing
from sifproof_service.api.jobs import post_job
from sifproof_service.api.messages import answer, batch_body, entry_filter, paging
from sifproof_service.web.context import store
from sifproof_store.paging import Page
from sifproof_store.plant import overviews


def create_preview() -> Response:
    body = batch_body("PreviewRequest", "changes in one request")
    return post_job(previewing.preview_job(store(), body), previewing.WAIT_SECONDS)


def list_indicators() -> Response:
    last = date.fromisoformat(f"{g.query['until']}-01") if g.query["until"] else datetime.now(UTC).date().replace(day=1)
    first = date.fromisoformat(f"{g.query['from']}-01") if g.query["from"] else overviews.first_of_twelve_months(last)
    if first > last:
        raise refusal("?from", f"It is after the last month, which is {last:%Y-%m}.")
    return answer(Page(store().query(overviews.indicators, entry_filter(), first, last), None))


def _open(kind: str) -> Response:
    return answer(store().query(overviews.open_page, kind, entry_filter(), paging()))


list_open_bypasses, list_open_failures = partial(_open, "bypass"), partial(_open, "failure")
