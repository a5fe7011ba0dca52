"""The rows of a maintenance system, from JSON or from a table, with their fields by name."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from sifproof import limits
from sifproof.errors import pointer_to, refusal
from sifproof_service.imports.entries import PassedOver
from sifproof_service.imports.formats.cells import Cell, Row, trimmed
from sifproof_service.imports.values.columns import simplified

_ENVELOPES = ("records", "member", "rdfs:member", "d", "results", "value")
_STEP = re.compile(r"([^\[]*)(?:\[([^=]*)=(.*)\])?", re.DOTALL)


class Found(NamedTuple):
    cell: Cell
    place: str


class SystemRow(Protocol):
    @property
    def place(self) -> str: ...

    def find(self, field: str) -> list[Found]:
        """The field's values. A header may stand twice, and a JSON list may hold several."""


@dataclass(frozen=True)
class TableRow:
    row: Row
    columns: Mapping[str, list[int]]

    @property
    def place(self) -> str:
        return self.row.place

    def find(self, field: str) -> list[Found]:
        row, columns = self.row, self.columns.get(field_key(field), ())
        return [Found(row.cells[column], row.cell_name(column)) for column in columns if column in row.cells]


@dataclass(frozen=True)
class JsonRow:
    """A JSON object as a row. An item of an order has the order's fields too, and its own take precedence."""

    fields: Mapping[str, tuple[Any, str]]
    place: str

    @classmethod
    def of(cls, value: Any, pointer: str) -> "JsonRow":
        pairs = value.items() if isinstance(value, dict) else ()
        return cls({field_key(key): (item, pointer + pointer_to(key)) for key, item in pairs}, pointer)

    def find(self, field: str) -> list[Found]:
        values = ((trimmed(value) if isinstance(value, str) else value, place) for value, place in self.reach(field))
        return [Found(value, place) for value, place in values if isinstance(value, str | int | float) and value != ""]

    def items(self, field: str) -> list["JsonRow"]:
        items = (JsonRow.of(value, place) for value, place in self.reach(field) if isinstance(value, dict))
        return [JsonRow({**self.fields, **item.fields}, item.place) for item in items]

    def reach(self, field: str) -> Iterator[tuple[Any, str]]:
        first, _, rest = (field, "", "") if field_key(field) in self.fields else field.partition(".")
        step = _STEP.fullmatch(first)
        if not step or field_key(step[1]) not in self.fields:
            return
        for value, place in _each(*self.fields[field_key(step[1])]):
            if step[2] and not any(
                simplified(str(cell)) == simplified(step[3]) for cell, _ in JsonRow.of(value, place).find(step[2])
            ):
                continue
            yield from JsonRow.of(value, place).reach(rest) if rest else [(value, place)]


@lru_cache(maxsize=4096)
def field_key(name: str) -> str:
    return simplified(name.removeprefix("spi:"))  # Maximo's prefix where the JSON is not lean


def _each(value: Any, pointer: str) -> list[tuple[Any, str]]:
    if isinstance(value, dict) and "results" in value:
        value, pointer = value["results"], f"{pointer}/results"
    return (
        [(item, f"{pointer}/{index}") for index, item in enumerate(value)]
        if isinstance(value, list)
        else [(value, pointer)]
    )


def listed_in(document: Any) -> tuple[list[tuple[Any, str]], list[PassedOver]]:
    """The rows inside any usual envelope, each with its pointer, and a note if they are one page of several."""
    pointer, notes = "", []
    while isinstance(document, dict) and (key := next((key for key in _ENVELOPES if key in document), None)):
        about = document.get("responseInfo")
        if (
            document.get("__next")
            or document.get("@odata.nextLink")
            or (isinstance(about, dict) and about.get("nextPage"))
        ):
            notes.append(PassedOver(pointer or "/", "The file is one page of several. Import the next page too."))
        document, pointer = document[key], pointer + pointer_to(key)
    if not isinstance(document, dict | list):
        raise refusal(pointer, 'Must be a list of records, as in {"records": [...]}.')
    if isinstance(document, dict):
        return [(document, pointer)], notes
    limits.SPREADSHEET_ROWS.check(len(document), pointer)
    return _each(document, pointer), notes
