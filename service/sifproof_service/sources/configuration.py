"""The operator's file of sources, which SIFPROOF_SOURCES names."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from sifproof.errors import InvalidInput
from sifproof.wording import nearest, quoted
from sifproof_service import imports, selections
from sifproof_store.infrastructure.settings import SetupError

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_DURATION = re.compile(r"([0-9]{1,9}(?:\.[0-9]+)?) *(s|min|h|d)")
_DURATIONS = ("every", "max_time", "timeout", "overlap", "full_every", "settle")
_NAME = re.compile(r"\w[\w .-]{0,99}")
_SECRETS = ("url", "api_key", "password", "client_secret")


def _secret(name: str) -> dict[str, str]:
    return {f"{name}_env": "", f"{name}_file": ""}


# Each type's keys, with their defaults. A value must have the type of its default, and None stands for required text.
_ANY: dict[str, Any] = {"type": None, "kind": None, "every": None, "max_time": "1 h"}
_READING = _ANY | {"profile": ""} | {option.name: "" for option in fields(imports.Options)}
_HTTP = _READING | {"url": None, "where": "", "ca_file": "", "timeout": "60 s", "overlap": "1 h", "full_every": "7 d"}
_HTTP |= {"page_size": 500, "max_pages": 10_000, "max_bytes": 2_000_000_000, "max_page_bytes": 50_000_000}
_HTTP |= {"username": "", "client_id": "", "token_url": "", "scope": ""}
_HTTP |= _secret("api_key") | _secret("password") | _secret("client_secret")
_KEYS: Mapping[str, Mapping[str, Any]] = {
    "folder": _READING | {"path": None, "pattern": "*", "settle": "2 s", "max_bytes": 200_000_000},
    "sql": _READING | {"query": None} | _secret("url"),
    "maximo": _HTTP | {"changed_field": "changedate"},
    "odata": _HTTP | {"changed_field": "LastChangeDateTime"},
    "export": _ANY | {"path": None, "format": "csv"} | selections.FILTERS,
}


@dataclass(frozen=True)
class Source:
    """One table of the file, with its defaults filled in, and durations in seconds."""

    name: str
    type: str
    kind: str
    every: float
    keys: Mapping[str, Any]
    folder: Path  # of the file, from which relative paths start

    def path(self, key: str) -> Path:
        return self.folder / str(self.keys[key])

    def has_secret(self, name: str) -> bool:
        return bool(self.keys.get(f"{name}_env") or self.keys.get(f"{name}_file"))

    @property
    def options(self) -> imports.Options:
        return imports.Options(**{option.name: self.keys.get(option.name) for option in fields(imports.Options)})


def load(file: str) -> list[Source]:
    """In the order of running: SIFs need their devices, records their equipment, and exports come last."""
    path = Path(file).resolve()
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise SetupError(f"Cannot read the sources in {path} (SIFPROOF_SOURCES): {error}") from None
    found = []
    for name, table in tables.items():
        try:
            found.append(_source(name, table, path.parent))
        except (ValueError, InvalidInput) as error:
            raise SetupError(f"{path}, source {quoted(name)}: {error}") from None
    order = ("devices", "sifs", "equipment", "records")
    return sorted(found, key=lambda one: len(order) if one.type == "export" else order.index(one.kind))


def _source(name: str, table: Any, folder: Path) -> Source:
    if not (_NAME.fullmatch(name) and isinstance(table, dict)):
        raise ValueError("Each source is a table such as [work-orders], named with letters, digits and . _ -")
    defaults = _KEYS[_one_of(table, "type", tuple(_KEYS))]
    for key, value in table.items():
        if key not in defaults and key in _SECRETS and f"{key}_env" in defaults:
            raise ValueError(f"The file holds no secret. Say where it is, with `{key}_env` or `{key}_file`.")
        if key not in defaults:
            raise ValueError(f"Unknown key {quoted(key)}. {nearest(key, defaults)}")
        wanted: type = str if defaults[key] is None else type(defaults[key])
        if type(value) is not wanted or (type(value) is int and value < 1):
            words = {str: "text in quotes", int: "a whole number above 0", list: "a list", bool: "true or false"}
            raise ValueError(f"`{key}` must be {words[wanted]}.")
    if missing := [key for key, default in defaults.items() if default is None and not table.get(key)]:
        raise ValueError(f"Required: `{missing[0]}`.")
    keys = {key: value for key, value in defaults.items() if key not in selections.FILTERS} | table
    keys |= {key: _seconds(key, keys[key]) for key in _DURATIONS if key in keys}
    kind = _one_of(keys, "kind", selections.KINDS if keys["type"] == "export" else imports.KINDS)
    source = Source(name, keys["type"], kind, keys["every"], keys, folder)
    _check(source)
    return source


def _check(source: Source) -> None:
    keys, _ = source.keys, source.options
    for name in _SECRETS:
        if keys.get(f"{name}_env") and keys.get(f"{name}_file"):
            raise ValueError(f"Give `{name}_env` or `{name}_file`, and not both.")
        if not re.fullmatch(r"\w*", keys.get(f"{name}_env", "")):
            raise ValueError(f"`{name}_env` must be the name of an environment variable, and not its value.")
    if source.type == "sql" and not source.has_secret("url"):
        raise ValueError("Required: `url_env` or `url_file`, which says where the database's URL is.")
    if source.type == "export":
        _one_of(keys, "format", tuple(imports.MEDIA_TYPES))
        selections.selection(source.kind, keys)
    if "url" in keys:
        for key in filter(keys.get, ("url", "token_url")):
            parts = urlsplit(keys[key])
            if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc:
                raise ValueError(f"`{key}` must be like https://host/path, with no user or password in it.")
            if re.search(r"(?i)(^|&)(apikey|_lpwd|sap-password)=", parts.query):
                raise ValueError(f"`{key}` holds a secret. Say where it is, with `api_key_env` or `password_env`.")
        if bool(keys["username"]) != source.has_secret("password"):
            raise ValueError("`username` goes with `password_env` or `password_file`.")
        if len({bool(keys["client_id"]), bool(keys["token_url"]), source.has_secret("client_secret")}) > 1:
            raise ValueError("`client_id` goes with `token_url`, and `client_secret_env` or `client_secret_file`.")


def _one_of(table: Mapping[str, Any], key: str, words: tuple[str, ...]) -> str:
    if table.get(key) not in words:
        raise ValueError(f"`{key}` must be one of {', '.join(words)}.")
    return str(table[key])


def _seconds(key: str, text: str) -> float:
    found = _DURATION.fullmatch(text.strip())
    if not found or (float(found[1]) == 0 and key not in ("overlap", "settle")):
        raise ValueError(f'`{key}` must be a time above 0 in s, min, h or d, such as "15 min", not {quoted(text)}.')
    return float(found[1]) * _SECONDS[found[2]]
