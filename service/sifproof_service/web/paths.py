"""Lets a tag with a slash in it be one step of a path."""

from collections.abc import Iterable
from urllib.parse import quote, unquote, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix
from werkzeug.routing import BaseConverter


class SegmentConverter(BaseConverter):
    regex = "[^/\x00]+"
    part_isolating = True

    def to_python(self, value: str) -> str:
        return unquote(value)

    def to_url(self, value: str) -> str:
        return quote(value, safe="")


def keep_escaped_slashes(application: WSGIApplication, trusted_proxies: int) -> WSGIApplication:
    """A WSGI server decodes %2F before routing. This routes on the raw path, where only / and % stay escaped."""
    if trusted_proxies:
        application = ProxyFix(application, x_for=trusted_proxies, x_proto=trusted_proxies, x_host=trusted_proxies)

    def escaped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        raw = environ.get("RAW_URI", "").partition("?")[0]
        if "%" in raw:
            steps = (
                unquote(step, "latin-1") for step in (raw if raw.startswith("/") else urlsplit(raw).path).split("/")
            )
            environ["PATH_INFO"] = "/".join(step.replace("%", "%25").replace("/", "%2F") for step in steps)
        return application(environ, start_response)

    return escaped
