"""Trades a token, or a sign-in with the OpenID Connect issuer, for a session cookie, which opens only the pages."""

import hmac
import re
from typing import TYPE_CHECKING
from urllib.parse import parse_qsl, urlencode

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response
from werkzeug.exceptions import Unauthorized

from sifproof_service.pages import forms
from sifproof_service.pages.routing import page, see_other
from sifproof_service.web import access
from sifproof_service.web.context import service, store
from sifproof_store import tokens
from sifproof_store.errors import NotFound

if TYPE_CHECKING:
    from sifproof_service.web.oidc import Issuer

_FLOW_COOKIE, _FLOW_SECONDS = "sifproof_sign_in", 600
_FLOW_KEYS = {"state", "nonce", "code_verifier", "next"}
# Browsers read //host and /\host as another site, and drop tabs and line ends before they look.
_OWN_PATH = re.compile(r"/(?!/)[!-\[\]-~]*")


@page("/sign-in", None)
def sign_in_form() -> ResponseReturnValue:
    if not access.tokens_in_force(service()):
        return see_other(_destination())
    return _form(_destination())


@page("/sign-in", None, "POST")
def sign_in() -> ResponseReturnValue:
    token = request.form.get("token", "").strip()
    if tokens.caller_of_token(store().database, token) is None:
        return _form(_destination(), "The token is unknown, expired or revoked."), 403
    return _signed_in(token, _destination())


@page("/sign-in/oidc", None)
def sign_in_with_issuer() -> ResponseReturnValue:
    url, flow = _issuer().begin(url_for("pages.back_from_issuer", _external=True))
    # The browser keeps the flow's secrets, so any API process can finish it.
    return forms.set_cookie(see_other(url), _FLOW_COOKIE, urlencode(flow | {"next": _destination()}), _FLOW_SECONDS)


@page("/sign-in/callback", None)
def back_from_issuer() -> ResponseReturnValue:
    flow = dict(parse_qsl(request.cookies.get(_FLOW_COOKIE, "")))
    destination = _destination(flow.get("next", ""))
    try:
        if flow.keys() != _FLOW_KEYS or not hmac.compare_digest(
            flow["state"].encode(), request.args.get("state", "-").encode()
        ):
            raise Unauthorized("The sign-in took too long, or was begun in another browser. Try again.")
        if "code" not in request.args:
            raise Unauthorized(f"The issuer did not sign you in: {request.args.get('error', 'no cause given')[:100]}.")
        person = _issuer().finish(url_for("pages.back_from_issuer", _external=True), request.args["code"], flow)
    except Unauthorized as error:
        return _form(destination, error.description), 403
    return forms.set_cookie(_signed_in(person, destination), _FLOW_COOKIE, "", 0)


@page("/sign-out", None, "POST")
def sign_out() -> ResponseReturnValue:
    if session := request.cookies.get(forms.SESSION_COOKIE):
        with store().write() as transaction:
            tokens.close_session(transaction, session)
    return forms.set_cookie(see_other(url_for("pages.sign_in_form")), forms.SESSION_COOKIE, "", 0)


def _form(destination: str, refusal: str = "") -> str:
    return render_template("sign_in.html", destination=destination, refusal=refusal, has_issuer=bool(service().issuer))


def _issuer() -> "Issuer":
    if (issuer := service().issuer) is None:
        raise NotFound("No OpenID Connect issuer is set. Sign in with a token.")
    return issuer


def _signed_in(holder: str | tokens.Caller, destination: str) -> Response:
    with store().write() as transaction:
        tokens.close_session(transaction, request.cookies.get(forms.SESSION_COOKIE, ""))
        session = tokens.open_session(transaction, holder)
    return forms.set_cookie(see_other(destination), forms.SESSION_COOKIE, session, tokens.SESSION_SECONDS)


def _destination(wanted: str = "") -> str:
    wanted = wanted or request.values.get("next", "")
    ours = _OWN_PATH.fullmatch(wanted) and wanted.startswith(f"{request.script_root}/")
    return wanted if ours else url_for("pages.plant")
