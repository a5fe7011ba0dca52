"""How the report writes numbers and users' text."""

import math
import re
from collections.abc import Sequence

from sifproof.constants import HOURS_PER_YEAR, ROUNDING
from sifproof.wording import digits_for

ABSENT = "–"

# What XML forbids or no font shows, and the overrides that would turn the report's own words round.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# The limits of the SFF rows and of diagnostic coverage, in per cent.
_COVERAGE_LIMITS = (60, 90, 99)


def printable(text: str) -> str:
    """The text with unprintable characters escaped as in JSON, so that two tags which differ still look different."""
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text.replace("\r\n", "\n"))


def shortened(text: str, most: int) -> str:
    """The text cut to `most` characters by leaving out its middle, since tags tend to differ at their ends."""
    tail = most // 3
    return text if len(text) <= most else f"{text[: most - tail - 1]}…{text[-tail:]}"


def scientific(value: float | None) -> str:
    """A figure written like 3.60E-04, as in the standard's tables, or a dash for None."""
    if value is None:
        return ABSENT
    return f"{value:.{digits_for(value) - 1}E}" if value else "0"


def decimal(value: float | None, limits: Sequence[float] = ()) -> str:
    if value is None:
        return ABSENT
    if not 1e-3 <= value < 1e7:
        return scientific(value)
    places = max(digits_for(value, limits) - 1 - math.floor(math.log10(value * (1 + ROUNDING))), 0)
    return f"{value:,.{places}f}".replace(",", "\u00a0")


def percentage(share: float | None) -> str:
    if share is None:
        return ABSENT
    return "<\u00a00.01\u00a0%" if 0 < share < 1e-4 else f"{decimal(100 * share, _COVERAGE_LIMITS)}\u00a0%"


def per_hour(rate: float | None) -> str:
    return ABSENT if rate is None else f"{scientific(rate)}\u00a0/h"


def interval(ends: Sequence[float]) -> str:
    return " to ".join(map(scientific, ends))


def years(hours: float | None) -> str:
    return ABSENT if hours is None else f"{decimal(hours / HOURS_PER_YEAR)}\u00a0y"


def given(value: float, unit: str = "") -> str:
    """An input value with its unit, to eight digits so that it is not rounded as a result would be."""
    return f"{value:.8G}\u00a0{unit}".strip()


def given_rate(rate: float) -> str:
    mantissa, exponent = f"{rate:.5E}".split("E")
    return f"{mantissa.rstrip('0').ljust(4, '0')}E{exponent}" if rate else "0"


def given_share(share: float) -> str:
    return given(100 * share, "%")


def sil_label(sil: int | None) -> str:
    return "Not assessed" if sil is None else f"SIL\u00a0{sil}" if sil else "No SIL"


def moment(time: str) -> str:
    """From an ISO 8601 time in UTC."""
    return f"{time[:10]} {time[11:16]}\u00a0UTC"
