"""The plant: every SIF's verdict, the unprotected and the failing first."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from flask import render_template, request, url_for
from sqlalchemy import Connection

from sifproof.plant.protection import STATES
from sifproof_service.pages import forms, list_filters
from sifproof_service.pages.forms import ROWS_PER_PAGE
from sifproof_service.pages.routing import page
from sifproof_service.web.context import store
from sifproof_store.errors import NotFound, Retired
from sifproof_store.plant import equipment, field_rates, source_states
from sifproof_store.plant.records import count_unknown
from sifproof_store.proposals import proposals
from sifproof_store.register import entries, verdict_queries
from sifproof_store.register.verdict_queries import SifVerdict, VerdictFilter

# Each counts the SIFs of one filter, and leads to them.
_TILES = (
    ("Disabled", "fail", {"protection": "disabled"}),
    ("Protection unknown", "incomplete", {"protection": "unknown"}),
    ("Degraded", "incomplete", {"protection": "degraded"}),
    ("Fail by design", "fail", {"status": "fail"}),
    ("Fail as operated", "fail", {"as_operated": "fail"}),
    ("With overdue tests", "incomplete", {"overdue": "yes"}),
    ("Undecided", "incomplete", {"status": "undecided"}),
    ("Pass by design", "pass", {"status": "pass"}),
)


@dataclass(frozen=True)
class SifList:
    """One page of it."""

    rows: list[tuple[SifVerdict, dict[str, Any], int]]  # with the document and the number of overdue tests
    total: int
    not_current: int
    number: int
    last: int


@page("/", "read")
def plant() -> str:
    asked = list_filters.asked("verdicts")
    listed = sif_list(list_filters.selected("verdicts", asked).sifs)
    with store().read() as connection:
        tally, now = verdict_queries.tally(connection), verdict_queries.with_protection(connection, VerdictFilter())
        tiles = [_tile(connection, now, *tile, any_stale=bool(tally.stale)) for tile in _TILES]
        to_look_at = {
            "troubled_sources": source_states.troubled(connection),
            "unknown_records": count_unknown(connection),
            "open_proposals": proposals.count_open(connection),
            "conflicts": equipment.count_conflicts(connection),
            "rates_to_review": field_rates.to_review(connection),
        }
    return render_template(
        "plant.html",
        listed=listed,
        asked=asked,
        tiles=tiles,
        total=sum(tally.by_status.values()),
        stale=tally.stale,
        protection_states=STATES,
        **to_look_at,
        operated_statuses=list_filters.OPERATED_STATUSES,
    )


def sif_list(chosen: VerdictFilter) -> SifList:
    """The page that the query asks for, or the nearest one."""
    with store().read() as connection:
        chosen = verdict_queries.with_protection(connection, chosen)
        total = verdict_queries.count(connection, chosen)
        not_current = verdict_queries.count(connection, replace(chosen, current=False))
        last = max(math.ceil(total / ROWS_PER_PAGE), 1)
        number = min(max(forms.number("page"), 1), last)
        query = verdict_queries.overview(chosen).limit(ROWS_PER_PAGE).offset((number - 1) * ROWS_PER_PAGE)
        found = connection.execute(query).all()
        documents = entries.documents(connection, "sif", [row.tag for row in found])
    rows = []
    for row in found:
        # The overview does not tell whether the as-operated verdict is current, or all limits are assessed.
        with suppress(NotFound, Retired):
            rows.append((verdict_queries.of_sif(store(), row.tag), documents.get(row.tag, {}), row.overdue_tests))
    return SifList(rows, total, not_current, number, last)


def _tile(
    connection: Connection, now: VerdictFilter, label: str, tone: str, query: dict[str, Any], any_stale: bool
) -> dict[str, Any]:
    chosen = replace(list_filters.selected("verdicts", query).sifs, protection_state=now.protection_state)
    return {
        "label": label,
        "tone": tone,
        "count": verdict_queries.count(connection, chosen),
        "not_current": any_stale
        and not chosen.protection
        and verdict_queries.count(connection, replace(chosen, current=False)),
        "link": url_for("pages.plant", **query),
        "chosen": request.args.to_dict() == query,
    }
