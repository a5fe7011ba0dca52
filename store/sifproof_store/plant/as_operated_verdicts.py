"""As-operated verdicts, and the tests that are due."""

import json
import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, cast

from sqlalchemy import Connection, bindparam, delete, select, update

from sifproof.errors import InvalidInput
from sifproof.json_types import AsOperated, DueTest
from sifproof.plant.as_operated import as_operated, is_expiring
from sifproof.plant.records import time_text
from sifproof.plant.tags import tag_key
from sifproof.verification import check
from sifproof_store import events
from sifproof_store.encoding import seconds, to_json
from sifproof_store.infrastructure.database import insert_all
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.json_types import AsOperatedError
from sifproof_store.paging import Page, Paging, page
from sifproof_store.plant.sif_records import SifRecords
from sifproof_store.register.entries import Filter
from sifproof_store.register.inputs import still_latest
from sifproof_store.register.verdict_queries import today
from sifproof_store.store import Transaction
from sifproof_store.tables import entries, sif_states, tests_due
from sifproof_store.work.jobs import Outcome
from sifproof_store.work.runs import SifGeneration


def judged(sif: SifRecords, now: datetime, settings: Settings) -> AsOperated | AsOperatedError:
    # It stays current through one missed refresh, unless the clock changes it sooner.
    look_ahead = 2 * settings.as_operated_seconds / 3600
    try:
        return as_operated(check(sif.inputs.document, sif.inputs.devices), sif.records, now, sif.context, look_ahead)
    except InvalidInput as error:
        return failed(Outcome.failed("invalid", str(error), error.problems))


def failed(failure: Outcome) -> AsOperatedError:
    return {"as_of": time_text(datetime.now(UTC)), "error": json.loads(failure.error or "null")}


def status_of(result: AsOperated | AsOperatedError) -> str:
    return cast(AsOperated, result)["verdict"]["status"] if "verdict" in result else "error"


def store_results(
    transaction: Transaction, wanted: Sequence[SifGeneration], computed: Mapping[str, AsOperated | AsOperatedError]
) -> None:
    """Store those that are still the latest, and emit their events. Each event comes once for each occasion."""
    connection = transaction.connection
    numbers = still_latest(connection, sif_states.c.as_operated_input_generation, wanted)
    states, happened, listed = [], list[tuple[str, dict[str, Any]]](), {}
    for row in connection.execute(
        select(sif_states).where(sif_states.c.tag.in_(computed.keys() & numbers.keys()))
    ).all():
        tag, result = row.tag, computed[row.tag]
        as_of, until = seconds(result["as_of"]) or 0.0, seconds(cast(AsOperated, result).get("valid_until"))
        if row.as_operated_generation == numbers[tag] and as_of < (row.as_operated_at or 0):
            continue  # a later refresh has overtaken it
        status, announced = status_of(result), json.loads(row.as_operated_announced or "[]")
        if status != row.as_operated_status:
            figures = {key: result.get(key) for key in ("pfd_avg", "pfh", "expires_on")}
            happened.append(
                ("as_operated.changed", {"tag": tag, "status": status, "previous": row.as_operated_status, **figures})
            )
        # A SIF that cannot be computed keeps its last list: its tests are still due.
        if status != "error":
            conditions = _conditions(tag, cast(AsOperated, result))
            happened += [event for name, event in conditions.items() if name not in announced]
            announced, listed[tag] = list(conditions), cast(AsOperated, result)["tests"]
        state = {"sif": tag, "as_operated_generation": numbers[tag], "as_operated_status": status}
        state |= {"as_operated": to_json(result), "as_operated_announced": to_json(announced), "as_operated_at": as_of}
        due_at = min(until or math.inf, transaction.now + transaction.settings.as_operated_seconds)
        states.append(state | {"as_operated_until": until, "as_operated_due_at": due_at})
    if states:
        connection.execute(update(sif_states).where(sif_states.c.tag == bindparam("sif")), states)
    connection.execute(delete(tests_due).where(tests_due.c.sif_tag.in_(listed)))
    rows = (
        {
            "sif_tag": tag,
            "position": at,
            "due_on": test["due_on"],
            "key": tag_key(test["tag"]),
            "document": to_json(test),
        }
        for tag, tests in listed.items()
        for at, test in enumerate(tests)
    )
    insert_all(connection, tests_due, rows)
    events.emit(transaction, happened)


def _conditions(tag: str, result: AsOperated) -> dict[str, tuple[str, dict[str, Any]]]:
    """The event of each condition that holds, under a name that stays the same for as long as it does."""
    conditions: dict[str, tuple[str, dict[str, Any]]] = {
        f"{test['type']} {test['due_on']} {test['name']}": (
            "test.overdue",
            {**test, "tag": tag, "equipment": test["tag"]},
        )
        for test in result["tests"]
        if test["overdue"]
    }
    if is_expiring(result):
        conditions["expiring"] = "as_operated.expiring", {"tag": tag, "expires_on": result["expires_on"]}
    return conditions


def due(connection: Connection, chosen: Filter, until: str | None, paging: Paging) -> Page[DueTest]:
    query = select(tests_due).join(entries, (entries.c.kind == "sif") & (entries.c.id == tests_due.c.sif_tag))
    query = query.where(*chosen.conditions(), *([tests_due.c.due_on <= until] if until else []))
    rows = page(connection, query, [tests_due.c.due_on, tests_due.c.sif_tag, tests_due.c.position], paging)
    items: list[DueTest] = [{"sif": row.sif_tag} | json.loads(row.document) for row in rows.items]
    return Page([item | {"overdue": item["overdue"] or item["due_on"] < today()} for item in items], rows.next)
