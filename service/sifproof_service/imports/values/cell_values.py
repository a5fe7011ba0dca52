"""A cell as the JSON value of its column, and the cell to write for a value."""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sifproof.document.parsing import canonical_json, parse_json
from sifproof.wording import quoted
from sifproof_service.imports.formats.cells import Cell, name_of, prose_of, text_of, trimmed
from sifproof_service.imports.formats.csv_reading import ERROR_VALUE
from sifproof_service.imports.options import Options
from sifproof_service.imports.values.amounts import read_amount, read_number
from sifproof_service.imports.values.columns import Column, simplified
from sifproof_service.imports.values.dates import as_instant, read_moment
from sifproof_service.imports.values.units import READERS

# Marks a value that no plain cell holds exactly, such as text that ends in a blank.
EXACT = "json:"
_TRUTH = dict.fromkeys(("true", "yes", "y", "x", "1", "wahr", "ja", "prawda", "tak", "vrai"), True)
_TRUTH |= dict.fromkeys(("false", "no", "n", "0", "falsch", "nein", "fałsz", "nie", "faux"), False)
_WORKBOOK_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4})")
_PROSE, _NAMES = ("description", "source"), ("id", "sif", "tag", "tags", "device", "same_as", "failure_mode")
BARE_UNITS = {"rate": "/h", "time": "h"}


@dataclass(frozen=True)
class CellReader:
    column: Column
    unit: str
    options: Options
    decimal: str | None

    def read(self, cell: Cell) -> Any:
        """The cell as the JSON value of its column. Raises ValueError with a sentence for the user."""
        kind = self.column.kind
        if isinstance(cell, str) and cell.startswith(EXACT):
            return parse_json(cell.removeprefix(EXACT))
        if kind in READERS:
            return read_amount(cell, self.column, self.unit, self.options, self.decimal)
        if kind == "number":
            return read_number(cell, self.decimal)
        if kind == "integer":
            number = read_number(re.sub(r"(?i)^(?:sil|sc|hft) ?", "", text_of(cell)), self.decimal)
            return int(number) if number == int(number) and abs(number) < 1e15 else number
        if kind in ("date", "instant"):
            moment = read_moment(cell, self.options.date_order)
            day = moment.date() if isinstance(moment, datetime) else moment
            return as_instant(day if kind == "date" else moment, self.options.time_zone)
        name = self.column.path[-1]
        return self._worded((prose_of if name in _PROSE else name_of if name in _NAMES else text_of)(cell))

    def _worded(self, text: str) -> Any:
        column = self.column
        if column.kind == "boolean":
            if text.casefold() not in _TRUTH:
                raise ValueError(f"Must be yes or no, not {quoted(text)}.")
            return _TRUTH[text.casefold()]
        if column.kind == "object":
            if column.path == ("partial_test",) and text.lower() in ("none", "no"):
                return None
            raise ValueError(f"{quoted(text)} belongs in a column that names its part: `{column.name}_…`.")
        if column.kind == "array":
            return _items(text, "[;,\n]")
        if column.kind == "pairs":
            pairs = [[part.strip() for part in item.split("=", 1)] for item in _items(text, "[;\n]")]
            if any(len(pair) < 2 or "=" in pair[1] for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
                raise ValueError(f'Write {quoted(text)} like "key=value; other=value", with each key once.')
            return {key: _choice(value, column) for key, value in pairs}
        return _choice(text, column)


def _items(text: str, separators: str) -> list[str]:
    return [item.strip() for item in re.split(separators, text) if item.strip()]


def _choice(text: str, column: Column) -> str:
    if not column.choices or text in column.choices:
        return text
    for choice in column.choices:
        if simplified(text) in (
            simplified(choice),
            simplified(column.path[-1] + choice),
            choice.removeprefix("route_"),
        ):
            return choice
    raise ValueError(f"Must be one of {', '.join(column.choices)}, not {quoted(text)}.")


def cell_for(value: Any, column: Column) -> str | float:
    """The cell to export for a value: plain if that reads back the same under any options, or else `json:…`."""
    if isinstance(value, bool):
        text = "yes" if value else "no"
    elif isinstance(value, dict):
        text = "; ".join(f"{key}={item}" for key, item in value.items())
    elif isinstance(value, list):
        text = "; ".join(map(str, value))
    else:
        text = "none" if value is None else str(value)
    several_tags = column.name == "tag" and re.search("[;,\n]", text)
    if _survives_saving(text) and _reads_as(text, value, column) and not several_tags:
        return value if type(value) in (int, float) else text
    return exact_cell(value)


def exact_cell(value: Any) -> str:
    exact = json.dumps(value, ensure_ascii=False)
    exact = "".join(sign if sign.isprintable() else json.dumps(sign)[1:-1] for sign in exact)
    return EXACT + _WORKBOOK_ESCAPE.sub(r"\\u005f", exact)


def _survives_saving(text: str) -> bool:
    plain = text == trimmed(text) != "" and text.replace("\n", "").isprintable()
    return plain and not ERROR_VALUE.fullmatch(text) and not _WORKBOOK_ESCAPE.search(text)


_NO_OPTIONS = Options()


def _reads_as(text: str, value: Any, column: Column) -> bool:
    try:
        read = CellReader(column, BARE_UNITS.get(column.kind, ""), _NO_OPTIONS, None).read(text)
    except ValueError:
        return False
    return read == value if isinstance(value, str) else canonical_json(read) == canonical_json(value)
