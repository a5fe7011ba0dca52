"""Times in hours, rates per hour and fractions, from numbers or from text with a unit.

Each reader raises ValueError with a sentence for the user.
"""

import math
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

from sifproof.constants import HOURS_PER_YEAR
from sifproof.wording import quoted

_HOURS = {
    spelling: hours
    for hours, spellings in [
        (1 / 3_600_000, "ms msec millisecond milliseconds"),
        (1 / 3600, "s sec secs second seconds"),
        (1 / 60, "min mins minute minutes"),
        (1.0, "h hr hrs hour hours"),
        (24.0, "d day days"),
        (168.0, "w wk wks week weeks"),
        (730.0, "mo mos mon mth mths month months month(s)"),
        (HOURS_PER_YEAR, "y yr yrs year years a annum"),
    ]
    for spelling in spellings.split()
}
_NAMED_RATES = {"fit": 1e9, "fits": 1e9, "fpmh": 1e6}
_COUNTS = {"million": 1e6, "billion": 1e9}
_PERCENT = ("%", "percent", "per cent", "pct")

_SUPERSCRIPTS = re.compile("[⁺⁻⁰¹²³⁴-⁹]+")
_QUANTITY = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[0-9]{1,3}(?:[ '][0-9]{3})+(?![0-9])(?:[.,][0-9]+)?|[0-9.,]*[0-9]\.?)"
    r"(?:(?:e| ?[x×*·] ?10\^)(?P<exponent>[-+]?[0-9]{1,3}))? ?(?P<unit>.*)"
)
_PER = re.compile(
    r"(?:failures? ?|1 ?)?(?:/|per ) ?\(?(?P<count>1e\+?[0-9]|10\^[0-9]|[1-9][0-9]*|[bm]illion)? ?([a-z]+)\)?"
)
_INVERSE = re.compile(r"([a-z]+)\^?-1")
_LONGEST = 100
# The usual spellings, which need no care. Three decimals could be thousands.
_PLAIN_RATE = re.compile(r"((?![0-9]+\.[0-9]{3} )[0-9]{1,20}(?:\.[0-9]{1,20})?(?:e[-+]?[0-9]{1,2})?) (FIT|/h|/y)")


def hours(value: float | str) -> float:
    if not isinstance(value, str):
        return float(value)
    amount, unit = _split(value)
    if unit not in _HOURS:
        raise _unit_error(value, unit, '"8 h", "2 w", "3 months" or "1 y"')
    return amount * _HOURS[unit]


def per_hour(value: float | str) -> float:
    if not isinstance(value, str):
        return float(value)
    amount, unit = _split(value)
    span = _span_of_rate(unit)
    if span is None:
        raise _unit_error(value, unit, '"1e-7 /h", "0.002 /y", "90 FIT" or "0.1 /1e6 h"')
    return amount / span


def fraction(value: float | str) -> float:
    if not isinstance(value, str):
        return float(value)
    amount, unit = _split(value)
    if unit not in _PERCENT:
        raise _unit_error(value, unit, '"5 %", or the number 0.05 without quotes')
    return float(Decimal(repr(amount)).scaleb(-2))  # 99.9 / 100 would be a little above 0.999


def number(text: str) -> float:
    amount, unit = _split(text)
    if unit:
        raise ValueError(f"{quoted(text)} is not a number.")
    return amount


def spelled(digits: str, unit: str) -> str:
    """A number whose point is known to be the decimal mark, written so that it is not refused as ambiguous."""
    return f"{_unmistakable(digits, unit.strip().lower().removesuffix('.'))} {unit.strip()}"


@lru_cache(maxsize=256)
def _span_of_rate(unit: str) -> float | None:
    """The hours in which a rate counts its events."""
    if unit in _NAMED_RATES:
        return _NAMED_RATES[unit]
    if inverse := _INVERSE.fullmatch(unit):
        return _HOURS.get(inverse[1])
    per = _PER.fullmatch(unit)
    if not per or per[2] not in _HOURS:
        return None
    count = per["count"] or "1"
    return (_COUNTS.get(count) or float(count.replace("10^", "1e"))) * _HOURS[per[2]]


@lru_cache(maxsize=4096)
def _split(text: str) -> tuple[float, str]:
    if rate := _PLAIN_RATE.fullmatch(text):
        return float(rate[1]), rate[2].lower()
    # Superscripts first: normalising would turn 10⁶ into 106.
    plain = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text[: _LONGEST + 1]))
    match = _QUANTITY.fullmatch(" ".join(plain.replace("−", "-").lower().split()))
    if not match or len(text) > _LONGEST:
        raise ValueError(f'{quoted(text)} is not a number with a unit. Write it like "8 h", "90 FIT" or "5 %".')
    unit = match["unit"].removesuffix(".")
    digits = _with_decimal_point(match["digits"], text, unit, scientific=match["exponent"] is not None)
    amount = float(f"{match['sign']}{digits}e{match['exponent'] or 0}")
    if not math.isfinite(amount):
        raise ValueError(f"{quoted(text)} is too large.")
    return amount, unit


def _has_two_readings(digits: str, unit: str) -> bool:
    """A point is the decimal mark, except in units that run into thousands: much of Europe reads 8.760 h as a year."""
    # Nobody counts 100,000 days or FIT to the last digit, so the likes of 159.817 FIT have one reading.
    plausible = len(digits) < len("100.000") or digits.endswith("0")
    counted_in_thousands = _HOURS.get(unit) == 1 or (plausible and (unit in ("fit", "fits") or _HOURS.get(unit) == 24))
    return bool(re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", digits)) and ("," in digits or counted_in_thousands)


def _unmistakable(digits: str, unit: str) -> str:
    return f"{digits}0" if _has_two_readings(digits, unit) else digits


def _with_decimal_point(digits: str, text: str, unit: str, scientific: bool) -> str:
    if " " in digits or "'" in digits:
        return re.sub("[ ']", "", digits).replace(",", ".")
    if not scientific and _has_two_readings(digits, unit):
        whole = re.sub("[.,]", "", digits)
        decimal = _unmistakable(f"{float(digits.replace(',', '.')):g}", unit)
        raise ValueError(
            f"{quoted(text)} is ambiguous: with a thousands separator it reads {whole}, with a decimal "
            f"{'comma' if ',' in digits else 'point'} {decimal}. Write {whole} or {decimal}, with the unit."
        )
    if re.fullmatch(r"[0-9]*[.,]?[0-9]*", digits):
        return digits.replace(",", ".")
    for thousands, decimal_mark in (",.", ".,"):
        if re.fullmatch(rf"[1-9][0-9]{{0,2}}([{thousands}][0-9]{{3}})+([{decimal_mark}][0-9]+)?", digits):
            return digits.replace(thousands, "").replace(decimal_mark, ".")
    raise ValueError(f"{quoted(text)} has separators that make no number. Write it with one decimal mark at most.")


def _unit_error(text: str, unit: str, examples: str) -> ValueError:
    if unit == "m":
        return ValueError(f'{quoted(text)} is ambiguous: minutes or months? Write "min" or "months".')
    cause = f"has the unit {quoted(unit)}, which does not fit here" if unit else "has no unit"
    return ValueError(f"{quoted(text)} {cause}. Write it like {examples}.")
