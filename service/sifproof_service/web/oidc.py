"""People from an OpenID Connect issuer: the code flow with PKCE for the pages, and its JWTs for the API."""

import logging
import secrets
import threading
import time
from collections import deque
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote_plus, urlsplit

import httpx
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from joserfc import jwt
from joserfc.errors import BadSignatureError, ClaimError, ExpiredTokenError, InvalidKeyIdError, JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, ServiceUnavailable, Unauthorized

from sifproof_service.web.hosts import is_loopback
from sifproof_store.infrastructure.settings import Settings, SetupError
from sifproof_store.tokens import PERSON, SCOPES, Caller

log = logging.getLogger(__name__)

# No `none`, and no shared secret: a public key must never serve as one.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)] + ["EdDSA", "Ed25519"]
# A key that the issuer has removed stops working after the first time, or after the second while the issuer is down.
_FRESH_SECONDS, _USABLE_SECONDS = 300, 3600
_FETCHES_A_MINUTE, _TIMEOUT_SECONDS, _CLOCK_SKEW_SECONDS = 20, 5, 60


class InvalidJwt(Unauthorized):
    def __init__(self, cause: str) -> None:
        super().__init__(cause, www_authenticate=WWWAuthenticate("bearer"))


class Issuer:
    def __init__(self, settings: Settings) -> None:
        self.settings, self._scopes = settings, _scopes_by_group(settings.oidc_groups)
        if not _is_secure(settings.oidc_issuer):
            raise SetupError("SIFPROOF_OIDC_ISSUER must be an https URL. Only a loopback host may use http.")
        if not settings.oidc_client_id:
            raise SetupError("SIFPROOF_OIDC_ISSUER needs SIFPROOF_OIDC_CLIENT_ID.")
        self._lock, self._fetches = threading.Lock(), deque([-60.0] * _FETCHES_A_MINUTE, _FETCHES_A_MINUTE)
        self._known: tuple[float, Mapping[str, Any], KeySet] | None = None

    def begin(self, redirect_uri: str) -> tuple[str, dict[str, str]]:
        """Where to send the browser, and the secrets that it must bring back."""
        flow = {name: secrets.token_urlsafe(48) for name in ("state", "nonce", "code_verifier")}
        url = prepare_grant_uri(
            self._published()[0]["authorization_endpoint"],
            self.settings.oidc_client_id,
            "code",
            redirect_uri,
            self.settings.oidc_request_scopes,
            flow["state"],
            nonce=flow["nonce"],
            code_challenge=create_s256_code_challenge(flow["code_verifier"]),
            code_challenge_method="S256",
        )
        return url, flow

    def finish(self, redirect_uri: str, code: str, flow: Mapping[str, str]) -> Caller:
        client, secret = self.settings.oidc_client_id, self.settings.oidc_client_secret
        grant = {"grant_type": "authorization_code", "code": code, "code_verifier": flow["code_verifier"]}
        try:
            granted = httpx.post(
                self._published()[0]["token_endpoint"],
                data=grant | {"redirect_uri": redirect_uri, "client_id": client},
                auth=(quote_plus(client), quote_plus(secret)) if secret else None,
                timeout=_TIMEOUT_SECONDS,
            ).json()
        except (httpx.HTTPError, ValueError) as error:
            log.warning("The OpenID Connect issuer gave no token", extra={"cause": type(error).__name__})
            raise _unreachable() from None
        if "id_token" not in granted:
            raise InvalidJwt(f"The issuer refused the sign-in: {str(granted.get('error'))[:100]}.")
        claims = self._claims(granted["id_token"], client)
        if claims.get("nonce") != flow["nonce"]:
            raise InvalidJwt("The issuer's answer belongs to another sign-in.")
        return self._person(claims)

    def caller(self, token: str) -> Caller:
        return self._person(self._claims(token, self.settings.oidc_audience or self.settings.oidc_client_id))

    def _claims(self, token: str, audience: str) -> Mapping[str, Any]:
        wanted = jwt.JWTClaimsRegistry(
            leeway=_CLOCK_SKEW_SECONDS,
            iss={"essential": True, "value": self.settings.oidc_issuer},
            aud={"essential": True, "value": audience},
            sub={"essential": True},
            exp={"essential": True},
        )
        registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        try:
            try:
                claims = jwt.decode(token, self._published()[1], registry=registry).claims
            except (BadSignatureError, InvalidKeyIdError):  # the issuer may have a new key
                claims = jwt.decode(token, self._published(again=True)[1], registry=registry).claims
            wanted.validate(claims)
            if claims["exp"] <= time.time():
                raise ExpiredTokenError("exp")
        except ExpiredTokenError:
            raise InvalidJwt("The JWT has expired.") from None
        except ClaimError as error:
            raise InvalidJwt(f"The JWT's `{error.claim}` is missing, or is not what this service expects.") from None
        except (JoseError, ValueError, TypeError, AttributeError):
            raise InvalidJwt("The JWT is not signed by a key of the issuer.") from None
        return claims

    def _person(self, claims: Mapping[str, Any]) -> Caller:
        stated = claims.get(self.settings.oidc_groups_claim)
        groups = ["*", *(stated if isinstance(stated, list) else [stated])]
        scopes = [self._scopes[group] for group in groups if isinstance(group, str) and group in self._scopes]
        shown = str(next(claims[key] for key in ("preferred_username", "email", "name", "sub") if claims.get(key)))
        name = "".join(filter(str.isprintable, shown))[:200]
        if not scopes:
            raise Forbidden(f"{name} is in no group that has a scope here. The operator sets SIFPROOF_OIDC_GROUPS.")
        return Caller(f"{PERSON}{claims['sub']!a}", name, max(scopes, key=SCOPES.index))

    def _published(self, again: bool = False) -> tuple[Mapping[str, Any], KeySet]:
        """The issuer's endpoints and keys. Forged tokens cannot make this ask it more than a few times a minute."""
        known, now = self._known, time.monotonic()
        if known and not again and now - known[0] < _FRESH_SECONDS:
            return known[1:]
        # Whoever has usable keys does not queue behind a slow issuer.
        if self._lock.acquire(blocking=again or known is None):
            try:
                if self._known is known and now - self._fetches[0] >= 60:
                    self._fetches.append(now)
                    self._fetch()
            finally:
                self._lock.release()
        if self._known is None or now - self._known[0] > _USABLE_SECONDS:
            raise _unreachable()
        return self._known[1:]

    def _fetch(self) -> None:
        issuer = self.settings.oidc_issuer
        try:
            with httpx.Client(timeout=_TIMEOUT_SECONDS) as client:
                endpoints = (
                    client.get(f"{issuer.rstrip('/')}/.well-known/openid-configuration").raise_for_status().json()
                )
                urls = (endpoints[key] for key in ("authorization_endpoint", "token_endpoint", "jwks_uri"))
                if endpoints["issuer"] != issuer or not all(map(_is_secure, urls)):
                    raise ValueError(f"It calls itself {endpoints['issuer']!r}, or has an endpoint without https.")
                keys = KeySet.import_key_set(client.get(endpoints["jwks_uri"]).raise_for_status().json())
            self._known = time.monotonic(), endpoints, keys
        except (httpx.HTTPError, JoseError, KeyError, TypeError, ValueError) as error:
            log.warning("The OpenID Connect issuer gave no usable keys", extra={"cause": repr(error)[:300]})


def _scopes_by_group(text: str) -> dict[str, str]:
    """Semicolons separate where a group's name has commas, as an LDAP name does."""
    pairs = [item.strip().rpartition("=") for item in text.split(";" if ";" in text else ",") if item.strip()]
    if not pairs or any(not group or scope.strip() not in SCOPES for group, _, scope in pairs):
        example = "sis-engineers=write,operators=read"
        raise SetupError(f"SIFPROOF_OIDC_GROUPS must give groups their scopes ({', '.join(SCOPES)}), as in {example}.")
    return {group.strip(): scope.strip() for group, _, scope in pairs}


def _is_secure(url: str) -> bool:
    parts = urlsplit(url)
    return bool(parts.hostname) and (
        parts.scheme == "https" or (parts.scheme == "http" and is_loopback(parts.hostname or ""))
    )


def _unreachable() -> ServiceUnavailable:
    return ServiceUnavailable("The OpenID Connect issuer cannot be reached. The log has the cause.", retry_after=5)
