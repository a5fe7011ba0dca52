"""The options of an import, which say how to read what a file leaves ambiguous, such as units or date order."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from sifproof.errors import InputProblem, refuse_any
from sifproof.wording import quoted
from sifproof_service.imports.values.dates import zone_named
from sifproof_service.imports.values.units import unit_of

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}


def _one_of(*words: str, **signs: str) -> Callable[[str], str]:
    known = {word: word for word in (*words, *signs)} | {sign: word for word, sign in signs.items()}

    def settle(text: str) -> str:
        if text.lower() not in known:
            raise ValueError(f"Must be one of {', '.join((*words, *signs))}, not {quoted(text)}.")
        return known[text.lower()]

    return settle


def _encoding(name: str) -> str:
    try:
        if b"id;\n".decode(name, "replace") and not re.search("escape|punycode|idna", codecs.lookup(name).name):
            return name
    except (LookupError, ValueError):
        pass
    raise ValueError(f"{quoted(name)} is no known encoding. Give one such as utf-8, cp1252 or cp1250.")


def _zone(name: str) -> str:
    zone_named(name)
    return name


def _option(description: str, settle: Callable[[str], str] = str) -> Any:
    return field(default=None, metadata={"description": description, "settle": settle})


_DECIMAL_MARKS, _DATE_ORDERS = _one_of(point=".", comma=","), _one_of("dmy", "mdy", "ymd")
_RATE_UNITS, _TIME_UNITS = partial(unit_of, "rate"), partial(unit_of, "time")


@dataclass(frozen=True)
class Options:
    """An import's options, each as text or None. A field's metadata has the `description` for help texts."""

    encoding: str | None = _option("The encoding of a text file that does not state it, such as cp1250.", _encoding)
    separator: str | None = _option("comma, semicolon, tab or pipe.", _one_of(**SEPARATORS))
    decimal: str | None = _option("The decimal mark in the likes of 1,234: point or comma.", _DECIMAL_MARKS)
    date_order: str | None = _option("The order in the likes of 01/02/2026: dmy, mdy or ymd.", _DATE_ORDERS)
    time_zone: str | None = _option("The zone of times that have no offset, such as Europe/Warsaw or UTC.", _zone)
    rate_unit: str | None = _option("The unit of failure rates that have none, such as /h or FIT.", _RATE_UNITS)
    time_unit: str | None = _option("The unit of times that have none, such as h or months.", _TIME_UNITS)
    sheet: str | None = _option("The name of the workbook's sheet to read.")
    hidden_rows: str | None = _option("What to do with a sheet's hidden rows: read or skip.", _one_of("read", "skip"))
    ignore_columns: str | None = _option("Headers or letters of columns to leave out, with commas between them.")

    def __post_init__(self) -> None:
        problems = []
        for option in fields(self):
            text = getattr(self, option.name)
            try:
                object.__setattr__(self, option.name, option.metadata["settle"](text) if text else None)
            except ValueError as error:
                problems.append(InputProblem(option.name, f"The option `{option.name}`: {error}"))
        refuse_any(problems)
