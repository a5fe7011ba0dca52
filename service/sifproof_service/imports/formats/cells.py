"""A sheet as the reader of every format gives it."""

import re
from dataclasses import dataclass
from datetime import date, time
from functools import cache
from typing import NamedTuple

# Text that a spreadsheet would run is written behind an apostrophe, and so is text that looks as if it had been.
FORMULA_START = re.compile(r"'*(?:\s*[-=+@＝＋－＠]|[\t\r])")
_FOOTNOTE = re.compile("[⁰¹²³⁴-⁹†‡]⁾?$")
LONGEST_CELL = 32_767  # Excel's own limit


@dataclass(frozen=True)
class Formatted:
    """A number that its format shows with a unit: 0.05 shown as 5% is Formatted(5, "%")."""

    number: float
    unit: str
    shown: str | None = None  # as text, where that is known: 101 shown as 0101-A

    def __str__(self) -> str:
        return self.shown or f"{self.number} {self.unit}"


@dataclass(frozen=True)
class Unreadable:
    """A cell that gives no value. `prose` is its text if that will still do as a header or a description."""

    cause: str
    prose: str = ""

    def __str__(self) -> str:
        return "?"


@dataclass(frozen=True)
class Merged(Unreadable):
    """A cell that one on its left covers."""

    cause: str = "The cell is merged with the one on its left, so the value has no one column. Unmerge them."
    of: "Cell" = ""


Cell = str | int | float | bool | date | time | Formatted | Unreadable


class Row(NamedTuple):
    number: int
    cells: dict[int, Cell]  # by column, from 0, without the empty ones
    hidden: bool = False
    width: int = 0  # the fields of a CSV row, the empty ones too

    @property
    def place(self) -> str:
        return f"row {self.number}"

    def cell_name(self, column: int) -> str:
        return f"{column_letters(column)}{self.number}"


@cache
def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def trimmed(text: str) -> str:
    """The text without the blanks and invisible marks that pasting leaves around a value."""
    return text.strip().strip("\ufeff\u200b\u200e\u200f").strip()


def text_of(cell: Cell) -> str:
    """The cell as text. Raises ValueError for an error value, or where a spreadsheet has made a date of it."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell.cause)
    if isinstance(cell, date | time):
        raise ValueError(f"The cell holds the date or time {cell}. Format it as text, and type the value again.")
    if isinstance(cell, bool):
        return str(cell).lower()
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell)


def name_of(cell: Cell) -> str:
    """The cell as an id, a tag or a code. Raises ValueError for a footnote mark, with which it would match nothing."""
    if _FOOTNOTE.search(text := text_of(cell)):
        raise ValueError(f'"{text[-40:]}" ends in what seems a footnote mark. Remove it.')
    return text


def prose_of(cell: Cell) -> str:
    """The cell as free text, in which a footnote mark or a change of format does no harm."""
    return cell.prose if isinstance(cell, Unreadable) and cell.prose else text_of(cell)


def unguarded(text: str) -> str:
    """The text without the apostrophe that an export puts before what would run as a formula."""
    return text[1:] if text.startswith("'") and FORMULA_START.match(text) else text
