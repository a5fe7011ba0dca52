"""How a page is declared, and what every page requires and promises."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from sifproof_service.pages import forms
from sifproof_service.web import access
from sifproof_service.web.context import Service, service
from sifproof_store import tokens
from sifproof_store.tokens import Caller

View = Callable[..., ResponseReturnValue]

blueprint = Blueprint("pages", __name__, template_folder="templates")

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    # With `no-referrer`, browsers would hide the Origin of our own forms.
    "Referrer-Policy": "same-origin",
    # A page from the browser's cache could show a verdict that no longer holds.
    "Cache-Control": "no-store",
}


def page(rule: str, scope: str | None, method: str = "GET") -> Callable[[View], View]:
    """A view that needs `scope`, or no sign-in if that is None. It finds the caller in `g.caller`."""

    def declare(view: View) -> View:
        @wraps(view)
        def guarded(**steps: Any) -> ResponseReturnValue:
            serving = service()
            access.refuse_strangers(serving)
            if scope:
                g.caller = _caller(serving)
                if g.caller is None:
                    return see_other(url_for("pages.sign_in_form", next=_way_back(steps)))
                access.admit(serving, g.caller, scope)
            if method == "POST":
                forms.admit(signed_in=bool(scope))
            return view(**steps)

        blueprint.add_url_rule(rule, view_func=guarded, methods=[method])
        return view

    return declare


def see_other(location: str) -> Response:
    return redirect(location, 303)


@blueprint.after_request
def with_policy(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def _caller(serving: Service) -> Caller | None:
    if not access.tokens_in_force(serving):
        return access.LOCAL
    with serving.store.read() as connection:
        return tokens.caller_of_session(connection, request.cookies.get(forms.SESSION_COOKIE, ""))


def _way_back(steps: dict[str, Any]) -> str | None:
    if request.method == "POST":
        return None
    query = urlencode(list(request.args.items(multi=True)))
    return url_for(str(request.endpoint), **steps) + (query and f"?{query}")
