"""Web pages for the engineer, rendered on the server."""

from flask import Flask
from jinja2 import StrictUndefined

from sifproof_service.pages import (
    design_editor,
    device_editor,
    devices,
    dossiers,
    editor,
    equipment,
    errors,
    forms,
    notation,
    overviews,
    plant,
    proposals,
    recording,
    records,
    sifs,
    sign_in,
    sources,
    spreadsheets,
    studies,
    unknown_tags,
)
from sifproof_service.pages.routing import blueprint
from sifproof_store.register import verdict_queries

# Importing a module puts its views on the blueprint.


def register(app: Flask) -> None:
    app.jinja_options = {
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "finalize": notation.shown,
    }
    app.jinja_env.filters.update(notation.FILTERS)
    app.jinja_env.globals.update(form_token=forms.token, link_with=forms.link_with, STATUS_WORDS=notation.STATUS_WORDS)
    app.jinja_env.globals.update(RECORD_PROBLEMS=notation.RECORD_PROBLEMS, RECORD_DOUBTS=notation.RECORD_DOUBTS)
    app.jinja_env.globals.update(STATE_WORDS=notation.STATE_WORDS, UNPROTECTED=verdict_queries.UNPROTECTED)
    app.before_request(errors.unrouted)
    app.register_blueprint(blueprint)
