"""How values are written into rows and answers."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import orjson


def to_json(value: Any) -> str:
    # orjson is quick, but fails on a count past 64 bits, and writes NaN as null. Reading it back finds the second.
    with suppress(orjson.JSONEncodeError):
        if orjson.loads(data := orjson.dumps(value)) == value:
            return data.decode()
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def with_raw(text: str, **raw: str | None) -> str:
    """Add keys to a JSON object, their values being JSON already. A stored result is served without being parsed."""
    return text[:-1] + "".join(f',"{key}":{value or "null"}' for key, value in raw.items()) + "}"


def timestamp(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
