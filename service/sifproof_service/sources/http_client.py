"""Fetches JSON from a source's origin, and from nowhere else, within the run's bounds."""

import base64
import ssl
import time
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote_plus

import httpx
import orjson

from sifproof_service.sources.run import Run, SourceError

_TRIES = 4
_FIRST_PAUSE_SECONDS = 0.5
_PASSING = (408, 429, 500, 502, 503, 504)


class Fetcher:
    def __init__(self, run: Run) -> None:
        self.run, self.keys = run, run.keys
        self.origin = _origin(httpx.URL(run.keys["url"]))
        self.pages = self.bytes = 0
        self.began: datetime | None = None  # by the server's clock, if it tells the time
        try:
            trust = ssl.create_default_context(cafile=run.source.path("ca_file") if run.keys["ca_file"] else None)
        except OSError as error:
            raise SourceError(f"Cannot read the certificates in `ca_file`: {error}") from None
        self.client = httpx.Client(verify=trust, trust_env=False, timeout=run.keys["timeout"])
        self.headers = {"Accept": "application/json"}

    def sign_in(self) -> None:
        run, keys = self.run, self.keys
        if run.source.has_secret("api_key"):
            self.headers["apikey"] = run.secret("api_key")
        if keys["username"]:
            self.headers["Authorization"] = self._basic(keys["username"], run.secret("password"))
        if keys["client_id"]:
            basic = self._basic(quote_plus(keys["client_id"]), quote_plus(run.secret("client_secret")))
            form = {"grant_type": "client_credentials"} | ({"scope": keys["scope"]} if keys["scope"] else {})
            headers = {"Accept": "application/json", "Authorization": basic}
            request = self.client.build_request("POST", keys["token_url"], data=form, headers=headers)
            granted = _json(*self._answer(request))
            if not (isinstance(granted, dict) and isinstance(token := granted.get("access_token"), str)):
                raise SourceError("The answer from `token_url` has no `access_token`.")
            self.headers["Authorization"] = f"Bearer {run.hide(token)}"
        if not all(value.isascii() and value.isprintable() for value in self.headers.values()):
            raise SourceError("The key or token has a character that a header cannot hold.")

    def get(self, url: httpx.URL) -> Any:
        renewed = False
        while True:
            if _origin(url) != self.origin or url.userinfo:
                raise SourceError(
                    f"The server leads on to {_origin(url)}, and credentials go to {self.origin} alone. "
                    "Give `url` the address that the server uses in its links."
                )
            self.pages += 1
            if self.pages > self.keys["max_pages"]:
                raise SourceError(f"More than {self.keys['max_pages']:,} pages, which is the limit (`max_pages`).")
            asked_at = datetime.now(UTC)
            response, body = self._answer(self.client.build_request("GET", url, headers=self.headers))
            if response.has_redirect_location:
                url = url.join(response.headers["Location"])
            elif response.status_code == 401 and self.keys["client_id"] and not renewed:
                self.sign_in()  # the token has run out
                renewed = True
            else:
                # The server read its rows before it answered.
                told = _date(response.headers.get("Date", ""))
                self.began = self.began or (told - (datetime.now(UTC) - asked_at) if told else asked_at)
                return _json(response, body)

    def _basic(self, user: str, password: str) -> str:
        return f"Basic {self.run.hide(base64.b64encode(f'{user}:{password}'.encode()).decode())}"

    def _answer(self, request: httpx.Request) -> tuple[httpx.Response, bytearray]:
        """Tries again after a passing fault, and no sooner than the server asks."""
        faults = 0
        while True:
            self.run.check_time()
            asked = None
            try:
                response, body = self._once(request)
                if response.status_code not in _PASSING:
                    return response, body
                cause, asked = _refusal(response), _retry_after(response)
            except httpx.RequestError as error:
                cause = f"No whole answer from {_origin(request.url)}: {type(error).__name__}. {error}"
                if "CERTIFICATE_VERIFY_FAILED" in cause:
                    raise SourceError(f"{cause} If the plant has its own authority, name it in `ca_file`.") from None
            # Being throttled is no fault, and only the run's time bounds it.
            faults += asked is None or response.status_code != 429
            pause = _FIRST_PAUSE_SECONDS * 2 ** (faults - 1) if asked is None else max(asked, _FIRST_PAUSE_SECONDS)
            if asked is not None:
                self.run.not_before = time.time() + asked
            if faults >= _TRIES or pause >= self.run.seconds_left:
                raise SourceError(cause + (f" It asks for a pause of {asked:.0f} s." if asked else ""))
            time.sleep(pause)

    def _once(self, request: httpx.Request) -> tuple[httpx.Response, bytearray]:
        response, body = self.client.send(request, stream=True), bytearray()
        try:
            for chunk in response.iter_bytes():
                body += chunk
                self.bytes += len(chunk)
                self.run.check_time()
                for key, size in (("max_page_bytes", len(body)), ("max_bytes", self.bytes)):
                    if size > self.keys[key]:
                        raise SourceError(f"More than {self.keys[key]:,} bytes, which is the limit (`{key}`).")
        finally:
            response.close()
        return response, body


def _origin(url: httpx.URL) -> str:
    return f"{url.scheme}://{url.netloc.decode()}"


def _refusal(response: httpx.Response) -> str:
    """Without the body, in which a server may repeat the credentials."""
    status, url = response.status_code, response.request.url
    return f"{_origin(url)}{url.path} answered {status} {httpx.codes.get_reason_phrase(status)}."


def _json(response: httpx.Response, body: bytearray) -> Any:
    if response.status_code != 200:
        hint = " Check the credentials." if response.status_code in (401, 403) else ""
        raise SourceError(_refusal(response) + hint)
    try:
        return orjson.loads(body.removeprefix(b"\xef\xbb\xbf"))
    except ValueError:
        raise SourceError(f"{_refusal(response)} That is no whole JSON document. Is it a page to sign in?") from None


def _date(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(text)
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None


def _retry_after(response: httpx.Response) -> float | None:
    text = response.headers.get("Retry-After", "").strip()
    if text.isascii() and text.isdigit():
        return float(text[:9])
    now = _date(response.headers.get("Date", "")) or datetime.now(UTC)
    return max((moment - now).total_seconds(), 0) if (moment := _date(text)) else None
