"""What a workbook's number format makes of a value: a date, a time, a percentage, an amount with a unit, or a tag."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from sifproof_service.imports.formats.cells import Cell, Formatted, Unreadable, text_of

# The formats that a workbook names by number alone (ECMA-376, 18.8.30), as far as they change a number's meaning.
BUILT_IN_FORMATS = {
    **dict.fromkeys(("9", "10"), "0%"),
    **dict.fromkeys(map(str, (14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59))), "yyyy"),
    **dict.fromkeys(map(str, (18, 19, 20, 21, *range(32, 36), 45, 46, 47)), "hh"),
}
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|[_*].|\[(?![hms]+\])[^\]]*\]'
    r"|(?P<pattern>general|e[-+]|[0#?.,%@ymdhs\[\]]|(?<=[0#?])/(?=[?1-9]))|(?P<plain>.)",
    re.IGNORECASE | re.DOTALL,
)
_SECTION = re.compile(r'((?:"[^"]*"|\\.|[^;])*);')
IN_DOUBT = Unreadable("The cell's number format shows another amount than it holds. Format it as General.")


class _Piece(NamedTuple):
    text: str
    literal: bool


class CellFormat(NamedTuple):
    """`number` reads a cell's stored digits, and raises ValueError. `text` gives a text as it is shown."""

    number: Callable[[str], Cell]
    text: Callable[[str], Cell]


def cell_format(code: str, epoch: datetime) -> CellFormat:
    sections = [_pieces(section) for section in _SECTION.findall(f"{code[:255] or 'General'};")]
    for_text = sections[3] if len(sections) > 3 else next((each for each in sections if ("@", False) in each), None)
    readers = [_number_reader(section, epoch) for section in sections[:3]]
    conditional = re.search(r"\[[<>=]", code) and len({_meaning(section) for section in sections[:3]}) > 1

    def number(digits: str) -> Cell:
        if conditional:
            return IN_DOUBT
        if len(readers) > 2 and float(digits) == 0:  # accountants show a zero as a dash
            return 0 if _literals(sections[2]) in ("", "-", "–") else readers[2](digits)
        return readers[0](digits)

    def text(stored: str) -> Cell:
        if for_text is None:
            return stored
        if ("@", False) not in for_text:
            return IN_DOUBT
        return "".join(piece.text if piece.literal else stored * (piece.text == "@") for piece in for_text).strip()

    return CellFormat(number, text)


def _pieces(section: str) -> list[_Piece]:
    tokens = (token for token in _TOKEN.finditer(section) if token.lastgroup)
    return [_Piece(token[token.lastgroup or 0], token.lastgroup != "pattern") for token in tokens]


def _literals(pieces: list[_Piece]) -> str:
    return "".join(piece.text for piece in pieces if piece.literal).strip()


def _pattern(pieces: list[_Piece]) -> str:
    return re.sub("general|@", "#", "".join(piece.text for piece in pieces if not piece.literal).lower())


def _meaning(pieces: list[_Piece]) -> tuple[str, int, bool]:
    return _literals(pieces), _pattern(pieces).count("%"), _pattern(pieces).endswith(",")


def _number_reader(pieces: list[_Piece], epoch: datetime) -> Callable[[str], Cell]:
    pattern, literals = _pattern(pieces), _literals(pieces)
    if re.search("[ymdhs]", pattern):
        return lambda digits: _moment(
            stored_number(digits), epoch, dated=not re.search("[hs]", pattern) or "y" in pattern
        )
    if pattern.count("%") > 1 or re.search(",(?![0#?])", pattern) or not re.search("[0#?]", pattern):
        return lambda digits: IN_DOUBT
    if "%" in pattern:
        return percentage if not literals else lambda digits: IN_DOUBT
    if literals:
        return lambda digits: _with_literals(stored_number(digits), pieces)
    if re.fullmatch("00+", pattern):  # an id with leading zeros
        return lambda digits: digits.zfill(len(pattern)) if digits.isdigit() else stored_number(digits)
    return stored_number


def percentage(digits: str) -> Formatted:
    return Formatted(stored_number(format(Decimal(f"{stored_number(digits):.15g}").scaleb(2), "f")), "%")


def _with_literals(number: float, pieces: list[_Piece]) -> Cell:
    """A number with a unit behind it stays an amount. With text before it or among its digits, it is that text."""
    places = [index for index, piece in enumerate(pieces) if not piece.literal]
    before, among = _literals(pieces[: places[0]]), _literals(pieces[places[0] : places[-1]])
    after, shown = _literals(pieces[places[-1] :]), _filled(number, pieces)
    if before or among:
        return IN_DOUBT if shown is None else shown
    return Formatted(number, after, shown)


def _filled(number: float, pieces: list[_Piece]) -> str | None:
    """A whole number as the format shows it, filled in from the right."""
    digits, shown = text_of(number), ""
    if not (digits.isdigit() and re.fullmatch("[0#?]+", _pattern(pieces))):
        return None
    first = next(index for index, piece in enumerate(pieces) if not piece.literal)
    for index, piece in reversed(list(enumerate(pieces))):
        if piece.literal:
            shown = piece.text + shown
        else:
            taken, digits = (digits, "") if index == first else (digits[-1:], digits[:-1])
            shown = (taken or "0" * (piece.text == "0")) + shown
    return shown.strip()


def stored_number(digits: str) -> float:
    number = float(digits)
    if not math.isfinite(number):
        raise ValueError(digits)
    return int(digits) if len(digits) < 19 and digits.lstrip("-").isdigit() else number


def _moment(days: float, epoch: datetime, dated: bool) -> Cell:
    if not 0 <= days < 2_900_000:
        return Unreadable(f"The cell is formatted as a date, but {days} is none. Format it as General.")
    moment = epoch + timedelta(seconds=round(days * 86_400))
    if days < 1 and not dated:
        return moment.time()
    return moment.date() if days == int(days) else moment


def epoch_of(from_1904: bool) -> datetime:
    return datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
