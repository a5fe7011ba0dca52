"""How values are written into rows and answers."""

import json
from datetime import UTC, datetime
from typing import Any

import orjson


def to_json(value: Any) -> str:
    try:
        return orjson.dumps(value).decode()
    except orjson.JSONEncodeError:  # such as a count of cut sets past 64 bits
        return json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def with_raw(text: str, **raw: str | None) -> str:
    """Add keys to a JSON object, their values being JSON already. A stored result is served without being parsed."""
    return text[:-1] + "".join(f',"{key}":{value or "null"}' for key, value in raw.items()) + "}"


def timestamp(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
