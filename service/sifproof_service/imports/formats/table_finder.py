"""Finds the table in a file: its format, separator or sheet, its header, and the rows that hold data."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, islice, pairwise

from sifproof.errors import InputProblem, InvalidInput, refusal
from sifproof_service.imports.formats.cells import Cell, Merged, Row, Unreadable
from sifproof_service.imports.formats.csv_reading import declared_separator, first_rows, read_csv
from sifproof_service.imports.formats.decoding import decode
from sifproof_service.imports.formats.given_rows import JsonPage, Source
from sifproof_service.imports.formats.html_reading import is_page, read_html
from sifproof_service.imports.formats.ods_reading import read_ods
from sifproof_service.imports.formats.packages import opened_package
from sifproof_service.imports.formats.sheets import Sheet
from sifproof_service.imports.formats.xlsx_reading import read_xlsx
from sifproof_service.imports.options import SEPARATORS, Options

_ROWS_ABOVE_HEADER = 50
_LONGEST_HEADER = 200
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x1f\x8b": "packed with gzip"}
_RULER = re.compile(r"[-=_+| ]{3,}")
# Not the power in 10⁶ or h⁻¹.
_FOOTNOTE_MARK = re.compile(r"(?<![0-9⁰¹²³⁴-⁹⁻])(?:[⁰¹²³⁴-⁹]+⁾?|[†‡]|\^[a-z0-9*]{1,2}\)?)(?= ?[(\[]|$)")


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
    above: Mapping[int, str] = field(default_factory=dict)  # by column, the merged cell over its header

    @property
    def headers(self) -> dict[int, str]:
        return _headers(self.header)


def text_in(data: bytes, options: Options) -> str | None:
    """The file's decoded text, or None if it is a workbook. Refuses PDF and gzip."""
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise refusal("", f"The file is {what}. Save it as plain xlsx or CSV.")
    return None if data.startswith((_ZIP, _XLS)) else decode(data, options.encoding)


def is_json(text: str | None) -> bool:
    return bool(text and re.match(r'\s*(?:(?://|```).{0,200}\n\s*)?(?:\{\s*["}]|\[\s*[\[\]{"])', text))


def find_table(source: Source, options: Options, wanted: HeaderTest) -> Table:
    """The table whose header fits `wanted`. Raises `NoHeader` if there is none."""
    return next(table_parts(source, options, wanted, None))


def table_parts(source: Source, options: Options, wanted: HeaderTest, size: int | None) -> Iterator[Table]:
    """That table in parts of `size` rows, or in one. There is always a first part."""
    found, separator = _rows(source, options, wanted)
    rows = iter(found)
    first = list(islice(rows, _ROWS_ABOVE_HEADER + 1))
    index, fit = _header(first, wanted)
    if not fit:
        raise NoHeader([InputProblem("", f"No header was found: there must be a row with {wanted.description}.")])
    empty = Table(first[index], [], [], [], separator, _above(first, index))
    rows = chain(first[index + 1 :], rows)
    yield _filled(empty, islice(rows, size), options)
    while part := list(islice(rows, size)):
        yield _filled(empty, part, options)


def _rows(source: Source, options: Options, wanted: HeaderTest) -> tuple[Iterable[Row], str | None]:
    """The rows to look in, and their separator if they are CSV."""
    if not isinstance(source, bytes):
        return source.as_rows() if isinstance(source, JsonPage) else source, None
    text = text_in(source, options)
    if text is None or is_page(text):
        sheets = _workbook(source, options.sheet) if text is None else read_html(text, options.sheet)
        return _fitting(sheets, wanted), None
    if is_json(text) or re.match(r"\s*<\?xml", text, re.IGNORECASE):
        raise refusal("", "The file is JSON or XML, and a table is needed here. Save it as xlsx or CSV.")
    separator = SEPARATORS.get(options.separator or "") or declared_separator(text)
    separator = separator or max(SEPARATORS.values(), key=lambda sign: _header(first_rows(text, sign), wanted)[1])
    if len(text) > 40 and not re.search("[\r\n]", text):
        raise refusal("", "The file is one line, so it has no rows. With curl, send it by --data-binary and not -d.")
    return read_csv(text, separator), separator


def _workbook(data: bytes, sheet: str | None) -> list[Sheet]:
    if data.startswith(_XLS):
        from sifproof_service.imports.formats.xls_reading import read_xls  # seldom needed, and slow to load

        return read_xls(data, sheet)
    with opened_package(data) as package:
        return (read_ods if "content.xml" in package.members else read_xlsx)(package, sheet)


def _fitting(sheets: list[Sheet], wanted: HeaderTest) -> list[Row]:
    fitting = [sheet for sheet in sheets if _header(sheet.rows, wanted)[1]]
    if len(fitting) > 1:
        names = ", ".join(sheet.name for sheet in fitting)
        raise refusal("sheet", f"Several sheets hold such a table: {names}. Name one with the option `sheet`.")
    return fitting[0].rows if fitting else []


def _headers(row: Row) -> dict[int, str]:
    return {column: label for column, cell in row.cells.items() if (label := _label(cell))}


def _label(cell: Cell) -> str:
    text = cell.prose if isinstance(cell, Unreadable) else cell if isinstance(cell, str) else ""
    return _FOOTNOTE_MARK.sub("", text[:_LONGEST_HEADER]).strip()


def _above(rows: list[Row], index: int) -> dict[int, str]:
    """The labels over a header: of merged cells, and all of an upper row that shares a cell with it."""
    if not index or rows[index - 1].number + 1 != rows[index].number:
        return {}
    upper, lower = rows[index - 1].cells, rows[index].cells
    labels = {}
    if any(lower.get(column) == cell for column, cell in upper.items()):
        labels = {column: _label(cell) for column, cell in upper.items() if lower.get(column) != cell}
    for column, cell in upper.items():
        if isinstance(cell, Merged):
            labels[column - 1] = labels[column] = _label(cell.of)
    return labels


def _header(rows: list[Row], wanted: HeaderTest) -> tuple[int, int]:
    """Where the header stands among the rows, and how well it fits. Of a header in two rows, that is the lower."""

    def fit(index: int) -> int:
        headers, above = dict(islice(_headers(rows[index]).items(), 500)), _above(rows, index)
        joined = [f"{above[column]} {header}" for column, header in headers.items() if column in above]
        return wanted.fit([*headers.values(), *joined])

    for index in range(min(len(rows), _ROWS_ABOVE_HEADER)):
        if found := fit(index):
            grouping = any(isinstance(cell, Merged) for cell in rows[index].cells.values())
            lower = grouping and index + 1 < len(rows) and _above(rows, index + 1) and fit(index + 1)
            return (index + 1, lower) if lower else (index, found)
    return 0, 0


def _filled(empty: Table, rows: Iterable[Row], options: Options) -> Table:
    table, header = replace(empty, rows=[], problems=[], hidden=[]), empty.header
    spelling = {column: str(cell).casefold() for column, cell in header.cells.items()}
    for row in rows:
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
        if table.separator == "," and row.width != header.width and (number := _split_number(row)):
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
