"""Reads CSV text, with any of the usual separators, as rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from sifproof import limits
from sifproof.errors import refusal
from sifproof_service.imports.formats.cells import Cell, Row, Unreadable, trimmed, unguarded

ERROR_VALUE = re.compile(r"#(?:N/A|NV|N/D|NAME\?|NAZWA\?|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL|WERT|BEZUG|ARG|ADR)!|###+)")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_MOST_COLUMNS = 16_384


def declared_separator(text: str) -> str | None:
    declared = _DECLARED.match(text)
    return declared[1] if declared and declared[1] in ",;\t|" else None


def first_rows(text: str, separator: str) -> list[Row]:
    """Enough rows to find the header in, read with a separator that may be wrong."""
    try:
        lines = list(islice(_fields(text[:100_000], separator, strict=False), 200))
    except csv.Error:
        return []
    return _rows(lines)


def read_csv(text: str, separator: str) -> list[Row]:
    most = limits.SPREADSHEET_ROWS.value
    lines: list[list[str]] = []
    try:
        if max(text.count("\n"), text.count("\r")) >= most:  # a count that keeps no row is several times quicker
            limits.SPREADSHEET_ROWS.check(sum(1 for _ in islice(_fields(text, separator, strict=False), most + 1)))
        for line in _fields(text, separator, strict=True):
            lines.append(line)
            if len(line) > _MOST_COLUMNS:
                raise refusal(f"row {len(lines)}", f"The row has more than {_MOST_COLUMNS:,} cells.")
    except csv.Error as error:
        raise refusal(
            f"row {len(lines) + 1}",
            f"A cell is too long or its quotation marks do not pair up ({error}). "
            'Put " around the whole cell, and write "" for one inside it.',
        ) from None
    return _rows(lines)


def _fields(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(lines: list[list[str]]) -> list[Row]:
    rows = []
    for number, line in enumerate(lines, 1):
        cells = {column: _cell(text) for column, field in enumerate(line) if field and (text := trimmed(field))}
        if cells:
            rows.append(Row(number, cells, width=len(line)))
    return rows


def _cell(text: str) -> Cell:
    if text[0] == "#" and ERROR_VALUE.fullmatch(text):
        return Unreadable(f"The cell holds the spreadsheet's error {text}. Mend it, and save the file again.")
    return unguarded(text).replace("\r\n", "\n")
