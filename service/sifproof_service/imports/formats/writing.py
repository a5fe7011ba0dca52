"""Writes tables as CSV and xlsx, so that no text is run as a formula."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import xlsxwriter

from sifproof.errors import refusal
from sifproof.wording import quoted
from sifproof_service.imports.formats.cells import FORMULA_START, LONGEST_CELL, column_letters, unguarded

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_ROWS_IN_A_SHEET = 1_048_576


class Guide(NamedTuple):
    """What a workbook tells whoever fills a column in."""

    note: str
    choices: Sequence[str] = ()
    only_these: bool = True


def write_table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], format: str, guides: Sequence[Guide] = ()
) -> bytes:
    """The bytes of a "csv" or "xlsx" file. A cell is a number, a bool, None if empty, or else written as text."""
    if format not in MEDIA_TYPES:
        raise refusal("format", f"The format must be csv or xlsx, not {quoted(format)}.")
    return _csv(chain([header], rows)) if format == "csv" else _xlsx(header, rows, guides)


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    file = io.StringIO()
    csv.writer(file).writerows(map(_csv_fields, rows))
    return file.getvalue().encode("utf-8-sig", "replace")  # without the mark, Excel takes a code page


def _csv_fields(row: Sequence[Any]) -> Iterator[Any]:
    for cell in row:
        if isinstance(cell, bool):
            yield str(cell).lower()
        elif cell is None or isinstance(cell, int | float):
            yield cell
        else:
            yield f"'{cell}" if FORMULA_START.match(str(cell)) else cell


def _xlsx(header: Sequence[str], rows: Iterable[Sequence[Any]], guides: Sequence[Guide]) -> bytes:
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    sheet = book.add_worksheet()
    sheet.set_row(0, None, book.add_format({"bold": True}))
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(header):
        sheet.set_column(column, column, max(len(name) + 2, 14))
    for column, guide in enumerate(guides):
        sheet.write_comment(0, column, guide.note, {"x_scale": 2})
        if guide.choices:
            rule = {"validate": "list", "source": list(guide.choices), "show_error": guide.only_these}
            sheet.data_validation(1, column, _ROWS_IN_A_SHEET - 1, column, rule)
    for number, row in enumerate(chain([header], rows)):
        if number == _ROWS_IN_A_SHEET:
            raise refusal("format", f"A sheet holds {_ROWS_IN_A_SHEET:,} rows, and there are more. Export to CSV.")
        for column, cell in enumerate(row):
            if cell is not None:
                _write_cell(sheet, number, column, cell)
    book.close()
    return file.getvalue()


def _write_cell(sheet: Any, row: int, column: int, cell: Any) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, int | float) and math.isfinite(cell):
        sheet.write_number(row, column, _Digits(cell) if isinstance(cell, float) else cell)
    elif len(text := str(cell)) > LONGEST_CELL:
        place = f"{column_letters(column)}{row + 1}"
        raise refusal(place, f"A cell holds {LONGEST_CELL:,} characters, and {quoted(text)} has more. Export to CSV.")
    elif text.startswith("<r>") and text.endswith("</r>"):  # which XlsxWriter would pass on as its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text if unguarded(text) == text else f"'{text}")


class _Digits(float):
    """A float that XlsxWriter writes in full. Its own 16 digits would lose the last one, and make 8 of 8.0."""

    def __format__(self, specification: str) -> str:
        return repr(float(self))
