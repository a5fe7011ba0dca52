"""As-operated verdicts, and the tests that are due."""

import json
from collections.abc import Mapping, Sequence
from typing import cast

from sqlalchemy import Connection, bindparam, delete, select, update

from sifproof.json_types import AsOperated, DueTest
from sifproof_store import events
from sifproof_store.encoding import to_json
from sifproof_store.infrastructure.database import insert_all
from sifproof_store.json_types import AsOperatedError
from sifproof_store.paging import Page, Paging, page
from sifproof_store.register.entries import Filter
from sifproof_store.register.inputs import still_latest
from sifproof_store.register.verdict_queries import today
from sifproof_store.store import Transaction
from sifproof_store.tables import entries, sif_states, tests_due
from sifproof_store.work.runs import SifGeneration


def store_results(
    transaction: Transaction, wanted: Sequence[SifGeneration], computed: Mapping[str, AsOperated | AsOperatedError]
) -> None:
    connection = transaction.connection
    numbers = still_latest(connection, sif_states.c.as_operated_input_generation, wanted)
    computed = {tag: result for tag, result in computed.items() if tag in numbers}
    if not computed:
        return
    last = select(sif_states.c.tag, sif_states.c.as_operated_status).where(sif_states.c.tag.in_(computed))
    previous = dict(connection.execute(last).all())
    states, happened = [], []
    for tag, result in computed.items():
        status = "error" if (verdict := cast(AsOperated, result).get("verdict")) is None else verdict["status"]
        states.append(
            {
                "sif": tag,
                "as_operated_generation": numbers[tag],
                "as_operated_status": status,
                "as_operated": to_json(result),
            }
        )
        if status != previous[tag]:
            figures = {key: result.get(key) for key in ("pfd_avg", "pfh", "expires_on")}
            happened.append(
                ("as_operated.changed", {"tag": tag, "status": status, "previous": previous[tag], **figures})
            )
    connection.execute(
        update(sif_states).where(sif_states.c.tag == bindparam("sif")).values(as_operated_at=transaction.now), states
    )
    # A SIF that cannot be computed keeps its last list: its tests are still due.
    listed = {tag: cast(AsOperated, result)["tests"] for tag, result in computed.items() if "tests" in result}
    connection.execute(delete(tests_due).where(tests_due.c.sif_tag.in_(listed)))
    rows = (
        {"sif_tag": tag, "position": position, "due_on": test["due_on"], "document": to_json(test)}
        for tag, tests in listed.items()
        for position, test in enumerate(tests)
    )
    insert_all(connection, tests_due, rows)
    events.emit(transaction, happened)


def due(connection: Connection, chosen: Filter, until: str | None, paging: Paging) -> Page[DueTest]:
    query = select(tests_due).join(entries, (entries.c.kind == "sif") & (entries.c.id == tests_due.c.sif_tag))
    query = query.where(*chosen.conditions(), *([tests_due.c.due_on <= until] if until else []))
    rows = page(connection, query, [tests_due.c.due_on, tests_due.c.sif_tag, tests_due.c.position], paging)
    items: list[DueTest] = [{"sif": row.sif_tag} | json.loads(row.document) for row in rows.items]
    return Page([item | {"overdue": item["overdue"] or item["due_on"] < today()} for item in items], rows.next)
