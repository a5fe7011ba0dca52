"""The cells of a sheet, gathered as its XML streams past."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import lru_cache

from sifproof import limits
from sifproof.errors import refusal
from sifproof_service.imports.formats.cells import LONGEST_CELL, Cell, Row, Unreadable, trimmed, unguarded

Attributes = dict[str, str]

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_CELL_NAME = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})")
_NOT_CALCULATED = Unreadable("The formula has no stored result. Open the file in a spreadsheet, and save it again.")
_MERGED = Unreadable("The cell is merged with the one on its left, so the value has no one column. Unmerge them.")
_TOO_LONG = Unreadable(f"The cell has more than {LONGEST_CELL:,} characters.")
_MOST_MERGED = 2_000_000


class TextParser:
    """Gathers the text of `t` and `v` elements, but not that of phonetic guides."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.listening = self.phonetic = self.stored = False

    def start(self, name: str, attributes: Attributes) -> None:
        tag = local_name(name)
        if tag in ("t", "v"):
            self.listening, self.stored = not self.phonetic, True
        elif tag == "rPh":
            self.phonetic = True
        else:
            self.opened(tag, attributes)

    def characters(self, text: str) -> None:
        if self.listening:
            self.pieces.append(text)

    def end(self, name: str) -> None:
        self.listening = False
        tag = local_name(name)
        if tag == "rPh":
            self.phonetic = False
        elif tag in ("si", "c"):
            self.closed("".join(self.pieces))
            self.pieces.clear()

    def opened(self, tag: str, attributes: Attributes) -> None:
        pass

    def closed(self, text: str) -> None:
        raise NotImplementedError


class SharedStrings(TextParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[Cell] = []

    def closed(self, text: str) -> None:
        self.found.append(_text(text))


class SheetCells(TextParser):
    def __init__(self, strings: list[Cell], readers: list[Callable[[str], Cell]], uncalculated: bool) -> None:
        super().__init__()
        self.strings, self.readers, self.uncalculated = strings, readers, uncalculated
        self.most = limits.SPREADSHEET_ROWS.value
        self.rows: dict[int, Row] = {}
        self.merges: list[str] = []
        self.row, self.column = Row(0, {}), -1
        self.cell: Attributes = {}
        self.formula = False

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.cell, self.formula, self.stored = attributes, False, False
            self.column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else self.column + 1
        elif tag == "f":
            self.formula = True
        elif tag == "row":
            number = int(attributes.get("r", self.row.number + 1))
            self.row, self.column = (
                self.rows.get(number) or Row(number, {}, attributes.get("hidden") in ("1", "true")),
                -1,
            )
        elif tag == "mergeCell":
            self.merges.append(attributes["ref"])

    def closed(self, text: str) -> None:
        if (cell := self.value(text)) != "":
            self.row.cells[self.column] = cell
            self.rows[self.row.number] = self.row
            if len(self.rows) > self.most:
                raise limits.SPREADSHEET_ROWS.exceeded()

    def value(self, text: str) -> Cell:
        kind = self.cell.get("t", "n")
        if not text:
            return _NOT_CALCULATED if self.formula and not (kind == "str" and self.stored) else ""
        if kind == "s":
            return self.strings[int(text)]
        if kind == "n":
            if self.formula and text == "0" and self.uncalculated:
                return _NOT_CALCULATED
            return self.readers[int(self.cell.get("s", 0))](text)
        if kind == "e":
            return Unreadable(f"The cell holds the error {text[:20]}. Mend its formula.")
        return text in ("1", "true") if kind == "b" else _text(text)

    def merged_rows(self) -> list[Row]:
        """The sheet's rows in order, with a value that is merged down several rows copied to each."""
        numbers, filled = sorted(self.rows), 0
        for merge in self.merges:
            (left, top), (right, bottom) = _position(merge.partition(":")[0]), _position(merge.rpartition(":")[2])
            value = self.rows[top].cells.get(left) if top in self.rows else None
            if value is None or str(value).startswith("# "):
                continue
            covered = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            if (filled := filled + len(covered)) > _MOST_MERGED:
                raise refusal("", f"More than {_MOST_MERGED:,} cells are merged. Unmerge them.")
            for number in covered:
                self.rows[number].cells.update({left: value, left + 1: _MERGED} if right > left else {left: value})
        return [self.rows[number] for number in numbers]


@lru_cache(maxsize=256)
def local_name(name: str) -> str:
    return name.rpartition(":")[2]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _position(name: str) -> tuple[int, int]:
    if not (match := _CELL_NAME.fullmatch(name)):
        raise ValueError(name)
    return _column(match[1]), int(match[2])


def _text(stored: str) -> Cell:
    if len(stored) > 7 * LONGEST_CELL:
        return _TOO_LONG
    text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), stored).replace("\x00", "\ufffd")
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\r\n", "\n")
    return unguarded(trimmed(text)) if len(text) <= LONGEST_CELL else _TOO_LONG
