"""The maintenance records that count for nothing yet."""

from flask import render_template

from sifproof_service.pages import forms
from sifproof_service.pages.notation import RECORD_PROBLEMS
from sifproof_service.pages.plant import ROWS_PER_PAGE
from sifproof_service.pages.routing import page
from sifproof_service.web.context import store
from sifproof_store.paging import Paging
from sifproof_store.plant.records import RecordFilter, listed


@page("/records", "read")
def records() -> str:
    problem = forms.choice("problem", RECORD_PROBLEMS) or "unknown_tag"
    found = store().query(
        listed, RecordFilter(problem=problem), Paging(forms.text("after", 2000) or None, ROWS_PER_PAGE)
    )
    return render_template("records.html", problem=problem, rows=found.items, next=found.next)
