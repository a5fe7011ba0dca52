"""Puts the rows of one SIF together as its document, and remembers where each part came from."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sifproof.document.rules import voting_of
from sifproof.wording import quoted
from sifproof_service.imports.formats.cells import Row
from sifproof_service.imports.register import sif_columns
from sifproof_service.imports.register.sif_columns import CHANNEL, ELEMENT, SIF, SUBSYSTEM, UNNAMED, columns_at
from sifproof_service.imports.values.cell_values import exact_cell
from sifproof_service.imports.values.columns import Column, contradicted, nested
from sifproof_service.imports.values.rows import ReadRow

Refuse = Callable[[Row, Column | None, str], None]


class _Origin(NamedTuple):
    level: str
    lines: list[ReadRow]


def split(lines: list[ReadRow], level: str, refuse: Refuse) -> dict[str, list[ReadRow]]:
    """Group the rows by their SIF or subsystem, as `level` says. A row that names none belongs to the one above."""
    column = columns_at(level)[level,]
    parts: dict[str, list[ReadRow]] = {}
    key = None
    for line in lines:
        key = line.values.get(column, key)
        if isinstance(key, str):
            parts.setdefault(key, []).append(line)
        elif level == SIF or any(stated.level != SIF for stated in line.values):
            refuse(line.row, column, f"Required: the {'tag of the SIF' if level == SIF else 'name of the subsystem'}.")
    _refuse_lookalikes(parts, column, refuse)
    return parts


def _refuse_lookalikes(parts: dict[str, list[ReadRow]], column: Column, refuse: Refuse) -> None:
    """Refuse keys that differ only in case or punctuation: such a slip could split a SIF and leave it valid."""
    first_of: dict[str, str] = {}
    for key, (line, *_) in parts.items():
        first = first_of.setdefault(sif_columns.likeness(key), key)
        if first != key and exact_cell(key) not in line.row.cells.values():
            detail = f"{quoted(key)} is nearly {quoted(first)} of {parts[first][0].row.place}. Spell them alike"
            refuse(line.row, column, f"{detail}, or write {exact_cell(key)} if it is another {column.level}.")


class Assembly:
    """One SIF's `document`, built from its rows. `locate` finds the cell behind a problem in that document."""

    def __init__(self, tag: str, lines: list[ReadRow], refuse: Refuse) -> None:
        self.refuse = refuse
        self.origins: dict[str, list[_Origin]] = {"": [_Origin(SIF, lines)]}
        subsystems = [
            self._node(SUBSYSTEM, key, its_lines, f"/subsystems/{index}")
            for index, (key, its_lines) in enumerate(split(lines, SUBSYSTEM, refuse).items())
        ]
        if not subsystems:
            refuse(lines[0].row, columns_at(SIF)[SIF,], f"The SIF {quoted(tag)} has no row with a subsystem.")
        self.document = {"tag": tag, **self._stated(SIF, lines), "subsystems": subsystems}

    def locate(self, pointer: str) -> tuple[Row, Column | None]:
        """The cell that a pointer into the document stands for."""
        path: list[str] = []
        while pointer not in self.origins:
            pointer, _, step = pointer.rpartition("/")
            path.insert(0, step)
        if path[:1] == ["members"]:
            path = ["voting"]
        candidates = [
            (line, column)
            for level, lines in self.origins[pointer]
            if (column := _column_for(level, path))
            for line in lines
        ]
        stated = [(line, column) for line, column in candidates if column in line.values]
        line, column = next(iter(stated or candidates), (self.origins[pointer][0].lines[0], None))
        return line.row, column

    def _stated(self, level: str, lines: list[ReadRow]) -> dict[str, Any]:
        """The fields that the rows give their common node at `level`. Each may stand on any row, or on all."""
        values: dict[Column, Any] = {}
        rows: dict[Column, Row] = {}
        for line in lines:
            for column, value in line.values.items():
                if column.level == level and column.name != level:
                    first = rows.setdefault(column, line.row)
                    if values.setdefault(column, value) != value:
                        detail = f"`{column.name}` is {quoted(values[column])} in {first.place}, for the same {level}."
                        self.refuse(line.row, column, f"{detail} Give one value.")
        for column, detail in contradicted(values):
            self.refuse(rows[column], column, detail)
        return nested(values)

    def _node(self, level: str, key: str, lines: list[ReadRow], pointer: str) -> dict[str, Any]:
        self.origins.setdefault(pointer, []).insert(0, _Origin(level, lines))
        node = ({} if UNNAMED.fullmatch(key) else {"name": key}) | self._stated(level, lines)
        identical = node.pop("identical", None)
        channels = self._channels(lines) if level == SUBSYSTEM else {}
        elements = [line for line in lines if any(column.level == ELEMENT for column in line.values)] or lines[:1]
        count = len(channels or elements)

        def member(index: int, place: str) -> dict[str, Any]:
            if channels:
                return self._node(CHANNEL, *list(channels.items())[index], place)
            self.origins.setdefault(place, []).insert(0, _Origin(ELEMENT, [elements[index]]))
            return self._stated(ELEMENT, [elements[index]])

        if "voting" not in node:
            alone = count == 1 and not identical
            if alone and not channels and not node.keys() & self._stated(ELEMENT, elements).keys():
                return node | member(0, pointer)
            if alone or level == CHANNEL:
                node["voting"] = "series"
        voting = voting_of(node) if "voting" in node else None
        if count == 1 and (identical if identical is not None else "tags" in node or (voting and voting.n > 1)):
            return node | {"each": member(0, f"{pointer}/each")}
        if identical:
            self.refuse(lines[0].row, columns_at(level)["identical",], "Identical channels are written once.")
        return node | {"members": [member(index, f"{pointer}/members/{index}") for index in range(count)]}

    def _channels(self, lines: list[ReadRow]) -> dict[str, list[ReadRow]]:
        column = columns_at(CHANNEL)[CHANNEL,]
        channels: dict[str, list[ReadRow]] = {}
        if any(stated.level == CHANNEL for line in lines for stated in line.values):
            for line in lines:
                if column in line.values:
                    channels.setdefault(str(line.values[column]), []).append(line)
                elif any(stated.level in (CHANNEL, ELEMENT) for stated in line.values):
                    # Is it in series with the line above, or a channel of its own? The second is the optimistic one.
                    self.refuse(line.row, column, "Required: in a subsystem with channels, every row names its own.")
        _refuse_lookalikes(channels, column, self.refuse)
        return channels


def _column_for(level: str, path: list[str]) -> Column | None:
    columns = columns_at(level)
    if path == (["tag"] if level == SIF else ["name"]) and level != ELEMENT:
        return columns[level,]
    if path == ["proof_test"]:
        return columns["proof_test", "interval"]
    return columns.get(tuple(path[:2])) or columns.get(tuple(path[:1]))
