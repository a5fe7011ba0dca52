"""Health, metrics, and the API's own description."""

from importlib.resources import files

from flask import Blueprint, Flask, Response, g, request
from prometheus_client import CollectorRegistry, generate_latest

from sifproof.bundled import SPEC_PATH
from sifproof_service.api.messages import answer
from sifproof_service.web.context import store
from sifproof_store.infrastructure.queue import LANES
from sifproof_store.monitoring.gauges import Gauges, counted_metrics

# Swagger UI sets styles from its script, and draws its icons from data URLs.
_DOCS_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"


def get_health() -> Response:
    return answer({"status": "ok"})


def get_readiness() -> Response:
    workers = [store().cache.workers_alive(lane) for lane in LANES]
    present = {"database": store().database.answers(), "redis": None not in workers, "worker": 0 not in workers}
    missing = [part for part, there in present.items() if not there]
    status = "unavailable" if "database" in missing else "degraded" if missing else "ok"
    ready = present["database"] if g.query["needs"] == "database" else not missing
    return answer({"status": status, "missing": missing}, 200 if ready else 503)


def get_metrics() -> Response:
    gauges = CollectorRegistry(auto_describe=False)
    gauges.register(Gauges(store()))
    text = generate_latest(counted_metrics()) + generate_latest(gauges)
    return Response(text, content_type="text/plain; version=0.0.4; charset=utf-8")


def get_spec() -> Response:
    servers = f"servers: [{{url: '{request.script_root}'}}]\n" if request.script_root else ""
    return Response(SPEC_PATH.read_bytes() + servers.encode(), mimetype="application/yaml")


def get_docs() -> Response:
    page = (files("sifproof_service") / "static" / "docs.html").read_text("utf-8")
    page = page.replace('="/', f'="{request.script_root}/')
    return Response(page, mimetype="text/html", headers={"Content-Security-Policy": _DOCS_POLICY})


def register_docs_files(app: Flask) -> None:
    folder = str(files("flask_swagger_ui") / "dist")
    app.register_blueprint(Blueprint("swagger", __name__, static_folder=folder, static_url_path="/docs"))
