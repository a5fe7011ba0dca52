"""Errors as pages."""

from flask import Response, render_template, request
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import MethodNotAllowed, NotFound

from sifproof_service.pages.routing import blueprint, with_policy
from sifproof_service.web.errors import http_problem
from sifproof_store.monitoring import logs


@blueprint.errorhandler(Exception)
def error_page(error: Exception) -> Response:
    problem = http_problem(error)
    body = render_template("error.html", problem=problem, request_id=logs.request_id.get())
    return Response(body, problem.status, problem.headers)


def unrouted() -> AnyResponse | None:
    """A browser that strays outside the API gets a page. Every other client gets the API's problem."""
    error = request.routing_exception
    if error is None or request.path.split("/")[1] == "v1" or "text/html" not in request.headers.get("Accept", ""):
        return None
    if isinstance(error, MethodNotAllowed):
        return with_policy(error_page(error))
    return with_policy(error_page(NotFound("There is no page at this address. In a tag, write a slash as %2F.")))
