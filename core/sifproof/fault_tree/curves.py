"""Values that change with time: laws, and arithmetic on them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from sifproof import limits
from sifproof.engines.figures import Array
from sifproof.fault_tree.laws import Law, MissionTime, Times

# How far a computed probability may stray outside 0 to 1.
ROUNDING = 1e-9
# Arithmetic on time itself can hide a transient of any length.
_ANY_TIME_CONSTANT = (1e-3, 1e-2, 1e-1, 1e0, 1e1, 1e2, 1e3, 1e4)


@dataclass(frozen=True, eq=False)
class Curve:
    """A value that changes with time: a law of unavailability, or arithmetic on other values."""

    rule: Law | Callable[..., Any]
    operands: tuple["Value", ...] = ()


Value: TypeAlias = float | Curve


class Curves:
    """Each distinct curve of a model, operands first, so that what is shared is computed once."""

    def __init__(self) -> None:
        self._all: dict[tuple[object, tuple[Value, ...]], Curve] = {}

    def __len__(self) -> int:
        return len(self._all)

    def add(self, rule: Law | Callable[..., Any], *operands: Value) -> Curve:
        return self._all.setdefault((rule, operands), Curve(rule, operands))

    def needed_for(self, values: Iterable[Value]) -> "Curves":
        needed = set(values)
        for curve in reversed(self._all.values()):
            if curve in needed:
                needed.update(curve.operands)
        kept = Curves()
        kept._all = {key: curve for key, curve in self._all.items() if curve in needed}
        return kept

    def at(self, times: Times) -> dict[Curve, Array]:
        known: dict[Curve, Array] = {}
        with np.errstate(all="ignore"):
            for curve in self._all.values():
                operands = [known[value] if isinstance(value, Curve) else value for value in curve.operands]
                known[curve] = curve.rule.at(times) if isinstance(curve.rule, Law) else curve.rule(*operands)
        return known

    def instants(self, end: float) -> Array:
        """The hours between which every curve is smooth: 0, wherever a law jumps or bends, and `end`."""
        last = float(Times.just_before(end).starts[0])
        instants = np.zeros(1)
        for law in self._laws():
            instants = np.union1d(instants, law.instants(last))
            limits.TEST_INSTANTS.check(len(instants) // 2)  # a test has a start and an end
        return np.append(instants[instants <= last], end)

    def time_constants(self) -> list[float]:
        constants = [constant for law in self._laws() for constant in law.time_constants]
        return [*constants, *_ANY_TIME_CONSTANT] if MissionTime() in self._laws() else constants

    def _laws(self) -> list[Law]:
        return [curve.rule for curve in self._all.values() if isinstance(curve.rule, Law)]
