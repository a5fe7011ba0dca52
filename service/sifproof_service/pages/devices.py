"""Device types: their design data, their rate in the field, and the SIFs that use them."""

from flask import render_template, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Connection

from sifproof.errors import refusal
from sifproof.json_types import FieldRate
from sifproof_service.pages import forms, list_filters
from sifproof_service.pages.plant import sif_list
from sifproof_service.pages.proposals import made_or_proposed
from sifproof_service.pages.routing import page
from sifproof_service.web.context import store
from sifproof_store.errors import Conflict, StaleRevision
from sifproof_store.json_types import Difference
from sifproof_store.plant import field_rates
from sifproof_store.register import entries, history
from sifproof_store.register.devices import sifs_using
from sifproof_store.register.verdict_queries import VerdictFilter

_REVISIONS_PER_PAGE = 10


@page("/devices", "read")
def devices() -> str:
    asked, paging = list_filters.asked("devices"), forms.paging()
    with store().read() as connection:
        found = entries.listed(connection, "device", list_filters.selected("devices", asked).devices, paging)
        rows = [
            (row, field_rates.estimate(connection, row.id), len(sifs_using(connection, row.id))) for row in found.items
        ]
    return render_template("devices.html", rows=rows, next=found.next, asked=asked)


@page("/devices/<device_id>", "read")
def device(device_id: str) -> str:
    paging = forms.paging(_REVISIONS_PER_PAGE)
    with store().read() as connection:
        entry = entries.get(connection, "device", device_id, even_retired=True)
        rate = None if entry.retired else field_rates.estimate(connection, device_id)
        past = entries.history(connection, "device", device_id, paging)
        revisions = [(row, _differences(connection, row)) for row in past.items]
    return render_template(
        "device.html",
        device=entry,
        rate=rate,
        evidence=rate and _evidence(rate),
        revisions=revisions,
        next=past.next,
        listed=sif_list(VerdictFilter(device=device_id)),
    )


@page("/devices/<device_id>/field-rate", "write", "POST")
def accept_field_rate(device_id: str) -> ResponseReturnValue:
    with store().read() as connection:
        rate, revision = (
            field_rates.estimate(connection, device_id),
            entries.get(connection, "device", device_id).revision,
        )
    if _evidence(rate) != forms.text("evidence"):
        raise Conflict("The field data has changed since you saw the proposal. Open the device again.")
    if revision != forms.number("revision"):
        raise StaleRevision("The device has changed since you saw the proposal. Open it again.")
    body = {"field_rates": [{"id": device_id, "estimate": _seen_estimate()}]}
    return made_or_proposed(f"The field rate of {device_id}", body, url_for("pages.device", device_id=device_id))


def _seen_estimate() -> float:
    try:
        if 0 < (estimate := float(forms.text("estimate"))) < 1:
            return estimate
    except ValueError:
        pass
    raise refusal("estimate", "Must be the rate that the page showed. Open the device again.")


def _evidence(rate: FieldRate) -> str:
    """What a proposal rests on, apart from the hours, which grow by the second."""
    return f"{rate['comparison']} {rate['failures']} {rate['tags']}"


def _differences(connection: Connection, after: entries.Revision) -> list[Difference]:
    before = entries.revision(connection, "device", after.id, max(after.revision - 1, 1))
    return list(history.differences(before.document, after.document))
