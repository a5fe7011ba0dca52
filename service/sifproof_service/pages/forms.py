"""Reading forms and queries, and refusing the forms of other sites."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Collection
from typing import Any
from urllib.parse import urlencode, urlsplit

from flask import after_this_request, g, request
from werkzeug import Response
from werkzeug.exceptions import Forbidden, RequestEntityTooLarge

from sifproof.errors import refusal
from sifproof.wording import nearest, quoted
from sifproof_service.web.context import store
from sifproof_store.paging import Paging
from sifproof_store.register.entries import Attribution, Filter

SESSION_COOKIE, _FORM_COOKIE = "sifproof_session", "sifproof_form"
LONGEST_REASON, ROWS_PER_PAGE = 500, 50

_BYTES_BEFORE_SIGN_IN = 32_000


def set_cookie(response: Response, name: str, value: str, seconds: int | None = None) -> Response:
    # The Origin tells of https even behind a proxy whose headers are not trusted.
    secure = request.is_secure or (request.origin or "").startswith("https:")
    response.set_cookie(
        name, value, seconds, path=request.script_root or "/", secure=secure, httponly=True, samesite="Lax"
    )
    return response


def token() -> str:
    """What a form must send back. It follows from the browser's own cookies, so any process can check it."""
    if "form_secret" not in g:
        g.form_secret = request.cookies.get(_FORM_COOKIE)
        if not g.form_secret:
            g.form_secret = secrets.token_urlsafe(32)
            after_this_request(lambda response: set_cookie(response, _FORM_COOKIE, g.form_secret))
    return hashlib.sha256(f"form {g.form_secret} {request.cookies.get(SESSION_COOKIE, '')}".encode()).hexdigest()


def admit(signed_in: bool) -> None:
    """Read a posted form, if it is one of ours. The token alone would not do: all ports of a host share cookies."""
    if not _from_this_site():
        raise Forbidden("The form was sent from another site, so nothing was done.")
    settings = store().settings
    most = settings.max_body_bytes if signed_in else min(settings.max_body_bytes, _BYTES_BEFORE_SIGN_IN)
    request.max_content_length = request.max_form_memory_size = most
    try:
        sent = request.form.get("form_token", "")
    except RequestEntityTooLarge:
        if most < settings.max_body_bytes:
            raise
        raise RequestEntityTooLarge(settings.past_limit("max_body_bytes", "bytes in the form and its file")) from None
    if not hmac.compare_digest(sent.encode(), token().encode()):
        raise Forbidden("The form is out of date, or cookies are blocked. Nothing was done: open its page again.")


def text(name: str, longest: int = 400) -> str:
    """A field of the form or the query, or "" if it is not given."""
    value = request.values.get(name, "").strip()
    if len(value) > longest or "\x00" in value:
        raise refusal(name, f"Must have at most {longest} characters, and no NUL.")
    return value


def choice(name: str, allowed: Collection[str]) -> str:
    """A mistyped filter is refused, since ignoring it would give a list that looks right."""
    if (value := text(name)) and value not in allowed:
        raise refusal(name, f"{quoted(value)} is not a choice here. {nearest(value, allowed)}")
    return value


def number(name: str) -> int:
    """0 if it is not given."""
    if not re.fullmatch("[0-9]{0,9}", value := text(name)):
        raise refusal(name, f"Must be a whole number, not {quoted(value)}.")
    return int(value or 0)


def paging(limit: int = ROWS_PER_PAGE) -> Paging:
    return Paging(text("after", 2000) or None, limit)


def label() -> str:
    """As `name=value`, or "" if it is not given."""
    if (given := text("label")) and "=" not in given:
        raise refusal("label", "Write a label as `name=value`.")
    return given


def label_filter() -> Filter:
    name, equals, value = label().partition("=")
    return Filter([(name, value)] if equals else [])


def attribution() -> Attribution:
    return Attribution(g.caller.name, text("reason", LONGEST_REASON) or None, g.caller.identity)


def lines(name: str) -> list[str]:
    """The distinct lines of a text area."""
    return list(dict.fromkeys(filter(None, map(str.strip, text(name, 1_000_000).splitlines()))))


def uploaded() -> tuple[str, bytes] | None:
    """The name and content of the form's file, if one was chosen."""
    file = request.files.get("file")
    return (file.filename.replace("\x00", "")[-200:], file.read()) if file and file.filename else None


def link_with(**changes: Any) -> str:
    """This page's query with some values changed, or removed by None."""
    query = request.args.to_dict() | changes
    return "?" + urlencode({name: value for name, value in query.items() if value})


def _from_this_site() -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site in ("same-origin", "none")
    try:
        return request.origin is None or urlsplit(request.origin).netloc.lower() == request.host.lower()
    except ValueError:
        return False
