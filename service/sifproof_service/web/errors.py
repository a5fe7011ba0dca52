"""Every error as an RFC 9457 problem."""

import logging
from dataclasses import dataclass, field
from http import HTTPStatus

from flask import Flask, Response
from werkzeug.exceptions import HTTPException, NotFound

from sifproof.document.parsing import UnreadableJson
from sifproof.errors import InputProblem, InvalidInput
from sifproof_store import errors
from sifproof_store.encoding import to_json
from sifproof_store.infrastructure.database import UNAVAILABLE, is_untranslatable
from sifproof_store.monitoring import logs

log = logging.getLogger(__name__)

_RETRY_SECONDS = "5"
_STATUS_OF = {
    errors.NotAllowed: 403,
    errors.NeedsApproval: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.Retired: 410,
    errors.StaleRevision: 412,
    errors.Overloaded: 429,
}


@dataclass(frozen=True)
class HttpProblem:
    status: int
    detail: str
    problems: tuple[InputProblem, ...] = ()
    headers: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return HTTPStatus(self.status).phrase


def http_problem(error: Exception) -> HttpProblem:
    if isinstance(error, InvalidInput):
        more = f" (And {len(error.problems) - 1} more: see `errors`.)" if len(error.problems) > 1 else ""
        return HttpProblem(
            400 if isinstance(error, UnreadableJson) else 422, f"{error.problems[0]}{more}", error.problems
        )
    if isinstance(error, errors.Refused):
        headers = {"Retry-After": _RETRY_SECONDS} if isinstance(error, errors.Overloaded) else {}
        return HttpProblem(_STATUS_OF[type(error)], str(error), headers=headers)
    if isinstance(error, HTTPException):
        detail = str(error.description)
        if detail == NotFound.description:
            detail = "There is no such route; /docs lists them. In a tag or an id, write a slash as %2F."
        return HttpProblem(
            error.code or 500, detail, headers={k: v for k, v in error.get_headers() if k != "Content-Type"}
        )
    if is_untranslatable(error):
        cause = str(getattr(error, "orig", error)).splitlines()[0]
        detail = f"The database is not in UTF-8, and cannot hold some of this text: {cause}."
        return HttpProblem(422, detail, (InputProblem("", detail),))
    if isinstance(error, UNAVAILABLE):
        log.warning("The database is unavailable", extra={"cause": str(error)[:200]})
        detail = "The database is unavailable, busy or full. Nothing was half written: send the request again."
        return HttpProblem(503, detail, headers={"Retry-After": _RETRY_SECONDS})
    log.error("A request raised an error", exc_info=error)
    return HttpProblem(500, "A fault in sifproof. The log has the details under this request's id.")


def register(app: Flask) -> None:
    app.register_error_handler(Exception, _respond)


def problem_json(problem: HttpProblem) -> bytes:
    body: dict[str, object] = {"type": "about:blank", "title": problem.title, "status": problem.status}
    body["detail"] = problem.detail
    if request_id := logs.request_id.get():
        body["request_id"] = request_id
    if problem.problems:
        body["errors"] = [problem.as_json() for problem in problem.problems]
    return to_json(body).encode(errors="replace")


def _respond(error: Exception) -> Response:
    problem = http_problem(error)
    return Response(problem_json(problem), problem.status, problem.headers, content_type="application/problem+json")
