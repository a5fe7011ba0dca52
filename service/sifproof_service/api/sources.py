"""The sources' state. They are configured by the operator's file alone."""

from flask import Response

from sifproof_service.api.messages import answer
from sifproof_service.web.context import store
from sifproof_store.plant import source_runs, source_states


def list_sources() -> Response:
    return answer({"items": store().query(source_states.listed), "next": None})


def run_source(name: str) -> Response:
    return answer(source_runs.ask_for_run(store(), name))
