"""Trades a token for a session cookie, which opens the pages and not the API."""

import re

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from sifproof_service.pages import forms
from sifproof_service.pages.routing import page, see_other
from sifproof_service.web import access
from sifproof_service.web.context import service, store
from sifproof_store import tokens

# Browsers read //host and /\host as another site, and drop tabs and line ends before they look.
_OWN_PATH = re.compile(r"/(?!/)[!-\[\]-~]*")


@page("/sign-in", None)
def sign_in_form() -> ResponseReturnValue:
    if not access.tokens_in_force(service()):
        return see_other(_destination())
    return render_template("sign_in.html", destination=_destination(), refused=False)


@page("/sign-in", None, "POST")
def sign_in() -> ResponseReturnValue:
    token = request.form.get("token", "").strip()
    if tokens.caller_of_token(store().database, token) is None:
        return render_template("sign_in.html", destination=_destination(), refused=True), 403
    with store().write() as transaction:
        tokens.close_session(transaction, request.cookies.get(forms.SESSION_COOKIE, ""))
        session = tokens.open_session(transaction, token)
    return forms.set_cookie(see_other(_destination()), forms.SESSION_COOKIE, session, tokens.SESSION_SECONDS)


@page("/sign-out", None, "POST")
def sign_out() -> ResponseReturnValue:
    if session := request.cookies.get(forms.SESSION_COOKIE):
        with store().write() as transaction:
            tokens.close_session(transaction, session)
    return forms.set_cookie(see_other(url_for("pages.sign_in_form")), forms.SESSION_COOKIE, "", 0)


def _destination() -> str:
    wanted = request.values.get("next", "")
    ours = _OWN_PATH.fullmatch(wanted) and wanted.startswith(f"{request.script_root}/")
    return wanted if ours else url_for("pages.plant")
