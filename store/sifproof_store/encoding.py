"""How values are written into rows and answers."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Generic, TypeVar, cast

import orjson

T = TypeVar("T")


def to_json(value: Any) -> str:
    # orjson is quick, but fails on a count past 64 bits, and writes NaN as null. Reading it back finds the second.
    with suppress(orjson.JSONEncodeError):
        if orjson.loads(data := orjson.dumps(value)) == value:
            return data.decode()
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


class StoredJson(Generic[T]):
    """JSON text as it was stored. An answer takes it as it is, so a large result is parsed only where it is read."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def value(self) -> T:
        return cast(T, json.loads(self.text))


def serialised(value: object) -> bytes:
    """An answer or a webhook's body, from JSON values, dataclasses and `StoredJson`."""
    return orjson.dumps(value, default=lambda stored: orjson.Fragment(stored.text))


def timestamp(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def seconds(text: str | None) -> float | None:
    """The inverse of `timestamp`."""
    return datetime.fromisoformat(text).timestamp() if text else None
