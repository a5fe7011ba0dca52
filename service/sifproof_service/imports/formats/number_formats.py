"""What a workbook's number format makes of a number: a date, a time, a percentage or an amount with a unit."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal

from sifproof_service.imports.formats.cells import Cell, Formatted, Unreadable

# The formats that a workbook names by number alone (ECMA-376, 18.8.30), as far as they change a number's meaning.
BUILT_IN_FORMATS = {
    **dict.fromkeys(("9", "10"), "0%"),
    **dict.fromkeys(map(str, (14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59))), "yyyy"),
    **dict.fromkeys(map(str, (18, 19, 20, 21, *range(32, 36), 45, 46, 47)), "hh"),
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_IN_DOUBT = Unreadable("The cell's number format shows another amount than it holds. Format it as General.")


def number_reader(code: str, epoch: datetime) -> Callable[[str], Cell]:
    """A function from a cell's stored digits to its value under the format `code`. That function raises ValueError."""
    sections = re.findall(r'(?:"[^"]*"|\\.|[^;])+', code[:255]) or [""]
    unit = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(sections[0])).strip()
    pattern = _LITERAL.sub("", sections[0]).lower().replace("general", "#").strip()
    if re.search("[ymdhs]", pattern):
        return lambda digits: _moment(_number(digits), epoch, dated=not re.search("[hs]", pattern) or "y" in pattern)
    if pattern.count("%") > 1 or pattern.endswith(",") or (unit and re.search(r"\[[<>=]", code)):
        return lambda digits: _IN_DOUBT
    if "%" in pattern:
        return lambda digits: Formatted(_number(format(Decimal(f"{_number(digits):.15g}").scaleb(2), "f")), "%")
    if re.search(r"[\w%‰]", unit):
        return lambda digits: Formatted(_number(digits), unit)
    if re.fullmatch("00+", pattern):  # an id with leading zeros
        return lambda digits: digits.zfill(len(pattern)) if digits.isdigit() else _number(digits)
    return _number


def _number(digits: str) -> float:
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
