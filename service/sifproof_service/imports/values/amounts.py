"""Numbers, rates, times and fractions in cells. Each reader raises ValueError with a sentence for the user."""

import re

from sifproof.document import quantities
from sifproof.wording import quoted
from sifproof_service.imports.formats.cells import Cell, Formatted, text_of
from sifproof_service.imports.options import Options
from sifproof_service.imports.values.columns import Column
from sifproof_service.imports.values.units import READERS, unit_of

# In place of the option `decimal`: a point is the decimal mark, except in the likes of 1.200.
LIKELY_POINT = "likely point"

_TWO_READINGS = re.compile(
    r"(\+?[1-9][0-9]{0,2})([.,])([0-9]{3})(?![0-9.,]|[eE][-+]?[0-9]| ?[x×*·] ?10)(.*)", re.DOTALL
)
_WHOLE = re.compile(r"[-+]?[0-9]{1,18}|[1-9][0-9]{0,2}(?:[\s'’.,][0-9]{3}){1,5}")
# Digits on two lines, marks that Unicode would fold into digits, and a power of ten that a footnote has lengthened.
_NOT_ONE_NUMBER = re.compile(r"[0-9]\s*[\n\r\t]\s*[0-9]|[₀-₉①-⒛⓪-⓿]|⁻(?:[²³⁴-⁹][⁰¹²³⁴-⁹]|[⁰¹²³⁴-⁹]{3})")
_ROUNDED_TO_ZERO = re.compile(r"0[.,]00+")
_PERIODS = ("interval", "mission_time", "useful_life", "scale")
_OUTAGES = ("mttr", "mrt", "duration")
_SHORTEST_BARE_PERIOD = 100
# A thousandth of a FIT. Below it, a rate per hour has most likely been put under a header in FIT.
_LOWEST_LIKELY_RATE = 1e-12


def read_number(cell: Cell, decimal: str | None) -> float:
    number = _number_or_text(cell, decimal)
    if isinstance(number, str):
        raise ValueError(f"{quoted(number)} is not a number.")
    return number


def read_amount(cell: Cell, column: Column, header_unit: str, options: Options, decimal: str | None) -> float | str:
    """The quantity as a document states it. A unit in the cell comes first, then the header's, then the option's."""
    if isinstance(cell, Formatted):
        return _with_unit(cell.number, unit_of(column.kind, cell.unit))
    amount = _number_or_text(cell, decimal)
    if isinstance(amount, str):
        READERS[column.kind](amount)
        return amount
    if column.kind == "fraction":
        return _fraction(amount, header_unit)
    if column.kind == "time":
        return _time(amount, column, header_unit, options.time_unit)
    # The unit of a file's λ says nothing of its demands, and nothing of a PFH unless both are per hour.
    by_option = "lambda" in column.name or (column.path[-1] == "pfh" and options.rate_unit in (None, "/h"))
    unit = header_unit or (options.rate_unit if by_option else None)
    if _ROUNDED_TO_ZERO.fullmatch(str(cell)) and (not unit or quantities.per_hour(f"1 {unit}") > 1e-6):
        raise ValueError(f"{quoted(cell)} may be a small rate that was rounded on saving. Show its digits, or write 0.")
    return _rate(amount, unit, ", or give the option `rate_unit`" if by_option else "")


def _fraction(number: float, unit: str) -> float | str:
    if unit and 0 < number < 1:
        raise ValueError(
            f"{number} under a header in % is ambiguous: {number} % or {100 * number:.12g} %? Write the % in the cell."
        )
    return _with_unit(number, unit) if unit else number


def _time(number: float, column: Column, header_unit: str, option: str | None) -> float | str:
    unit = header_unit or option
    if not unit:
        if number == 0:
            return number
        raise ValueError(
            f'{number} has no unit. Write it in the cell ("{number} h", "{number} y") or in the header '
            f'("{column.name} (h)"), or give the option `time_unit`.'
        )
    hours = quantities.hours(f"1 {unit}")
    short_period = column.path[-1] in _PERIODS and hours <= 1 and number < _SHORTEST_BARE_PERIOD
    long_outage = column.path[-1] in _OUTAGES and hours > 168 and number > 0
    if not header_unit and (short_period or long_outage):
        raise ValueError(
            f"`time_unit` makes this {number} {unit}, which is unlikely. Write the unit in the cell or header."
        )
    return number if hours == 1 and not short_period else _with_unit(number, unit)


def _rate(number: float, unit: str | None, option_hint: str) -> float | str:
    if not unit:
        if number == 0:
            return number
        raise ValueError(
            f'{number} has no unit. Write it in the cell ("{number} /h", "{number} /y", "{number} FIT") '
            f"or in brackets in the header{option_hint}."
        )
    scale = quantities.per_hour(f"1 {unit}")
    if scale == 1:
        return number
    if 0 < number * scale < _LOWEST_LIKELY_RATE or (0 < number < 1e-4 and scale <= 1e-6):
        raise ValueError(f"{number} {unit} is so low that it may be a rate per hour. Write the unit in the cell.")
    return _with_unit(number, unit)


def _with_unit(number: float, unit: str) -> str:
    return quantities.spelled(text_of(number), unit)


def _number_or_text(cell: Cell, decimal: str | None) -> float | str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    text = text_of(cell)
    if _NOT_ONE_NUMBER.search(text):
        raise ValueError(f"{quoted(text)} is not one number. Remove the footnote mark or the second value.")
    if doubt := _TWO_READINGS.fullmatch(text):
        whole, mark, rest, unit = doubt.groups()
        thousands, fractional = whole + rest, f"{whole}.{rest}".rstrip("0").rstrip(".")
        if not decimal or (decimal == LIKELY_POINT and (mark == "," or rest.endswith("0"))):
            raise ValueError(
                f"{quoted(text)} is ambiguous: {thousands} or {fractional}? Give the option `decimal`: point or comma."
            )
        text = quantities.spelled(fractional if (mark == ",") == (decimal == "comma") else thousands, unit).strip()
    try:
        number = quantities.number(text.replace("’", "'"))
    except ValueError:
        return text
    digits = re.sub(r"[\s'’.,]", "", text)
    return int(digits) if _WHOLE.fullmatch(text) and float(digits) == number else number
