"""The cells of a sheet, gathered as its XML streams past."""

import re
from functools import lru_cache
from typing import NamedTuple

from sifproof_service.imports.formats.cells import LONGEST_CELL, Cell, Row, Unreadable
from sifproof_service.imports.formats.number_formats import CellFormat
from sifproof_service.imports.formats.sheets import STRUCK, Area, Run, cell_of_runs, put, text_cell

Attributes = dict[str, str]

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_CELL_NAME = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})")
NOT_CALCULATED = Unreadable("The formula has no stored result. Open the file in a spreadsheet, and save it again.")
_SEEN = {"b", "i", "u", "strike", "vertAlign", "color", "sz", "rFont"}


class Style(NamedTuple):
    format: CellFormat
    struck: bool = False

    def shown(self, cell: Cell) -> Cell:
        """A cell of this style as it is seen."""
        if cell == "" or not (self.struck or isinstance(cell, str)):
            return cell
        return STRUCK if self.struck else self.format.text(str(cell))


class TextParser:
    """Gathers the text of a `v` element and the runs of `t` elements, but not phonetic guides."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.runs: list[Run] = []
        self.look: dict[str, str] = {}
        self.stored: str | None = None
        self.listening = self.phonetic = False

    def start(self, name: str, attributes: Attributes) -> None:
        tag = local_name(name)
        if tag in ("t", "v"):
            self.listening = not self.phonetic
        elif tag == "rPh":
            self.phonetic = True
        elif tag in _SEEN:
            if is_on(attributes):
                self.look[tag] = " ".join(attributes.values())
        else:
            self.opened(tag, attributes)

    def characters(self, text: str) -> None:
        if self.listening:
            self.pieces.append(text)

    def end(self, name: str) -> None:
        tag = local_name(name)
        if self.listening:
            text, look, self.listening = "".join(self.pieces), self.look, False
            self.pieces.clear()
            if tag == "v":
                self.stored = text
            else:
                raised = look.get("vertAlign") == "superscript"
                self.runs.append(Run(_unescaped(text), frozenset(look.items()), "strike" in look, raised))
        elif tag == "rPh":
            self.phonetic = False
        elif tag == "r":
            self.look = {}
        elif tag in ("si", "c"):
            self.closed()
            self.runs, self.stored, self.look = [], None, {}

    def text(self) -> Cell:
        if len(self.runs) == 1 and not self.runs[0].look:
            return text_cell(self.runs[0].text)
        return cell_of_runs(self.runs)

    def opened(self, tag: str, attributes: Attributes) -> None:
        pass

    def closed(self) -> None:
        raise NotImplementedError


class SharedStrings(TextParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[Cell] = []

    def closed(self) -> None:
        self.found.append(self.text())


class SheetCells(TextParser):
    def __init__(self, strings: list[Cell], styles: list[Style], uncalculated: bool) -> None:
        super().__init__()
        self.strings, self.styles, self.uncalculated = strings, styles, uncalculated
        self.rows: dict[int, Row] = {}
        self.merges: list[Area] = []
        self.row, self.column = Row(0, {}), -1
        self.cell: Attributes = {}
        self.formula = False

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.cell, self.formula = attributes, False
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
            corners = attributes["ref"]
            self.merges.append(Area(*_position(corners.partition(":")[0]), *_position(corners.rpartition(":")[2])))

    def closed(self) -> None:
        put(self.rows, self.row, self.column, self.value())

    def value(self) -> Cell:
        kind, stored = self.cell.get("t") or "n", self.stored
        if not (stored or self.runs):
            return NOT_CALCULATED if self.formula and not (kind == "str" and stored is not None) else ""
        style = self.styles[int(self.cell.get("s") or 0)]
        if not stored or (self.runs and kind == "inlineStr"):  # some programs write the text as a value too
            return style.shown(self.text())
        if kind == "s":
            return style.shown(self.strings[int(stored)])
        if kind == "e":
            return Unreadable(f"The cell holds the error {stored[:20]}. Mend its formula.")
        if style.struck:
            return STRUCK
        if kind == "n":
            uncalculated = self.formula and stored == "0" and self.uncalculated
            return NOT_CALCULATED if uncalculated else style.format.number(stored)
        return stored in ("1", "true") if kind == "b" else style.shown(text_cell(_unescaped(stored)))


def is_on(attributes: Attributes) -> bool:
    """Whether an element such as `strike` switches its format on."""
    return attributes.get("val") not in ("0", "false", "none", "baseline")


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
    return int(match[2]), _column(match[1])


def _unescaped(stored: str) -> str:
    if len(stored) > 7 * LONGEST_CELL:  # too long, whatever it stands for
        return stored
    text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), stored)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\r\n", "\n")
