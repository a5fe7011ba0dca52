"""How each source is doing."""

from flask import render_template

from sifproof_service.pages.routing import page
from sifproof_service.web.context import store
from sifproof_store.plant import source_states


@page("/sources", "read")
def sources() -> str:
    return render_template("sources.html", sources=store().query(source_states.listed))
