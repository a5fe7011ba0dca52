"""Rows that come from no file: a query's result, or a page of an API's answer."""

import json
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from sifproof import limits
from sifproof.errors import pointer_to, refusal
from sifproof_service.imports.formats.cells import Cell, Formatted, Row, Unreadable
from sifproof_service.imports.formats.sheets import text_cell

_ENVELOPES = ("records", "member", "rdfs:member", "d", "results", "value")
_NEXT_PAGE = (
    ("__next",),
    ("@odata.nextLink",),
    ("odata.nextLink",),
    ("responseInfo", "nextPage", "href"),
    ("oslc:responseInfo", "oslc:nextPage", "rdf:resource"),
)


@dataclass(frozen=True)
class Rows:
    """A header, and rows of Python values with None for an empty cell. The header is row 1. `rows` is read once."""

    header: Sequence[str]
    rows: Iterable[Sequence[Any]]

    def __iter__(self) -> Iterator[Row]:
        yield _row(1, self.header)
        yield from (row for number, values in enumerate(self.rows, 2) if (row := _row(number, values)).cells)


@dataclass(frozen=True)
class JsonPage:
    """Parsed JSON: a list of rows, bare or in a usual envelope.

    `selected` names the fields that were asked for. Where a row lacks one, that is empty and not unknown.
    """

    document: Any
    selected: Collection[str] = ()

    def listed(self) -> list[tuple[Any, str]]:
        """Each row with its pointer."""
        *_, (rows, pointer) = self._layers()
        if not isinstance(rows, dict | list):
            raise refusal(pointer, 'Must be a list of records, as in {"records": [...]}.')
        if isinstance(rows, dict):
            return [(rows, pointer)]
        limits.SPREADSHEET_ROWS.check(len(rows), pointer)
        return [(row, f"{pointer}/{index}") for index, row in enumerate(rows)]

    def next_page(self) -> str | None:
        """The address of the next page, as the answer gives it."""
        for layer, _ in self._layers():
            for path in _NEXT_PAGE:
                link = layer
                for key in path:
                    link = link.get(key) if isinstance(link, dict) else link if key != path[0] else None
                if link:
                    return str(link)
        return None

    def as_rows(self) -> Rows:
        """The objects as a table, without the keys that an API adds of its own."""
        objects = []
        for row, pointer in self.listed():
            if not isinstance(row, dict):
                raise refusal(pointer, "Must be an object.")
            objects.append(row)
        keys = dict.fromkeys(key for row in objects for key in row)
        header = [key for key in keys if not (key.startswith(("_", "rdf:")) or "@" in key or key == "href")]
        return Rows([key.removeprefix("spi:") for key in header], ([row.get(key) for key in header] for row in objects))

    def _layers(self) -> Iterator[tuple[Any, str]]:
        layer, pointer = self.document, ""
        yield layer, pointer
        while isinstance(layer, dict) and (key := next((key for key in _ENVELOPES if key in layer), None)):
            layer, pointer = layer[key], pointer + pointer_to(key)
            yield layer, pointer


Source = bytes | Rows | JsonPage


def _row(number: int, values: Sequence[Any]) -> Row:
    cells = {column: cell for column, value in enumerate(values) if value is not None and (cell := _cell(value)) != ""}
    return Row(number, cells)


def _cell(value: Any) -> Cell:
    if isinstance(value, Decimal):
        value = int(value) if value.is_finite() and value.adjusted() < 30 and value == int(value) else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return Unreadable(f"{value} is not a finite number.")
    if isinstance(value, datetime) and value.tzinfo is None and value.time() == time():
        return value.date()
    if isinstance(value, int | float | date | time):
        return value
    if isinstance(value, timedelta):  # an interval, or MariaDB's time of day
        return Formatted(value / timedelta(hours=1), "h", str(value))
    if isinstance(value, bytes | bytearray | memoryview):
        return Unreadable("The value is binary. Give it as text.")
    if isinstance(value, dict | list):
        return "json:" + json.dumps(value, default=str)
    return text_cell(str(value).encode(errors="replace").decode())
