"""Rows of an OpenDocument spreadsheet. It keeps each cell's value beside the text that it shows."""

import re
from collections import defaultdict
from datetime import datetime, time

from sifproof.errors import refusal
from sifproof_service.imports.formats.cells import LONGEST_CELL, Cell, Formatted, Row, Unreadable
from sifproof_service.imports.formats.csv_reading import ERROR_VALUE
from sifproof_service.imports.formats.number_formats import IN_DOUBT, percentage, stored_number
from sifproof_service.imports.formats.packages import Package
from sifproof_service.imports.formats.sheets import (
    STRUCK,
    Area,
    Run,
    Sheet,
    cell_of_runs,
    chosen_sheets,
    merged_rows,
    put,
)
from sifproof_service.imports.formats.xlsx_cells import NOT_CALCULATED, Attributes, local_name

_CELLS = ("table-cell", "covered-table-cell")
_NOT_OF_THE_CELL = ("annotation", "frame", "custom-shape", "shapes")
_BLANKS = {"s": " ", "tab": "\t", "line-break": "\n"}
_SHOWN_NUMBER = re.compile(r"([-−]?[0-9.,](?:[0-9.,'’\s]*[0-9])?(?:E[-+][0-9]+)?)(?:\s*([^0-9\s].*))?", re.DOTALL)
_DURATION = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9]+)(?:\.[0-9]+)?S")
_MOST_COLUMNS, _MOST_CELLS = 16_384, 10_000_000


def read_ods(package: Package, wanted: str | None) -> list[Sheet]:
    content = _Content()
    for path in ("styles.xml", "content.xml"):
        if path in package.members:
            package.parse(path, content.start, content)
    chosen = (content.tables[index] for index in chosen_sheets(content.visible_by_name, wanted))
    return [Sheet(name, merged_rows(rows, areas)) for name, rows, areas in chosen]


class _Content:
    def __init__(self) -> None:
        self.styles: defaultdict[str, Attributes] = defaultdict(dict)
        self.style: Attributes = {}
        self.tables: list[tuple[str, dict[int, Row], list[Area]]] = []
        self.visible_by_name: list[tuple[str, bool]] = []
        self.column_styles: list[str] = []
        self.row, self.about_row = Row(0, {}), dict[str, str]()
        self.cell: Attributes = {}
        self.column = self.cells = self.skipping = 0
        self.looks: list[Attributes] = []  # of the open paragraph and its open spans
        self.runs: list[Run] = []

    def start(self, name: str, stated: Attributes) -> None:
        tag = local_name(name)
        if self.skipping or tag in _NOT_OF_THE_CELL:
            self.skipping += 1
            return
        # LibreOffice's own `value-type` tells of errors, and comes after the standard one.
        about = {local_name(key): value for key, value in stated.items()}
        if tag in _CELLS:
            self.cell, self.runs = about, []
        elif tag in ("p", "span"):
            if tag == "p" and self.runs:
                self.runs.append(Run("\n"))
            outer = self.looks[-1] if self.looks else self._cell_style()
            self.looks.append(outer | self.styles.get(about.get("style-name", ""), {}))
        elif tag in _BLANKS:
            self.characters(_BLANKS[tag] * min(int(about.get("c", 1)), 100))
        elif tag == "table-row":
            hidden = about.get("visibility", "visible") != "visible"
            self.row, self.about_row, self.column = Row(self.row.number + 1, {}, hidden), about, 0
        else:
            self._layout(tag, about)

    def _layout(self, tag: str, about: Attributes) -> None:
        if tag == "table":
            self.tables.append((about.get("name", ""), {}, []))
            visible = self.styles.get(about.get("style-name", ""), {}).get("display") != "false"
            self.visible_by_name.append((about.get("name", ""), visible))
            self.row, self.column_styles = Row(0, {}), []
        elif tag == "table-column":
            count = min(int(about.get("number-columns-repeated", 1)), _MOST_COLUMNS - len(self.column_styles))
            self.column_styles += [about.get("default-cell-style-name", "")] * count
        elif tag == "style":
            self.style = self.styles[about.get("name", "")] = dict(self.styles[about.get("parent-style-name", "-")])
        elif tag in ("default-style", "page-layout") or tag.endswith("-style"):
            self.style = {}
        elif tag in ("text-properties", "table-properties"):
            self.style |= about

    def _cell_style(self) -> Attributes:
        of_column = self.column_styles[self.column] if self.column < len(self.column_styles) else ""
        name = self.cell.get("style-name") or self.about_row.get("default-cell-style-name") or of_column
        return self.styles.get(name, {})

    def characters(self, text: str) -> None:
        if self.looks and not self.skipping and len(self.runs) <= LONGEST_CELL:
            look = self.looks[-1]
            struck = look.get("text-line-through-style", "none") != "none"
            raised = bool(re.match("super|[1-9]", look.get("text-position", "")))
            self.runs.append(Run(text, frozenset(look.items()), struck, raised))

    def end(self, name: str) -> None:
        tag = local_name(name)
        if self.skipping:
            self.skipping -= 1
        elif tag in ("p", "span"):
            self.looks.pop()
        elif tag in _CELLS:
            self._close_cell(covered=tag != "table-cell")
        elif tag == "table-row":
            first, count = self.row, int(self.about_row.get("number-rows-repeated", 1))
            for number in range(first.number + 1, first.number + count) if first.cells else ():
                copy = Row(number, {}, first.hidden)
                for column, cell in first.cells.items():
                    self._put(copy, column, cell)
            self.row = Row(first.number + count - 1, {})

    def _close_cell(self, covered: bool) -> None:
        count = int(self.cell.get("number-columns-repeated", 1))
        if not covered and (cell := self._value()) != "":
            for column in range(self.column, min(self.column + count, _MOST_COLUMNS)):
                self._put(self.row, column, cell)
            down, across = (int(self.cell.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                top = self.row.number
                self.tables[-1][2].append(Area(top, self.column, top + down, self.column + across))
        self.column += max(count, 1)

    def _put(self, row: Row, column: int, cell: Cell) -> None:
        self.cells += 1
        if self.cells > _MOST_CELLS:  # a few bytes can repeat a cell without end
            raise refusal("", f"The workbook has more than {_MOST_CELLS:,} cells. Split it.")
        put(self.tables[-1][1], row, column, cell)

    def _value(self) -> Cell:
        kind, shown = self.cell.get("value-type"), cell_of_runs(self.runs)
        if kind == "error" or ("formula" in self.cell and ERROR_VALUE.fullmatch(str(shown))):
            return Unreadable(f"The cell holds the error {str(shown)[:20]}. Mend its formula.")
        if kind is None and "formula" in self.cell and not self.runs:
            return NOT_CALCULATED
        if shown is STRUCK or kind in (None, "string"):
            return shown
        if kind == "date":
            moment = datetime.fromisoformat(self.cell["date-value"])
            return moment.date() if moment.time() == time() else moment
        if kind == "time":
            parts = _DURATION.fullmatch(self.cell["time-value"])
            return time(int(parts[1]), int(parts[2]), int(parts[3])) if parts and int(parts[1]) < 24 else IN_DOUBT
        if kind == "boolean":
            return self.cell["boolean-value"] == "true"
        if kind == "percentage":
            return percentage(self.cell["value"])
        return _as_shown(self.cell["value"], str(shown))


def _as_shown(digits: str, shown: str) -> Cell:
    """The number with all its digits, if the text shows that number. Text such as XV-101 is itself."""
    number = stored_number(digits)
    if shown in ("", "-", "–") and number == 0:
        return 0
    if not (parts := _SHOWN_NUMBER.fullmatch(shown)) or re.fullmatch("0[0-9]+", shown):
        return shown or IN_DOUBT
    if not _rounds_to(number, parts[1]):
        return shown if parts[2] and shown.count("-") else IN_DOUBT
    return Formatted(number, parts[2], shown) if parts[2] else number


def _rounds_to(number: float, shown: str) -> bool:
    """Whether the digits are the number's, with either decimal mark."""
    mantissa, _, power = re.sub(r"[-−](?<!E-)|['’\s]", "", shown).partition("E")
    for mark, grouping in (".,", ",."):
        whole, _, decimals = mantissa.replace(grouping, "").partition(mark)
        if (whole + decimals).isdigit():
            step = 10.0 ** (int(power or 0) - len(decimals))
            if abs(int(whole + decimals) * step - abs(number)) <= step * 0.51 + abs(number) * 1e-14:
                return True
    return False
