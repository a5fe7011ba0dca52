"""Builds the routes from openapi.yaml, so that paths, scopes and parameters are stated once."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from flask import Flask, Response, g, request

from sifproof.document.spec import at, problems_against, spec
from sifproof.errors import InputProblem, pointer_to, refuse_any
from sifproof.wording import nearest
from sifproof_service.api import (
    computations,
    equipment,
    jobs,
    monitoring,
    plant,
    proposals,
    protection,
    register,
    sources,
    verdicts,
    webhooks,
)
from sifproof_service.web import access
from sifproof_service.web.context import service
from sifproof_store.errors import NotFound

PROBES = ("get_health", "get_readiness", "get_metrics")
_VIEWS = (
    computations,
    equipment,
    jobs,
    monitoring,
    plant,
    proposals,
    protection,
    register,
    sources,
    verdicts,
    webhooks,
)


@dataclass(frozen=True)
class _Parameter:
    schema_pointer: str
    schema: dict[str, Any]

    def read(self, texts: list[str], place: str, problems: list[InputProblem]) -> Any:
        listed = self.schema.get("type") == "array"
        if len(texts) > 1 and not listed:
            problems.append(InputProblem(place, "It is given more than once. Keep one."))
        if any("\x00" in text for text in texts):
            problems.append(InputProblem(place, "The text holds a NUL. Remove it."))
        value: Any = texts if listed else texts[0]
        if self.schema.get("type") == "integer" and re.fullmatch(r"-?[0-9]{1,18}", value):
            value = int(value)
        elif self.schema.get("type") == "number" and re.fullmatch(
            r"-?[0-9]{1,18}(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?", value
        ):
            value = float(value)
        elif self.schema.get("type") == "boolean":
            value = {"true": True, "false": False}.get(value.lower(), value)
        if self.schema != {"type": "string"}:
            problems += [
                InputProblem(place, problem.detail) for problem in problems_against(self.schema_pointer, value)
            ]
        return value


def add_routes(app: Flask) -> None:
    for path, methods in spec()["paths"].items():
        for method, operation in methods.items():
            name = operation["operationId"]
            (view,) = (getattr(module, name) for module in _VIEWS if hasattr(module, name))
            guarded = _guarded(view, operation, pointer_to("paths", path, method))
            app.add_url_rule(re.sub(r"\{(\w+)\}", r"<\1>", path), name, guarded, methods=[method])
    monitoring.register_docs_files(app)


def _guarded(view: Callable[..., Response], operation: dict[str, Any], pointer: str) -> Callable[..., Response]:
    """A view takes its path parameters in order. It finds the query in `g.query`, and the caller in `g.caller`."""
    scope = operation["security"][0]["token"][0] if operation["security"] else None
    in_path, in_query = dict(_parameters(pointer, "path")), dict(_parameters(pointer, "query"))
    defaults = {name: parameter.schema.get("default") for name, parameter in in_query.items()}

    def guarded(**steps: str) -> Response:
        serving = service()
        access.refuse_strangers(serving)
        if scope:
            g.caller = access.bearer(serving)
            access.admit(serving, g.caller, scope)
        problems: list[InputProblem] = []
        arguments = [parameter.read([steps[name]], name, problems) for name, parameter in in_path.items()]
        if problems:
            raise NotFound(f"There is nothing at this path. {problems[0]}")
        g.query = defaults | _query(in_query) if scope or in_query else {}
        return view(*arguments)

    return guarded


def _query(known: dict[str, _Parameter]) -> dict[str, Any]:
    """A mistyped filter is refused, since ignoring it would give a list that looks right."""
    problems: list[InputProblem] = []
    values = {}
    for name, texts in request.args.lists() if request.query_string else ():
        if name in known:
            values[name] = known[name].read(texts, f"?{name}", problems)
        else:
            problems.append(InputProblem(f"?{name}", f"Unknown query parameter. {nearest(name, known)}"))
    refuse_any(problems)
    return values


def _parameters(operation_pointer: str, place: str) -> Iterator[tuple[str, _Parameter]]:
    for index, listed in enumerate(at(operation_pointer).get("parameters", [])):
        pointer = listed.get("$ref", f"{operation_pointer}/parameters/{index}").lstrip("#")
        if (parameter := at(pointer))["in"] == place:
            yield parameter["name"], _Parameter(f"{pointer}/schema", parameter["schema"])
