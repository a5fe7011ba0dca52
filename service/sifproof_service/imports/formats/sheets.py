"""What the readers of workbooks and web pages share: formatted text, merged cells and the choice of sheets."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from sifproof import limits
from sifproof.errors import refusal
from sifproof_service.imports.formats.cells import LONGEST_CELL, Cell, Merged, Row, Unreadable, trimmed, unguarded

STRUCK = Unreadable("The cell has text that is struck through. Delete what no longer holds, or take the line off.")
TOO_LONG = Unreadable(f"The cell has more than {LONGEST_CELL:,} characters.")
_FOOTNOTE = "The cell has a raised mark, such as a footnote's, that is no part of the value. Remove it."
_MIXED = "The cell's digits are in runs of differently formatted text, which are not one number. Type it again."
_RAISED = str.maketrans("0123456789-−–+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺")
# The powers in "2×10⁻⁷", "per 10⁶ h" and "h⁻¹", with ^ for the start of the raised run.
_POWER = re.compile(r"(?:(?<![0-9.,])10\^[-−–][0-9]+|(?:[x×*·/]|per) ?10\^\+?[0-9]+|[A-Za-z]\^[-−–]1)$")
_MOST_MERGED, _WIDEST_MERGE = 2_000_000, 256


class Sheet(NamedTuple):
    name: str
    rows: list[Row]


class Run(NamedTuple):
    """A stretch of a cell's text in one format. `look` is equal for runs that look alike."""

    text: str
    look: Hashable = None
    struck: bool = False
    raised: bool = False


class Area(NamedTuple):
    """Merged cells, with the rows by their number and the columns from 0. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


def text_cell(text: str) -> Cell:
    return unguarded(trimmed(text.replace("\x00", "\ufffd"))) if len(text) <= LONGEST_CELL else TOO_LONG


def cell_of_runs(runs: Iterable[Run]) -> Cell:
    """The text that a person sees, unless its formats make it say something else than its characters do."""
    shown = _joined(run for run in runs if run.text)
    if sum(len(run.text) for run in shown) > LONGEST_CELL:
        return TOO_LONG
    if any(run.struck and run.text.strip() for run in shown):
        return STRUCK
    text, cause = "", None
    for run in shown:
        if not (run.raised and run.text.strip()):
            text += run.text
        elif _POWER.search(f"{text[-8:]}^{run.text.strip()}"):
            text += run.text.translate(_RAISED)
        else:
            cause = _FOOTNOTE
            text += run.text.translate(_RAISED) if run.text.strip().isdigit() else f"^{run.text}"
    for left, right in pairwise(run for run in shown if run.text.strip() or run.raised):
        if not (left.raised or right.raised) and left.look != right.look and _one_number(left.text, right.text):
            cause = cause or _MIXED
    return Unreadable(cause, trimmed(text)) if cause else text_cell(text)


def _joined(runs: Iterable[Run]) -> list[Run]:
    joined: list[Run] = []
    for run in runs:
        if joined and joined[-1][1:] == run[1:]:
            run = run._replace(text=joined.pop().text + run.text)
        joined.append(run)
    return joined


def _one_number(left: str, right: str) -> bool:
    return bool(re.search(r"[0-9][.,]?$", left.rstrip()[-2:]) and re.match(r"[.,]?[0-9]", right.lstrip()))


def put(rows: dict[int, Row], row: Row, column: int, cell: Cell) -> None:
    """Add the cell to its row. A row joins the sheet, and counts towards the limit, with its first value."""
    if cell != "":
        row.cells[column] = cell
        if row.number not in rows:
            rows[row.number] = row
            limits.SPREADSHEET_ROWS.check(len(rows))


def merged_rows(rows: Mapping[int, Row], areas: Iterable[Area]) -> list[Row]:
    """The rows in order, with a value that is merged down several rows copied to each."""
    numbers, filled = sorted(rows), 0
    for top, left, bottom, right in areas:
        value = rows[top].cells.get(left) if top in rows else None
        if value is None or str(value).startswith("# "):
            continue
        covered = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        beside = range(left + 1, min(right, left + _WIDEST_MERGE) + 1)
        if (filled := filled + len(covered) * (1 + len(beside))) > _MOST_MERGED:
            raise refusal("", f"More than {_MOST_MERGED:,} cells are merged. Unmerge them.")
        cells = {left: value} | dict.fromkeys(beside, Merged(of=value))
        for number in covered:
            rows[number].cells.update(cells)
    return [rows[number] for number in numbers]


def chosen_sheets(visible_by_name: Sequence[tuple[str, bool]], wanted: str | None) -> list[int]:
    """Which of the sheets to read: the one named `wanted`, or all visible ones if that is None."""
    chosen = [
        index
        for index, (name, visible) in enumerate(visible_by_name)
        if (name.strip().casefold() == wanted.strip().casefold() if wanted else visible)
    ]
    if not chosen:
        names = ", ".join(name for name, _ in visible_by_name)
        raise refusal("sheet", f"The option `sheet` must name one of the workbook's sheets: {names}.")
    return chosen
