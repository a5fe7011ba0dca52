"""The rows of a maintenance system, from JSON or from a table, with their fields by name."""

import dataclasses
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from sifproof.errors import pointer_to
from sifproof_service.imports.formats.cells import Cell, Row, trimmed
from sifproof_service.imports.values.columns import simplified

_STEP = re.compile(r"([^\[]*)(?:\[([^=]*)=(.*)\])?", re.DOTALL)

# By the key of a field, the keys under which it may stand.
Labels = Mapping[str, list[str]]


class Found(NamedTuple):
    cell: Cell
    place: str


class SystemRow(Protocol):
    @property
    def place(self) -> str: ...

    def find(self, field: str) -> list[Found]:
        """The values under the first of the field's labels that has any. A header may stand twice."""

    def has(self, field: str) -> bool:
        """Whether the field is there at all, even if it is empty."""


@dataclass(frozen=True)
class TableRow:
    row: Row
    columns: Mapping[str, list[list[int]]]  # by a field's key, the columns of each of its labels

    @property
    def place(self) -> str:
        return self.row.place

    def find(self, field: str) -> list[Found]:
        row = self.row
        for columns in self.columns.get(field_key(field), ()):
            if found := [Found(row.cells[column], row.cell_name(column)) for column in columns if column in row.cells]:
                return found
        return []

    def has(self, field: str) -> bool:
        return field_key(field) in self.columns


@dataclass(frozen=True)
class JsonRow:
    """A JSON object as a row. An item of an order has the order's fields too, and its own take precedence."""

    fields: Mapping[str, tuple[Any, str]]
    place: str
    labels: Labels
    selected: Collection[str]  # the keys that count as empty where they are left out
    _found: dict[str, list[Found]] = dataclasses.field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, value: Any, pointer: str, labels: Labels | None = None, selected: Collection[str] = ()) -> "JsonRow":
        pairs = value.items() if isinstance(value, dict) else ()
        fields = {field_key(key): (item, pointer + _step_to(key)) for key, item in pairs}
        return cls(fields, pointer, labels or {}, selected)

    def find(self, field: str) -> list[Found]:
        """The rules ask for each field several times, so it is looked for once."""
        if (found := self._found.get(field)) is None:
            found = self._found[field] = self._search(field)
        return found

    def _search(self, field: str) -> list[Found]:
        for name in self._names(field):
            if field_key(name) not in self.fields and field_key(outermost(name)) not in self.fields:
                continue
            values = ((trimmed(value) if isinstance(value, str) else value, place) for value, place in self.reach(name))
            if found := [Found(*pair) for pair in values if isinstance(pair[0], str | int | float) and pair[0] != ""]:
                return found
        return []

    def has(self, field: str) -> bool:
        if field_key(field) in self.fields:
            return True
        keys = [key for name in self._names(field) for key in (field_key(name), field_key(outermost(name)))]
        return any(key in self.fields or key in self.selected for key in keys)

    def items(self, field: str) -> list["JsonRow"]:
        items = (JsonRow.of(value, place) for value, place in self.reach(field) if isinstance(value, dict))
        return [JsonRow({**self.fields, **item.fields}, item.place, self.labels, self.selected) for item in items]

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

    def _names(self, field: str) -> list[str]:
        return [field, *(key for key in self.labels.get(field_key(field), ()) if key in self.fields)]


@lru_cache(maxsize=4096)
def field_key(name: str) -> str:
    return simplified(name.removeprefix("spi:"))  # Maximo's prefix where the JSON is not lean


@lru_cache(maxsize=4096)
def outermost(name: str) -> str:
    """The row's own field in a name that reaches into JSON."""
    return re.split(r"[.\[]", name)[0]


_step_to = lru_cache(maxsize=4096)(pointer_to)


def _each(value: Any, pointer: str) -> list[tuple[Any, str]]:
    if isinstance(value, dict) and "results" in value:
        value, pointer = value["results"], f"{pointer}/results"
    return (
        [(item, f"{pointer}/{index}") for index, item in enumerate(value)]
        if isinstance(value, list)
        else [(value, pointer)]
    )
