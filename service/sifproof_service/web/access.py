"""Who may do what."""

from contextlib import suppress
from functools import lru_cache
from urllib.parse import urlsplit

from flask import request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from sifproof_service.web.context import Service
from sifproof_service.web.hosts import is_loopback
from sifproof_store import tokens
from sifproof_store.monitoring import logs
from sifproof_store.tokens import Caller

LOCAL = Caller(None, "local", "admin")


def tokens_in_force(service: Service) -> bool:
    if service.issuer:
        return True
    if service.loopback and not service.tokens_exist:
        service.tokens_exist = tokens.ever_created(service.store.database)
    return service.tokens_exist or not service.loopback


def refuse_strangers(service: Service) -> None:
    """Without tokens, a web page in the user's browser must not reach the service, by DNS rebinding or otherwise."""
    environ = request.environ
    if not _is_local(environ.get("HTTP_HOST", "localhost"), environ.get("HTTP_ORIGIN")) and not tokens_in_force(
        service
    ):
        raise Forbidden(
            "No token has been created, so only this machine is served: the Host must be a loopback name, and an "
            "Origin must be the service's own. Run `sifproof token create` to serve others."
        )


def bearer(service: Service) -> Caller:
    if not tokens_in_force(service):
        return LOCAL
    scheme, _, secret = request.environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    if service.issuer and scheme.lower() == "bearer" and "." in secret:
        return service.issuer.caller(secret.strip())
    caller = tokens.caller_of_token(service.store.database, secret.strip()) if scheme.lower() == "bearer" else None
    if caller is None:
        cause = "The token is unknown, expired or revoked." if secret else "Send a token as `Authorization: Bearer …`."
        raise Unauthorized(cause, www_authenticate=WWWAuthenticate("bearer"))
    return caller


def admit(service: Service, caller: Caller, scope: str) -> None:
    logs.caller.set(caller.name)
    if not caller.may(scope):
        raise Forbidden(f"This needs the scope `{scope}`, and you have `{caller.scope}`.")
    if caller.id is not None:
        service.rate_limit.admit(caller.id)


@lru_cache(maxsize=64)
def _is_local(host: str, origin: str | None) -> bool:
    with suppress(ValueError):
        same_origin = origin is None or urlsplit(origin).netloc.lower() == host.lower()
        return same_origin and "@" not in host and is_loopback(urlsplit(f"//{host}").hostname or "")
    return False
