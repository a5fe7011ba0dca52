"""A table with a row for each SIF, and the columns of its sensors, logic and final elements side by side."""

import re
from dataclasses import replace
from functools import cache

from sifproof.wording import quoted
from sifproof_service.imports.formats.cells import Row
from sifproof_service.imports.register import sif_columns
from sifproof_service.imports.register.sif_columns import CHANNEL, SIF, SUBSYSTEM, columns_at
from sifproof_service.imports.values.columns import Column, Vocabulary
from sifproof_service.imports.values.rows import ReadRow, TableReader

_NAMES = {"sensor": "Sensor", "logic": "Logic solver", "final_element": "Final element"}
_PART = re.compile(
    r"(?:(?P<sensor>sensors?|initiators?)|(?P<logic>logic(?:[ _-]?solver)?|ls)|(?P<final>final(?:[ _-]?elements?)?|fe))"
    r"(?:[ _]?#?(?P<number>[1-9])(?![0-9]))?(?:[\s_.:–-]+(?P<rest>.+))?",
    re.IGNORECASE | re.DOTALL,
)
_SEPARATOR = "/"  # between the subsystem and the field in a column's level


@cache
def _of_part(column: Column, part: str) -> Column:
    return replace(column, level=f"{part}{_SEPARATOR}{column.level}")


class SideBySide(Vocabulary):
    """A header that begins with a subsystem belongs to that. Any other belongs to the SIF."""

    def __init__(self) -> None:
        own = columns_at(SIF).values()
        super().__init__([], {}, sif_columns.HINTS)
        self.columns = {column.name: column for column in own}
        self.by_path = {column.path: column for column in own}
        self.origins: dict[Column, tuple[str, str, Column]] = {}

    def stated_meaning(self, header: str) -> tuple[Column, str] | None:
        vocabulary = sif_columns.vocabulary()
        part = _PART.fullmatch(header.strip())
        if not part:
            meaning = vocabulary.meaning(header)
            if meaning and meaning[0].level != SIF:
                column = self.by_path.get(meaning[0].path) if meaning[0].name not in ("tag", "role") else None
                return (column, meaning[1]) if column else None
            return meaning
        meaning = vocabulary.meaning(part["rest"] or "tag")
        if not meaning or meaning[0].level in (SIF, CHANNEL) or meaning[0].name in (SUBSYSTEM, "role"):
            return None
        role = "sensor" if part["sensor"] else "logic" if part["logic"] else "final_element"
        name = _NAMES[role] + (f" {part['number']}" if part["number"] not in (None, "1") else "")
        column = _of_part(meaning[0], name)
        self.origins[column] = (name, role, meaning[0])
        return column, meaning[1]

    def fit_of(self, headers: list[str]) -> int:
        meanings = (self.meaning(header) for header in headers)
        return self.fit(headers, [SIF]) if any(meaning and meaning[0] in self.origins for meaning in meanings) else 0


def as_element_rows(table: TableReader, vocabulary: SideBySide) -> list[ReadRow]:
    """The table's lines as one for each subsystem. From here on, `table` knows its cells by the usual columns."""
    parts: dict[tuple[str, str], dict[int, Column]] = {}
    for index, reader in table.readers.items():
        if origin := vocabulary.origins.get(reader.column):
            parts.setdefault(origin[:2], {})[index] = reader.column
    parts = dict(sorted(parts.items(), key=lambda part: (list(_NAMES).index(part[0][1]), part[0][0])))
    of_parts = {index for columns in parts.values() for index in columns}
    key, of_subsystem = columns_at(SIF)[SIF,], columns_at(SUBSYSTEM)
    lines: list[ReadRow] = []
    first_rows: dict[str, Row] = {}
    for row, values in table.lines:
        if key not in values:
            table.refuse(row, key, "Required: the tag of the SIF.")
            continue
        if (first := first_rows.setdefault(str(values[key]), row)) is not row:
            table.refuse(
                row, key, f"{quoted(values[key])} stands in {first.place} too. This table has one row for a SIF."
            )
            continue
        own = {column: value for column, value in values.items() if column.level == SIF}
        for (name, role), columns in parts.items():
            stated = {vocabulary.origins[column][2]: values[column] for column in columns.values() if column in values}
            if stated:
                cells = {index: cell for index, cell in row.cells.items() if index in columns or index not in of_parts}
                named = {of_subsystem[SUBSYSTEM,]: name, of_subsystem["role",]: role}
                lines.append(ReadRow(row._replace(cells=cells), own | named | stated))
            elif name in _NAMES.values():  # a SIF without one of its subsystems would look safer than it is
                table.refuse(row, next(iter(columns.values())), f"Required: the SIF's {name.lower()}.")
    for columns in parts.values():
        for index, column in columns.items():
            table.readers[index] = replace(table.readers[index], column=vocabulary.origins[column][2])
    table.sections = [set(columns) for columns in parts.values()]
    return lines
