"""Reading requests and writing answers, as every view does."""

import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any

from flask import Response, g, request
from werkzeug.exceptions import RequestEntityTooLarge, UnsupportedMediaType

from sifproof.document.loading import json_object
from sifproof.document.parsing import decode_json
from sifproof.document.spec import schema_problems
from sifproof.errors import refusal, refuse_any
from sifproof_service.web.context import store
from sifproof_store.encoding import serialised
from sifproof_store.paging import Paging
from sifproof_store.register.entries import Attribution, Filter

_WAIT = re.compile(r'(?:^|[,;\s])wait\s*=\s*"?([0-9]{1,9}(?:\.[0-9]+)?)', re.IGNORECASE)
# curl sends the second when it is told nothing.
_TAKEN_FOR_JSON = ("", "application/x-www-form-urlencoded")
_PIECE = 1 << 20
# A proxy that compresses an answer makes its ETag weak, or adds the coding. It still names the same revision.
_ETAG = re.compile(r'(?:^|,)\s*(?:W/)?"?([^",\s]+?)(?:-gzip|-br|-zstd|-deflate)?"?\s*(?=,|$)')
# With these, a name could break a line, or make the token's name after it read as something else.
_CONTROL_OR_DIRECTION = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u206f]")


def raw_body(limit: str = "max_body_bytes") -> bytes:
    if request.mimetype == "multipart/form-data" or request.content_encoding not in (None, "identity"):
        raise UnsupportedMediaType(
            "Send the file itself as the body, not packed or in a form: curl --data-binary @FILE."
        )
    settings = store().settings
    most, data = min(getattr(settings, limit), settings.max_body_bytes), bytearray()
    oversized = (request.content_length or 0) > most
    while not oversized and (piece := request.stream.read(_PIECE)):
        data += piece
        oversized = len(data) > most
    if oversized:
        named = limit if most == getattr(settings, limit) else "max_body_bytes"
        raise RequestEntityTooLarge(settings.past_limit(named, "bytes in the request's body"))
    return bytes(data)


def json_body(schema: str | None = None, limit: str = "max_document_bytes") -> dict[str, Any]:
    """A JSON object. Without `schema`, the caller checks it."""
    return _checked(_decoded(limit), schema)


def batch_body(schema: str, counts: str) -> dict[str, Any]:
    """An object of lists. Their items are counted before the slow work of checking them."""
    body, settings = _decoded("max_body_bytes"), store().settings
    lists = [value for value in body.values() if isinstance(value, list)] if isinstance(body, dict) else []
    if sum(map(len, lists)) > settings.max_batch_size:
        raise refusal("", settings.past_limit("max_batch_size", counts))
    return _checked(body, schema)


def _decoded(limit: str) -> Any:
    if not (request.is_json or request.mimetype in _TAKEN_FOR_JSON):
        raise UnsupportedMediaType("Send the body as `Content-Type: application/json`.")
    return decode_json(raw_body(limit))


def _checked(value: Any, schema: str | None) -> dict[str, Any]:
    body = json_object(value)
    refuse_any(schema_problems(schema, body) if schema else ())
    return body


def wait_seconds(default: float = 0) -> float:
    prefer = request.environ.get("HTTP_PREFER", "")
    asked = _WAIT.search(prefer)
    seconds = float(asked[1]) if asked else 0 if "respond-async" in prefer else default
    return seconds and min(seconds, store().settings.max_wait_seconds)


def paging() -> Paging:
    return Paging(g.query["after"] or None, g.query["limit"])


def entry_filter() -> Filter:
    labels = [(name, value) for name, _, value in (label.partition("=") for label in g.query["label"] or ())]
    return Filter(labels, g.query.get("external_id"), g.query.get("q"), g.query.get("tag"))


def attribution() -> Attribution:
    author = g.query.get("author")
    if found := _CONTROL_OR_DIRECTION.search(author or ""):
        raise refusal("?author", f"U+{ord(found[0]):04X} is a control or direction character. Remove it.")
    return Attribution(
        f"{author} (via {g.caller.name})" if author else g.caller.name, g.query.get("reason"), g.caller.identity
    )


@dataclass(frozen=True)
class _Preconditions(Container[int]):
    """The revisions that If-Match and If-None-Match allow together. Revision 0 is an entry that does not exist."""

    match: set[str] | None
    none_match: set[str]

    def __contains__(self, revision: object) -> bool:
        fitting = {"*", str(revision)} if revision else set()
        return (self.match is None or bool(fitting & self.match)) and not fitting & self.none_match


def expected_revisions() -> Container[int]:
    return _Preconditions(_etags("If-Match") if "If-Match" in request.headers else None, _etags("If-None-Match"))


def _etags(header: str) -> set[str]:
    return set(_ETAG.findall(request.headers.get(header, "")))


def answer(
    body: object, status: int = 200, etag: str | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    """`body` is made of JSON values, dataclasses and `StoredJson`."""
    sent = {**(headers or {}), "Cache-Control": "no-cache", **({"ETag": f'"{etag}"'} if etag else {})}
    conditional = "HTTP_IF_NONE_MATCH" in request.environ and request.method in ("GET", "HEAD")
    if etag and conditional and {etag, "*"} & _etags("If-None-Match"):
        return Response(status=304, headers=sent)
    return Response(serialised(body), status, sent, content_type="application/json")
