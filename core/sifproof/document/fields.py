"""marshmallow fields for quantities, with the range in which each makes sense."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from marshmallow import ValidationError, fields

from sifproof.constants import HOURS_PER_YEAR
from sifproof.document import quantities
from sifproof.errors import InputProblem, InvalidInput, pointer_to
from sifproof.wording import quoted

# Below this, a bare number of hours was more likely meant as years or months.
_SHORTEST_BARE_PERIOD = 100
# Instants are rounded to 1e-8 h, so shorter times than this would lose their digits.
_SHORTEST_TIME = 1e-6
_LONGEST_TIME = 10_000 * HOURS_PER_YEAR


class _Quantity(fields.Field[float]):
    read: Callable[[float | str], float]

    def __init__(self, *, above_zero: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.above_zero = above_zero

    def _deserialize(self, value: Any, attr: str | None, data: Any, **options: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float | str):
            raise ValidationError(f"Must be a number or text with a unit, not {quoted(value)}.")
        try:
            amount = self.read(value)
        except ValueError as error:
            raise ValidationError(str(error)) from None
        if amount < 0 or (amount == 0 and self.above_zero):
            raise ValidationError(f"Must be {'above 0' if self.above_zero else '0 or more'}, not {quoted(value)}.")
        if objection := self.objection(amount, value):
            raise ValidationError(objection)
        return abs(amount)  # -0.0 is 0

    def objection(self, amount: float, written: float | str) -> str | None:
        raise NotImplementedError


class Time(_Quantity):
    read = staticmethod(quantities.hours)

    def objection(self, amount: float, written: float | str) -> str | None:
        if amount > _LONGEST_TIME:
            return f"{quoted(written)} is more than 10,000 years. Check the unit."
        if 0 < amount < _SHORTEST_TIME:
            return f"{quoted(written)} is less than {_SHORTEST_TIME:g} h. Check the unit."
        return None


class Period(Time):
    """A mission, a test interval or a life."""

    def __init__(self, **options: Any) -> None:
        super().__init__(above_zero=True, **options)

    def objection(self, amount: float, written: float | str) -> str | None:
        if not isinstance(written, str) and amount < _SHORTEST_BARE_PERIOD:
            return (
                f"A bare {written} means hours, but is more likely years or months. "
                f'Write the unit: "{written} y", "{written} months" or "{written} h".'
            )
        return super().objection(amount, written)


class FailureRate(_Quantity):
    read = staticmethod(quantities.per_hour)

    def objection(self, amount: float, written: float | str) -> str | None:
        if amount >= 1:
            return f'{quoted(written)} is a failure every hour or more. Give the right unit, as in "90 FIT" or "2 /y".'
        return None


class DemandRate(_Quantity):
    read = staticmethod(quantities.per_hour)

    def objection(self, amount: float, written: float | str) -> str | None:
        return f"{quoted(written)} is more than 100 a second. Check the unit." if amount > 360_000 else None


class Fraction(_Quantity):
    read = staticmethod(quantities.fraction)

    def objection(self, amount: float, written: float | str) -> str | None:
        if amount <= 1:
            return None
        hint = f' If you mean percent, write "{written} %".' if amount <= 100 and not isinstance(written, str) else ""
        return f"{quoted(written)} is above 1 (100 %).{hint}"


def problems_of(messages: Any, pointer: str = "") -> Iterator[InputProblem]:
    """marshmallow's nested messages as faults."""
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from problems_of(inner, pointer if key == "_schema" else pointer + pointer_to(key))
    else:
        yield from (InputProblem(pointer, message) for message in messages)


def read_period(text: str, pointer: str) -> float:
    """A mission time from a flag or a query parameter, where a bare number is text too."""
    value: float | str = float(text) if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?(e[-+]?[0-9]{1,2})?", text) else text
    try:
        return Period().deserialize(value)
    except ValidationError as error:
        raise InvalidInput(problems_of(error.messages, pointer)) from None
