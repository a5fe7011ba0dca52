"""Wires the Flask application together."""

import logging
import re
import time
import uuid
from functools import partial

from flask import Flask, Response, g, request

from sifproof_service import pages
from sifproof_service.api import routing
from sifproof_service.web import errors
from sifproof_service.web.context import Service, issuer_of
from sifproof_service.web.lingering import discard_body
from sifproof_service.web.paths import SegmentConverter, keep_escaped_slashes
from sifproof_service.web.rate_limit import RateLimit
from sifproof_service.web.waiting import Waiters
from sifproof_store.monitoring import logs
from sifproof_store.monitoring.metrics import REQUEST_SECONDS
from sifproof_store.store import Store

log = logging.getLogger("sifproof.requests")

_USABLE_REQUEST_ID = re.compile(r"[\w.-]{1,100}", re.ASCII)


def create_app(store: Store, loopback: bool) -> Flask:
    """`loopback` says that only this machine can reach it, which is what allows serving without tokens."""
    app = Flask(__name__)
    app.extensions["sifproof"] = Service(store, Waiters(store), RateLimit(store), loopback, issuer_of(store.settings))
    app.url_map.converters["default"] = SegmentConverter
    app.url_map.merge_slashes = False
    app.wsgi_app = keep_escaped_slashes(app.wsgi_app, store.settings)  # type: ignore[assignment]
    app.before_request(_begin)
    app.after_request(_finish)
    errors.register(app)
    routing.add_routes(app)
    pages.register(app)
    return app


def _begin() -> None:
    g.started = time.perf_counter()
    given = request.environ.get("HTTP_X_REQUEST_ID", "")
    logs.request_id.set(given if _USABLE_REQUEST_ID.fullmatch(given) else uuid.uuid4().hex)
    logs.job_id.set(None)
    logs.caller.set(None)


def _finish(response: Response) -> Response:
    seconds, operation, status = time.perf_counter() - g.started, request.endpoint or "unknown", response.status_code
    response.headers.add("X-Request-Id", logs.request_id.get() or "")
    response.headers.add("X-Content-Type-Options", "nosniff")
    if status == 413:
        response.call_on_close(partial(discard_body, request.environ))
    REQUEST_SECONDS.labels(operation, status).observe(seconds)
    details = {"method": request.method, "path": request.path, "status": status, "seconds": round(seconds, 4)}
    details["address"] = request.remote_addr
    log.log(logging.DEBUG if operation in routing.PROBES else logging.INFO, "Request", extra=details)
    return response
