"""Tables in sifproof's own columns: their rows as values, and values as rows."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from sifproof.errors import InputProblem, InvalidInput
from sifproof.wording import nearest, quoted
from sifproof_service.imports.entries import Entry, PassedOver, Reading
from sifproof_service.imports.formats.cells import Cell, Row, column_letters
from sifproof_service.imports.formats.table_finder import Table
from sifproof_service.imports.options import Options
from sifproof_service.imports.values.amounts import LIKELY_POINT
from sifproof_service.imports.values.cell_values import BARE_UNITS, CellReader, cell_for
from sifproof_service.imports.values.columns import (
    Column,
    Vocabulary,
    contradicted,
    is_unit,
    nested,
    simplified,
    unit_above,
)
from sifproof_service.imports.values.units import unit_of

_DECIMAL_COMMA = re.compile(r"[0-9.]+,[0-9]")
_MOST_HINTS = 50
_FOR_PEOPLE = {"remark", "remarks", "note", "notes", "comment", "comments"}


class ReadRow(NamedTuple):
    row: Row
    values: dict[Column, Any]


class TableReader:
    """Reads a table's rows as values by column, in `lines`, and gathers the first problem of each cell."""

    def __init__(self, table: Table, vocabulary: Vocabulary, options: Options) -> None:
        self.table, self.vocabulary = table, vocabulary
        self.problems = list(table.problems)
        self.refused: set[str] = set()
        self.readers: dict[int, CellReader] = {}
        self.sections: list[set[int]] = []  # the columns of each subsystem, where they stand side by side
        self._read: dict[tuple[int, type, Cell], Any] = {}
        self.lines = [self._line(row) for row in self._read_header(options)]

    def refuse(self, row: Row, column: Column | None, detail: str) -> None:
        indexes = [index for index, reader in self.readers.items() if reader.column is column]
        for section in self.sections:
            if section.isdisjoint(row.cells) and any(not other.isdisjoint(row.cells) for other in self.sections):
                indexes = [index for index in indexes if index not in section]
        if not indexes:
            self.problems.append(InputProblem(row.place, f"`{column.name}`: {detail}" if column else detail))
        else:
            self._refuse_cell(row, next((index for index in indexes if index in row.cells), indexes[0]), detail)

    def raise_problems(self) -> None:
        if self.problems:
            raise InvalidInput(sorted(self.problems, key=_row_number))

    def _refuse_cell(self, row: Row, index: int, detail: str) -> None:
        if (name := row.cell_name(index)) not in self.refused:
            self.refused.add(name)
            self.problems.append(InputProblem(name, detail))

    def _read_header(self, options: Options) -> list[Row]:
        """Finds each column's reader, and gives the rows of data."""
        table, headers = self.table, self.table.headers
        ignored = {simplified(name) for name in (options.ignore_columns or "").split(",")} - {""} | _FOR_PEOPLE
        meanings = {}
        first_filled = {index: row for row in reversed(table.rows) for index in row.cells}
        for index in sorted(first_filled.keys() | headers.keys()):
            header, letters = headers.get(index, ""), column_letters(index)
            if header.startswith("#") or ignored & {simplified(header), letters.lower()}:
                continue
            grouped = index in table.above and self.vocabulary.meaning(f"{table.above[index]} {header}".strip())
            if meaning := grouped or self.vocabulary.meaning(header):
                meanings[index] = meaning
            elif index in first_filled and len(self.problems) < len(table.problems) + _MOST_HINTS:
                self._refuse_unknown(index, header, first_filled[index])
        rows, units = table.rows, {}
        if rows and (stated := _row_of_units(rows[0], meanings)) is not None:
            rows, units = rows[1:], stated
        decimal = options.decimal or _likely_decimal(table)
        for index, (column, unit) in meanings.items():
            unit = unit or units.get(index, "") or unit_above(column, table.above.get(index, ""))
            try:
                if unit and column.kind == "number":
                    raise ValueError(f"`{column.name}` takes no unit. Remove {quoted(unit)}.")
                self.readers[index] = CellReader(column, unit and unit_of(column.kind, unit), options, decimal)
            except ValueError as error:
                self._refuse_cell(table.header, index, str(error))
        return rows

    def _refuse_unknown(self, index: int, header: str, row: Row) -> None:
        way_out = f"To leave the column out, give the option `ignore_columns`: {column_letters(index)}."
        if why := self.vocabulary.hint(header):
            self._refuse_cell(self.table.header, index, f"{why} {way_out}")
        elif header:
            hint = nearest(header, self.vocabulary.columns)
            self._refuse_cell(self.table.header, index, f"Unknown column {quoted(header)}. {hint} {way_out}")
        else:
            self._refuse_cell(row, index, f"The cell stands under no header. Has the row slipped? {way_out}")

    def _line(self, row: Row) -> ReadRow:
        values: dict[Column, Any] = {}
        for index, cell in row.cells.items():
            if not (reader := self.readers.get(index)):
                continue
            key = (index, type(cell), cell)
            try:
                value = self._read[key] if key in self._read else self._read.setdefault(key, reader.read(cell))
            except ValueError as error:
                self._refuse_cell(row, index, str(error))
                value = str(cell)  # stands in, so that the checks to come do not report it as missing
            if values.setdefault(reader.column, value) != value:
                self._refuse_cell(row, index, f"The row has two different values for `{reader.column.name}`. Keep one.")
        return ReadRow(row, values)

    def documents(self, check: Callable[[dict[str, Any]], object]) -> Reading:
        """For tables with an `id` and one document in a row."""
        reading = self.documents_despite_problems(check)
        self.raise_problems()
        return reading

    def documents_despite_problems(self, check: Callable[[dict[str, Any]], object]) -> Reading:
        """Those of the rows that have no problem."""
        bad = by_row(self.problems)
        columns = {column.path: column for column in self.vocabulary.columns.values()}
        reading = Reading(passed_over=[PassedOver(row.place, "The row is hidden.") for row in self.table.hidden])
        seen: dict[str, Entry] = {}
        for row, values in self.lines:
            for column, detail in contradicted(values):
                self.refuse(row, column, detail)
            document = nested(values)
            try:
                check(document)
            except InvalidInput as error:
                for problem in error.problems:
                    path = tuple(problem.pointer.split("/")[1:])
                    self.refuse(row, columns.get(path[:2]) or columns.get(path[:1]), problem.detail)
                continue
            entry = Entry(document["id"], document, row.place)
            if row.number not in bad and (conflict := add_once(reading, seen, entry)):
                self.refuse(row, columns["id",], conflict)
        return reading


def by_row(problems: Iterable[InputProblem]) -> dict[int, list[InputProblem]]:
    """A table's problems by the number of their row."""
    found: dict[int, list[InputProblem]] = {}
    for problem in problems:
        found.setdefault(_row_number(problem), []).append(problem)
    return found


def _row_number(problem: InputProblem) -> int:
    return int(re.sub("[^0-9]", "", problem.pointer) or 0)


def add_once(reading: Reading, seen: dict[str, Entry], entry: Entry) -> str | None:
    """Add the entry unless its id was seen. If it was, with other values, give the sentence that refuses it."""
    first = seen.setdefault(entry.id, entry)
    if first is entry:
        reading.entries.append(entry)
    elif first.document == entry.document:
        reading.passed_over.append(PassedOver(entry.place, f"It repeats {first.place}."))
    else:
        return f"{quoted(entry.id)} stands in {first.place} too, with other values. Keep one."
    return None


def _row_of_units(row: Row, meanings: Mapping[int, tuple[Column, str]]) -> dict[int, str] | None:
    units = {index: str(cell).strip("()[]") for index, cell in row.cells.items() if cell not in ("-", "[-]")}
    fits = (
        index in meanings and meanings[index][1] in ("", unit) and is_unit(meanings[index][0], unit)
        for index, unit in units.items()
    )
    return units if all(fits) else None


def _likely_decimal(table: Table) -> str | None:
    """LIKELY_POINT if commas separate the cells and no number holds one, so that 1.234 is a decimal; else None."""
    cells = (cell for row in table.rows for cell in row.cells.values())
    pointed = table.separator == "," and not any(_DECIMAL_COMMA.match(str(cell)) for cell in cells)
    return LIKELY_POINT if pointed else None


class RowWriter:
    """Turns rows of values into cells to export, and makes the header of the columns that they use."""

    def __init__(self) -> None:
        self._cells: dict[tuple[Column, str], str | float] = {}
        self._bare: set[Column] = set()

    def spell(self, values: Mapping[Column, Any]) -> dict[Column, str | float]:
        cells = {}
        for column, value in values.items():
            key = (column, repr(value))
            if key not in self._cells:
                self._cells[key] = cell_for(value, column)
                if column.kind in BARE_UNITS and not isinstance(value, str):
                    self._bare.add(column)
            cells[column] = self._cells[key]
        return cells

    def table(
        self, vocabulary: Vocabulary, always: Iterable[str], rows: list[dict[Column, str | float]]
    ) -> tuple[list[str], Iterator[list[str | float | None]]]:
        used = {vocabulary.columns[name] for name in always}.union(*rows)
        columns = [column for column in vocabulary.columns.values() if column in used]
        header = [f"{each.name} ({BARE_UNITS[each.kind]})" if each in self._bare else each.name for each in columns]
        return header, ([row.get(column) for column in columns] for row in rows)
