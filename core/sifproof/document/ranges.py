"""The kinds of quantity in a document, each with the range in which it makes sense."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from sifproof.constants import HOURS_PER_YEAR
from sifproof.document import quantities
from sifproof.errors import refusal
from sifproof.wording import quoted

# Below this, a bare number of hours was more likely meant as years or months.
_SHORTEST_BARE_PERIOD = 100
# Instants are rounded to 1e-8 h, so shorter times than this would lose their digits.
_SHORTEST_TIME = 1e-6
_LONGEST_TIME = 10_000 * HOURS_PER_YEAR


@dataclass(frozen=True)
class Quantity:
    """Called with a number or with text such as "90 FIT", it gives the amount in `unit`, or raises ValueError."""

    unit: str  # "h", "/h", "%" for a share (given as a fraction of 1), or "" for a probability
    read: Callable[[float | str], float]
    objection: Callable[[float, float | str], str | None]  # to an amount, and to how it was written
    above_zero: bool = False

    def __call__(self, written: float | str) -> float:
        amount = self.read(written)
        if amount < 0 or (amount == 0 and self.above_zero):
            raise ValueError(f"Must be {'above 0' if self.above_zero else '0 or more'}, not {quoted(written)}.")
        if objection := self.objection(amount, written):
            raise ValueError(objection)
        return abs(amount)  # -0.0 is 0


def positive(quantity: Quantity) -> Quantity:
    return replace(quantity, above_zero=True)


def _odd_time(amount: float, written: float | str) -> str | None:
    if amount > _LONGEST_TIME:
        return f"{quoted(written)} is more than 10,000 years. Check the unit."
    if 0 < amount < _SHORTEST_TIME:
        return f"{quoted(written)} is less than {_SHORTEST_TIME:g} h. Check the unit."
    return None


def _odd_period(amount: float, written: float | str) -> str | None:
    if not isinstance(written, str) and amount < _SHORTEST_BARE_PERIOD:
        return (
            f"A bare {written} means hours, but is more likely years or months. "
            f'Write the unit: "{written} y", "{written} months" or "{written} h".'
        )
    return _odd_time(amount, written)


def _odd_delay(amount: float, written: float | str) -> str | None:
    return _odd_time(amount, written) if amount > _SHORTEST_TIME else None


def _odd_deadline(amount: float, written: float | str) -> str | None:
    if not isinstance(written, str) and amount >= 1:
        return f'A bare {written} means hours, but is more likely seconds. Write "{written} s" or "{written} h".'
    return _odd_delay(amount, written)


def _odd_failure_rate(amount: float, written: float | str) -> str | None:
    if amount >= 1:
        return f'{quoted(written)} is a failure every hour or more. Give the right unit, as in "90 FIT" or "2 /y".'
    return None


def _odd_demand_rate(amount: float, written: float | str) -> str | None:
    return f"{quoted(written)} is more than 100 a second. Check the unit." if amount > 360_000 else None


def _odd_fraction(amount: float, written: float | str) -> str | None:
    hint = f' If you mean percent, write "{written} %".' if amount <= 100 and not isinstance(written, str) else ""
    return f"{quoted(written)} is above 1 (100 %).{hint}" if amount > 1 else None


def _odd_confidence(amount: float, written: float | str) -> str | None:
    return _odd_fraction(amount, written) or (None if 0.5 <= amount <= 0.999 else "Must be from 50 % to 99.9 %.")


TIME = Quantity("h", quantities.hours, _odd_time)
PERIOD = Quantity("h", quantities.hours, _odd_period, above_zero=True)  # a mission, a test interval or a life
DELAY = Quantity("h", quantities.hours, _odd_delay)  # it sets no instant, so it may be as short as it likes
DEADLINE = Quantity("h", quantities.hours, _odd_deadline, above_zero=True)
FAILURE_RATE = Quantity("/h", quantities.per_hour, _odd_failure_rate)
DEMAND_RATE = Quantity("/h", quantities.per_hour, _odd_demand_rate)
SHARE = Quantity("%", quantities.fraction, _odd_fraction)
PROBABILITY = Quantity("", quantities.fraction, _odd_fraction)
CONFIDENCE = Quantity("%", quantities.fraction, _odd_confidence)


def read_period(text: str, pointer: str) -> float:
    """A mission time in hours, from a flag or a query parameter, where a bare number is text too."""
    try:
        return PERIOD(float(text) if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?(e[-+]?[0-9]{1,2})?", text) else text)
    except ValueError as error:
        raise refusal(pointer, str(error)) from None
