"""The operator's allow-list. Receivers in a plant have private addresses, so no address is trusted by default."""

import socket
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Any
from urllib.parse import urlsplit

from sifproof_store.infrastructure.settings import SetupError

SETTING = "SIFPROOF_WEBHOOK_ALLOW"


class Forbidden(ValueError):
    """The message says why."""


@dataclass(frozen=True)
class Destination:
    secure: bool
    host: str
    port: int
    path: str

    @classmethod
    def of(cls, url: str) -> "Destination":
        try:
            parts = urlsplit(url)
            port, host = parts.port, parts.hostname
        except ValueError as error:
            raise Forbidden(f"Not a URL: {error}.") from None
        if parts.scheme not in ("http", "https") or not host or not (url.isascii() and url.isprintable()) or " " in url:
            raise Forbidden("Must be an http or https URL in ASCII, without spaces.")
        if parts.username is not None or port == 0:
            raise Forbidden("The URL may hold no user name, password or port 0. Check the signature instead.")
        secure, path = parts.scheme == "https", (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
        return cls(secure, host, port or (443 if secure else 80), path)


class AllowList:
    """Comma-separated host names, addresses and networks, each with an optional port: `cmms.plant:8443,10.2.0.0/16`."""

    def __init__(self, setting: str) -> None:
        self.entries = [_entry(text.strip()) for text in setting.split(",") if text.strip()]

    def check(self, destination: Destination) -> None:
        """What can be told without asking DNS."""
        places = self._places(destination)
        try:
            allowed = _within(destination.host, places)
        except ValueError:  # a name, which may yet resolve into a listed network
            allowed = destination.host in places or any(not isinstance(place, str) for place in places)
        if not allowed:
            raise Forbidden(f"{destination.host}:{destination.port} is not on the operator's allow-list ({SETTING}).")

    def addresses(self, destination: Destination) -> list[Any]:
        """Where to connect. The caller uses these very addresses, so DNS cannot answer otherwise a moment later."""
        self.check(destination)
        places = self._places(destination)
        found = socket.getaddrinfo(destination.host, destination.port, type=socket.SOCK_STREAM)
        allowed = [
            address
            for *_, address in found
            if _within(str(address[0]), places)
            or (destination.host in places and not _plain(str(address[0])).is_link_local)
        ]
        if not allowed:
            raise Forbidden(f"{destination.host} resolves to no address on the operator's allow-list ({SETTING}).")
        return allowed

    def _places(self, destination: Destination) -> list[str | IPv4Network | IPv6Network]:
        return [place for place, port in self.entries if port in (None, destination.port)]


def _entry(text: str) -> tuple[str | IPv4Network | IPv6Network, int | None]:
    host, colon, port = text.rpartition(":")
    if not colon or (":" in host and not host.endswith("]")):
        host, port = text, ""
    host = host.strip("[]").lower()
    try:
        named = not set(host) & set("/:*") and any(letter.isalpha() for letter in host)
        return host if named else ip_network(host, strict=False), int(port) if port else None
    except ValueError:
        raise SetupError(
            f"{SETTING}: {text!r} is not a host, an address or a network, with an optional port."
        ) from None


def _plain(address: str) -> Any:
    parsed = ip_address(address)
    return (parsed.ipv4_mapped or parsed) if isinstance(parsed, IPv6Address) else parsed


def _within(address: str, places: list[str | IPv4Network | IPv6Network]) -> bool:
    parsed = _plain(address)
    return any(parsed in place for place in places if not isinstance(place, str))
