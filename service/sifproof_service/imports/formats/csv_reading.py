"""Reads CSV text, with any of the usual separators, as rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from sifproof import limits
from sifproof.errors import refusal
from sifproof_service.imports.formats.cells import Cell, Row, Unreadable, trimmed, unguarded

ERROR_VALUE = re.compile(r"#(?:N/A|NV|N/D|NAME\?|NAZWA\?|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL|WERT|BEZUG|ARG|ADR)!|###+)")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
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
    return [row for number, line in enumerate(lines, 1) if (row := _row(number, line)).cells]


def read_csv(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, one by one."""
    most, number = limits.SPREADSHEET_ROWS.value, 0
    try:
        if max(text.count("\n"), text.count("\r")) >= most:  # a count that keeps no row is several times quicker
            filled = (line for line in _fields(text, separator, strict=False) if "".join(line).strip())
            limits.SPREADSHEET_ROWS.check(sum(1 for _ in islice(filled, most + 1)))
        for number, line in enumerate(_fields(text, separator, strict=True), 1):
            if len(line) > _MOST_COLUMNS:
                raise refusal(f"row {number}", f"The row has more than {_MOST_COLUMNS:,} cells.")
            if (row := _row(number, line)).cells:
                yield row
    except csv.Error as error:
        raise refusal(
            f"row {number + 1}",
            f"A cell is too long or its quotation marks do not pair up ({error}). "
            'Put " around the whole cell, and write "" for one inside it.',
        ) from None


def _fields(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = (line[0] for line in _LINE.finditer(text))  # StringIO would copy the text, at four bytes a character
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _row(number: int, line: list[str]) -> Row:
    cells = {column: _cell(text) for column, field in enumerate(line) if field and (text := trimmed(field))}
    return Row(number, cells, width=len(line))


def _cell(text: str) -> Cell:
    return checked_text(unguarded(text).replace("\r\n", "\n"))


def checked_text(text: str) -> Cell:
    """The text, unless it is an error that a spreadsheet saved in place of a value."""
    if text.startswith("#") and ERROR_VALUE.fullmatch(text):
        return Unreadable(f"The cell holds the spreadsheet's error {text}. Mend it, and save the file again.")
    return text
