"""Every error as an RFC 9457 problem."""

import logging
from dataclasses import dataclass, field
from http import HTTPStatus

from flask import Flask, Response
from werkzeug.exceptions import HTTPException, NotFound

from sifproof.document.parsing import UnreadableJson
from sifproof.errors import Fault, InvalidInput
from sifproof_store import errors, logs
from sifproof_store.database import UNAVAILABLE
from sifproof_store.encoding import to_json

log = logging.getLogger(__name__)

_RETRY_SECONDS = "5"
_STATUS_OF = {
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.Retired: 410,
    errors.StaleRevision: 412,
    errors.Overloaded: 429,
}


@dataclass(frozen=True)
class Problem:
    status: int
    detail: str
    faults: tuple[Fault, ...] = ()
    headers: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return HTTPStatus(self.status).phrase


def problem_of(error: Exception) -> Problem:
    if isinstance(error, InvalidInput):
        more = f" (And {len(error.faults) - 1} more: see `errors`.)" if len(error.faults) > 1 else ""
        return Problem(400 if isinstance(error, UnreadableJson) else 422, f"{error.faults[0]}{more}", error.faults)
    if isinstance(error, errors.Refused):
        headers = {"Retry-After": _RETRY_SECONDS} if isinstance(error, errors.Overloaded) else {}
        return Problem(_STATUS_OF[type(error)], str(error), headers=headers)
    if isinstance(error, HTTPException):
        detail = str(error.description)
        if detail == NotFound.description:
            detail = "There is no such route; /docs lists them. In a tag or an id, write a slash as %2F."
        return Problem(error.code or 500, detail, headers={k: v for k, v in error.get_headers() if k != "Content-Type"})
    if isinstance(error, UNAVAILABLE):
        log.warning("The database is unavailable", extra={"cause": str(error)[:200]})
        detail = "The database is unavailable, busy or full. Nothing was half written: send the request again."
        return Problem(503, detail, headers={"Retry-After": _RETRY_SECONDS})
    log.error("A request raised an error", exc_info=error)
    return Problem(500, "A fault in sifproof. The log has the details under this request's id.")


def register(app: Flask) -> None:
    app.register_error_handler(Exception, _respond)


def problem_json(problem: Problem) -> bytes:
    body: dict[str, object] = {"type": "about:blank", "title": problem.title, "status": problem.status}
    body["detail"] = problem.detail
    if request_id := logs.request_id.get():
        body["request_id"] = request_id
    if problem.faults:
        body["errors"] = [fault.as_json() for fault in problem.faults]
    return to_json(body).encode(errors="replace")


def _respond(error: Exception) -> Response:
    problem = problem_of(error)
    return Response(problem_json(problem), problem.status, problem.headers, content_type="application/problem+json")
