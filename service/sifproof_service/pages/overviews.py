"""What is down in the plant now, and its monthly indicators."""

from datetime import UTC, datetime

from flask import render_template

from sifproof_service.pages import forms
from sifproof_service.pages.routing import page
from sifproof_service.web.context import store
from sifproof_store.plant import overviews


@page("/open-<any(bypasses, failures):kind>", "read")
def open_records(kind: str) -> str:
    label, record_type = forms.label(), "bypass" if kind == "bypasses" else "failure"
    found = store().query(overviews.open_page, record_type, forms.label_filter(), forms.paging())
    return render_template("open_records.html", kind=kind, label=label, found=found)


@page("/indicators", "read")
def indicators() -> str:
    label, last = forms.label(), datetime.now(UTC).date().replace(day=1)
    months = store().query(overviews.indicators, forms.label_filter(), overviews.first_of_twelve_months(last), last)
    return render_template("indicators.html", label=label, months=months)
