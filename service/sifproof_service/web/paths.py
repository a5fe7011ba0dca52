"""The path of a request: under the service's base path, and with a tag's slash kept inside one step."""

from collections.abc import Iterable
from urllib.parse import quote, unquote, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix
from werkzeug.routing import BaseConverter

from sifproof_store.infrastructure.settings import BASE_PATH, Settings


class SegmentConverter(BaseConverter):
    regex = "[^/\x00]+"
    part_isolating = True

    def to_python(self, value: str) -> str:
        return unquote(value)

    def to_url(self, value: str) -> str:
        return quote(value, safe="")


def keep_escaped_slashes(application: WSGIApplication, settings: Settings) -> WSGIApplication:
    """A WSGI server decodes %2F before routing. This routes on the raw path, where only / and % stay escaped."""
    if trusted_proxies := settings.trusted_proxies:
        application = ProxyFix(application, x_for=trusted_proxies, x_proto=trusted_proxies, x_host=trusted_proxies)

    def escaped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        raw = environ.get("RAW_URI", "").partition("?")[0]
        path = environ.get("SCRIPT_NAME", "") + environ.get("PATH_INFO", "")
        if "%" in raw:
            steps = (
                unquote(step, "latin-1") for step in (raw if raw.startswith("/") else urlsplit(raw).path).split("/")
            )
            path = "/".join(step.replace("%", "%25").replace("/", "%2F") for step in steps)
        base = _base_path(environ, settings)
        # A proxy may have taken the base off already, and a probe comes without it.
        inside = path.removeprefix(base) if f"{path}/".startswith(f"{base}/") else path
        environ["SCRIPT_NAME"], environ["PATH_INFO"] = base, inside or "/"
        return application(environ, start_response)

    return escaped


def _base_path(environ: WSGIEnvironment, settings: Settings) -> str:
    forwarded = environ.get("HTTP_X_FORWARDED_PREFIX") if settings.trusted_proxies else None
    base: str = settings.base_path or forwarded or environ.get("SCRIPT_NAME", "")
    return base.rstrip("/") if BASE_PATH.fullmatch(base) else ""
