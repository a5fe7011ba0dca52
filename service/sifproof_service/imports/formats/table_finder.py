"""Finds the table in a file: its format, separator or sheet, its header, and the rows that hold data."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from sifproof.errors import InputProblem, InvalidInput, refusal
from sifproof_service.imports.formats.cells import Row
from sifproof_service.imports.formats.csv_reading import declared_separator, first_rows, read_csv
from sifproof_service.imports.formats.decoding import decode
from sifproof_service.imports.formats.xlsx_reading import read_xlsx
from sifproof_service.imports.options import SEPARATORS, Options

_ROWS_ABOVE_HEADER = 50
_LONGEST_HEADER = 200
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "packed with gzip",
}
_RULER = re.compile(r"[-=_+| ]{3,}")


class NoHeader(InvalidInput):
    """The file does not hold the table that was looked for."""


@dataclass(frozen=True)
class HeaderTest:
    """The table to look for. `fit` counts the known headers in a row, and is 0 if the essential ones are missing."""

    fit: Callable[[list[str]], int]
    description: str


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]
    problems: list[InputProblem]
    hidden: list[Row]  # left out by the option `hidden_rows`
    separator: str | None

    @property
    def headers(self) -> dict[int, str]:
        return _headers(self.header)


def text_in(data: bytes, options: Options) -> str | None:
    """The file's decoded text, or None if it is an xlsx workbook. Refuses .xls, PDF and gzip."""
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise refusal("", f"The file is {what}. Save it as plain xlsx or CSV.")
    return None if data.startswith(b"PK\x03\x04") else decode(data, options.encoding)


def is_json(text: str | None) -> bool:
    return bool(text and re.match(r'\s*(?:(?://|```).{0,200}\n\s*)?(?:\{\s*["}]|\[\s*[\[\]{"])', text))


def find_table(data: bytes, options: Options, wanted: HeaderTest) -> Table:
    """The table in a CSV or xlsx file whose header fits `wanted`. Raises `NoHeader` if there is none."""
    text = text_in(data, options)
    if text is None:
        return _table(_sheet(data, options, wanted), options, wanted, None)
    if is_json(text) or re.match(r"\s*(?:<(?:\?xml|html|!doctype|table)|MIME-Version)", text, re.IGNORECASE):
        raise refusal("", "The file is JSON, XML or a web page, and a table is needed here. Save it as xlsx or CSV.")
    separator = SEPARATORS.get(options.separator or "") or declared_separator(text)
    separator = separator or max(SEPARATORS.values(), key=lambda sign: _header(first_rows(text, sign), wanted)[1])
    if len(text) > 40 and not re.search("[\r\n]", text):
        raise refusal("", "The file is one line, so it has no rows. With curl, send it by --data-binary and not -d.")
    return _table(read_csv(text, separator), options, wanted, separator)


def _sheet(data: bytes, options: Options, wanted: HeaderTest) -> list[Row]:
    fitting = [sheet for sheet in read_xlsx(data, options.sheet) if _header(sheet.rows, wanted)[1]]
    if len(fitting) > 1:
        names = ", ".join(sheet.name for sheet in fitting)
        raise refusal("sheet", f"Several sheets hold such a table: {names}. Name one with the option `sheet`.")
    return fitting[0].rows if fitting else []


def _headers(row: Row) -> dict[int, str]:
    return {column: cell[:_LONGEST_HEADER] for column, cell in row.cells.items() if isinstance(cell, str)}


def _header(rows: list[Row], wanted: HeaderTest) -> tuple[int, int]:
    """Where the header stands among the rows, and how well it fits."""
    fits = (wanted.fit(list(_headers(row).values())[:500]) for row in rows[:_ROWS_ABOVE_HEADER])
    return next(((index, fit) for index, fit in enumerate(fits) if fit), (0, 0))


def _table(rows: list[Row], options: Options, wanted: HeaderTest, separator: str | None) -> Table:
    index, fit = _header(rows, wanted)
    if not fit:
        raise NoHeader([InputProblem("", f"No header was found: there must be a row with {wanted.description}.")])
    header = rows[index]
    table = Table(header, [], [], [], separator)
    spelling = {column: str(cell).casefold() for column, cell in header.cells.items()}
    for row in rows[index + 1 :]:
        if _is_remark(row) or (
            len(row.cells) == len(spelling)
            and all(spelling.get(column) == str(cell).casefold() for column, cell in row.cells.items())
        ):
            continue
        if row.hidden and options.hidden_rows == "skip":
            table.hidden.append(row)
            continue
        if row.hidden and not options.hidden_rows:
            detail = "The row is hidden or filtered out. Show it, or give the option `hidden_rows`: read or skip."
            table.problems.append(InputProblem(row.place, detail))
        if separator == "," and row.width != header.width and (number := _split_number(row)):
            detail = (
                f"The row has {row.width} cells and the header {header.width}, so {number} may be one number. "
                "Put quotes around a number with a comma, or give the row as many cells as the header."
            )
            table.problems.append(InputProblem(row.place, detail))
        table.rows.append(row)
    return table


def _is_remark(row: Row) -> bool:
    if len(row.cells) > 1:
        return False
    (cell,) = row.cells.values()
    return isinstance(cell, str) and (cell.startswith("#") or bool(_RULER.fullmatch(cell)))


def _split_number(row: Row) -> str | None:
    for (column, left), (following, right) in pairwise(row.cells.items()):
        if following == column + 1 and re.fullmatch(r"[0-9.]+,[0-9]+(?![0-9.:/-]|oo).*", f"{left},{right}"):
            return f"{left},{right}"[:40]
    return None
