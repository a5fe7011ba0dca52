"""The maintenance records, and the history of their changes."""

from dataclasses import replace

from flask import render_template

from sifproof.plant import Record
from sifproof.wording import quoted
from sifproof_service.pages import forms, list_filters
from sifproof_service.pages.routing import page
from sifproof_service.selections import record_types
from sifproof_service.web.context import store
from sifproof_store.errors import NotFound
from sifproof_store.plant import records as stored
from sifproof_store.register.history import differences


@page("/records", "read")
def records() -> str:
    asked, types = list_filters.asked("records"), record_types()
    chosen = list_filters.selected("records", asked).records
    # People see the unclear rows without asking for them.
    found = store().query(stored.listed, replace(chosen, types=chosen.types or types), forms.paging())
    return render_template("records.html", asked=asked, types=types, found=found)


@page("/records/<record_id>", "read")
def record(record_id: str) -> str:
    with store().read() as connection:
        present = stored.assessed(
            connection, list(map(Record.stored, stored.documents(connection, [record_id]).values()))
        )
        changes = stored.history(connection, record_id, None, forms.paging())
    if not (present or changes.items):
        raise NotFound(f"There is no record {quoted(record_id)}, and never was.")
    return render_template("record.html", record_id=record_id, present=present, changes=changes, compare=differences)


@page("/record-changes", "read")
def record_changes() -> str:
    changes = store().query(stored.history, None, None, forms.paging())
    return render_template("record_changes.html", changes=changes, compare=differences)
