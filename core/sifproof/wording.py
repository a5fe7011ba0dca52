"""Small pieces of the sentences in results and error messages."""

import difflib
import json
import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context
from typing import Any

from sifproof.constants import HOURS_PER_YEAR, ROUNDING

_MOST_DIGITS = 11
_MOST_NAMED = 4


def listing(names: Iterable[str]) -> str:
    """Such as "A, B and C", cut short where there are many."""
    *first, last = dict.fromkeys(names)
    if len(first) >= _MOST_NAMED:
        first, last = first[: _MOST_NAMED - 1], f"{len(first) - _MOST_NAMED + 2} more"
    return f"{', '.join(first)} and {last}" if first else last


def percent(share: float) -> str:
    return f"{figure(100 * share, (60, 90, 99))} %"  # an SFF of 59.99 % is not in the row of 60 %


def duration(hours: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """A time in the unit that suits it, as a document would take it: "15 s", "8 h", "3 months" or "5 y"."""
    if hours < HOURS_PER_YEAR and (months := hours / (HOURS_PER_YEAR / 12)) >= 1 and months.is_integer():
        return f"{months:g} month{'s' * (months > 1)}"
    units = ((HOURS_PER_YEAR, HOURS_PER_YEAR, "y"), (96, 24, "d"), (1, 1, "h"), (1 / 30, 1 / 60, "min"))
    size, unit = next(((size, unit) for least, size, unit in units if hours >= least), (1 / 3600, "s"))
    return f"{float(Context(3, rounding).create_decimal(f'{hours / size:.12g}')):g} {unit}"


def duration_within(hours: float) -> str:
    return duration(hours, ROUND_DOWN)


def sil_name(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"


def figure(value: float, limits: Sequence[float] = ()) -> str:
    return f"{value:.{digits_for(value, limits)}g}"


def digits_for(value: float, limits: Sequence[float] = ()) -> int:
    """Three, or as many as keep a value off a limit that it only comes near: 9.996E-04 is SIL 3, and 1.00E-03 isn't."""
    for digits in range(3, _MOST_DIGITS):
        rounded = f"{value:.{digits - 1}e}"
        on_limit = float(rounded.partition("e")[0]) == 1 or float(rounded) in limits
        if not on_limit or math.isclose(float(rounded), value, rel_tol=ROUNDING):
            return digits
    return _MOST_DIGITS


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the known word which was probably meant, or else lists them."""
    by_lower = {option.lower(): option for option in known}
    close = difflib.get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=0.5)
    if close:
        return f"Did you mean {quoted(by_lower[close[0]])}?"
    return f"Known: {', '.join(list(by_lower.values())[:50]) or 'none'}."


def quoted(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else text[:77] + "…"


def about(names: Iterable[str], sentence: str) -> list[str]:
    """The sentence with a listing of the names in place of its {}, or nothing if there are none."""
    return [sentence.format(listing(listed))] if (listed := list(names)) else []
