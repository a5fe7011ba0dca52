"""Bytes to plain JSON values, refusing what JSON parsers disagree about."""

import json
import math
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import orjson

from sifproof import limits
from sifproof.errors import InputProblem, InvalidInput, pointer_to, refuse_any

# NUL cannot be stored in PostgreSQL, and a lone surrogate cannot be written as UTF-8.
_NOT_TEXT = re.compile("[\x00\ud800-\udfff]")
_DIGITS_AS_ZERO, _DIGITS_OF_HUGE = bytes.maketrans(b"123456789", b"0" * 9), b"0" * len(str(2**63))
# A group takes two levels of JSON (`members` and its item); the rest is room for the envelopes around a document.
_LEVELS_AROUND_GROUPS = 12


class UnreadableJson(InvalidInput):
    """The bytes are not JSON at all."""


class _RepeatingObject(dict[str, Any]):
    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = dict(pairs)
    return plain if len(plain) == len(pairs) else _RepeatingObject(pairs)


def parse_json(data: bytes | str) -> Any:
    return plain_json(decode_json(data))


def decode_json(data: bytes | str) -> Any:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. The values are yet to be checked."""
    if data[:4] == b"PK\x03\x04":
        raise UnreadableJson(
            [InputProblem("", "This is a workbook or another zip file, and not JSON. Import it instead.")]
        )
    try:
        return json.loads(data.lstrip("\ufeff") if isinstance(data, str) else data, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cause = f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}."
    except UnicodeDecodeError as error:
        cause = f"Byte {error.start} is not valid {error.encoding.upper()}. Save the file as UTF-8."
    except ValueError:
        cause = "A number has too many digits."
    except RecursionError:
        raise limits.NESTING.exceeded() from None
    raise UnreadableJson([InputProblem("", cause)])


def plain_json(value: Any) -> Any:
    """A copy made of dicts, lists, text and finite numbers only."""
    deepest = 2 * limits.NESTING.value + _LEVELS_AROUND_GROUPS
    # Most values come through compiled code unchanged, which is several times quicker than the walk below.
    with suppress(orjson.JSONEncodeError):
        text = orjson.dumps(value, option=orjson.OPT_PASSTHROUGH_SUBCLASS | orjson.OPT_PASSTHROUGH_DATACLASS)
        shallow = text.count(b"{") + text.count(b"[") <= deepest
        suspect = b"\\u0000" in text or _DIGITS_OF_HUGE in text.translate(_DIGITS_AS_ZERO)
        if shallow and not suspect and (copied := orjson.loads(text)) == value:
            return copied
    problems: list[InputProblem] = []

    def refuse(path: tuple[str | int, ...], detail: str) -> None:
        problems.append(InputProblem(_NOT_TEXT.sub("\ufffd", pointer_to(*path)), detail))

    def copy(item: Any, path: tuple[str | int, ...]) -> Any:
        if isinstance(item, str):
            if _NOT_TEXT.search(item):
                refuse(path, "The text holds a NUL or half of a surrogate pair. Remove it.")
            return item
        if item is None or isinstance(item, bool):
            return item
        if isinstance(item, (int, float)):
            if not abs(item) < (math.inf if isinstance(item, float) else 2**63):
                refuse(path, "The number is infinite, too large or NaN. Give a finite one.")
            return float(item) if isinstance(item, float) else item
        if len(path) > deepest:
            raise limits.NESTING.exceeded(_NOT_TEXT.sub("\ufffd", pointer_to(*path)))
        if isinstance(item, (dict, Mapping)):  # the first is far quicker to test
            for key in getattr(item, "repeated", ()):
                refuse((*path, key), "This key stands twice in its object. Keep one.")
            return {copy(str(key), path): copy(child, (*path, key)) for key, child in item.items()}
        if isinstance(item, list | tuple):
            return [copy(child, (*path, index)) for index, child in enumerate(item)]
        refuse(path, f"A {type(item).__name__} is not a JSON value.")
        return None

    plain = copy(value, ())
    refuse_any(problems)
    return plain


def canonical_json(value: Any) -> str:
    """One spelling for each value, to hash and compare."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
