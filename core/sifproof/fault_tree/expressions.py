"""Reads the expressions that give probabilities and parameters."""

import math
import re
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from sifproof.fault_tree.curves import Curve, Curves, Value
from sifproof.fault_tree.definitions import MOST_NESTING
from sifproof.fault_tree.deviates import DEVIATES, arguments_of, mean_of
from sifproof.fault_tree.laws import Law, MissionTime, PeriodicTest, Repairable, Times, Weibull
from sifproof.fault_tree.xml_file import Unreadable, childless, optional, required, shown

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")


class _Operation(NamedTuple):
    function: Callable[..., Any]
    operands: int | None  # None for one or more
    continuous: bool = True


def _folding(function: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *operands: reduce(function, operands)


_OPERATIONS = {
    "pi": _Operation(lambda: math.pi, 0),
    "neg": _Operation(np.negative, 1),
    "add": _Operation(_folding(np.add), None),
    "sub": _Operation(_folding(np.subtract), None),
    "mul": _Operation(_folding(np.multiply), None),
    "div": _Operation(_folding(np.divide), None),
    "min": _Operation(_folding(np.minimum), None),
    "max": _Operation(_folding(np.maximum), None),
    "mean": _Operation(lambda *operands: sum(operands) / len(operands), None),
    "pow": _Operation(np.power, 2),
    **{name: _Operation(getattr(np, name), 1) for name in ("abs", "exp", "log", "log10", "sqrt")},
    **{name: _Operation(getattr(np, name), 1) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: _Operation(getattr(np, name), 1) for name in ("asin", "acos", "atan")},
    "ceil": _Operation(np.ceil, 1, False),
    "floor": _Operation(np.floor, 1, False),
    "mod": _Operation(lambda a, b: np.fmod(np.trunc(a), np.trunc(b)), 2, False),
    "not": _Operation(np.logical_not, 1, False),
    "and": _Operation(lambda *operands: all(operands), None, False),
    "or": _Operation(lambda *operands: any(operands), None, False),
    "eq": _Operation(np.equal, 2, False),
    "df": _Operation(np.not_equal, 2, False),
    "lt": _Operation(np.less, 2, False),
    "gt": _Operation(np.greater, 2, False),
    "leq": _Operation(np.less_equal, 2, False),
    "geq": _Operation(np.greater_equal, 2, False),
    "ite": _Operation(np.where, 3, False),
}

# Each form of a law, by the names of its arguments. Time comes after these.
_LAWS: dict[str, tuple[Callable[..., Law], list[str]]] = {
    "exponential": (lambda rate: Repairable(0.0, rate, 0.0), ["rate"]),
    "GLM": (Repairable, ["on_demand rate repair_rate"]),
    "Weibull": (Weibull, ["scale shape delay"]),
    "periodic-test": (
        PeriodicTest,
        [
            "rate interval first_at",
            "rate repair_rate interval first_at",
            "rate rate_in_test repair_rate interval first_at failure_by_test duration available_in_test "
            "detection_probability failure_on_restart",
        ],
    ),
}
_ABOVE_ZERO = ("scale", "shape", "interval")
_AT_MOST_ONE = ("on_demand", "failure_by_test", "available_in_test", "detection_probability", "failure_on_restart")


def expression(element: Element, parameter: Callable[[Element], Value], curves: Curves, depth: int = 0) -> Value:
    """An XML expression as a number, or as a `Curve` if it changes with time. `parameter` resolves a reference."""
    tag = element.tag
    if tag == "float" or tag == "int":
        return number(childless(element))
    if tag == "bool":
        return float(boolean(element))
    if tag == "parameter" or tag == "system-mission-time":
        check_unit(childless(element))
        return parameter(element) if tag == "parameter" else curves.add(MissionTime())
    if tag not in _OPERATIONS and tag not in _LAWS and tag not in DEVIATES:
        raise Unreadable(element, f"{shown(tag)} is not supported in an expression. Use arithmetic or a law.")
    if depth > MOST_NESTING:
        raise Unreadable(element, f"This expression is nested more than {MOST_NESTING} deep, which is the limit.")
    children = arguments_of(element) if tag in DEVIATES else element
    operands = [expression(child, parameter, curves, depth + 1) for child in children]
    with np.errstate(all="ignore"):
        compute = _law if tag in _LAWS else _operation
        value = mean_of(element, operands) if tag in DEVIATES else compute(element, operands, curves)
    if not isinstance(value, Curve) and not math.isfinite(value):
        raise Unreadable(element, f"This `{tag}` has no finite value.")
    return value


def number(element: Element) -> float:
    text = required(element, "value")
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        raise Unreadable(element, f"{shown(text)} is not a finite number. Write one like 0.25 or 1.5e-6.")
    if element.tag == "int" and not value.is_integer():
        raise Unreadable(element, f"{shown(text)} is not a whole number. Use `float`.")
    return value


def boolean(element: Element) -> bool:
    text = required(childless(element), "value")
    if text not in _BOOLEANS:
        raise Unreadable(element, f"{shown(text)} must be `true` or `false`.")
    return _BOOLEANS[text]


def check_unit(element: Element) -> None:
    if (unit := optional(element, "unit")) not in _UNITS:
        detail = "is not supported, as tools differ on whether to convert it. Give the value in `hours` or `hours-1`."
        raise Unreadable(element, f"The unit {shown(unit or '')} {detail}")


def _operation(element: Element, operands: list[Value], curves: Curves) -> Value:
    operation = _OPERATIONS[element.tag]
    if len(operands) != (max(len(operands), 1) if operation.operands is None else operation.operands):
        wanted = "1 or more" if operation.operands is None else operation.operands
        raise Unreadable(element, f"`{element.tag}` takes {wanted} arguments, not {len(operands)}.")
    if element.tag == "ite" and not isinstance(operands[0], Curve):
        return operands[1] if operands[0] else operands[2]
    if not any(isinstance(operand, Curve) for operand in operands):
        return float(operation.function(*operands))
    if not operation.continuous:
        detail = "of a value that changes with time is not supported: its jumps are unknown. Use `periodic-test`."
        raise Unreadable(element, f"`{element.tag}` {detail}")
    return curves.add(operation.function, *operands)


def _law(element: Element, operands: list[Value], curves: Curves) -> Value:
    make, forms = _LAWS[element.tag]
    by_count = {len(names) + 1: names for names in map(str.split, forms)}
    if len(operands) not in by_count:
        counts = " or ".join(map(str, by_count))
        raise Unreadable(element, f"`{element.tag}` takes {counts} arguments, not {len(operands)}.")
    names = by_count[len(operands)]
    arguments = {name: _argument(name, element[i], operands[i]) for i, name in enumerate(names)}
    if arguments.get("duration", 0) > arguments.get("interval", 0):
        raise Unreadable(element, "The test lasts longer than the interval between tests.")
    law, time = make(**arguments), operands[-1]
    if not isinstance(time, Curve):
        return float(law.at(Times.just_before(_argument("time", element[-1], time)))[0])
    if time.rule != MissionTime():
        detail = "is supported only as `system-mission-time` itself or as a constant."
        raise Unreadable(element[-1], f"The time of `{element.tag}` {detail}")
    return curves.add(law)


def _argument(name: str, element: Element, value: Value) -> float:
    if isinstance(value, Curve):
        raise Unreadable(element, f"A law whose argument `{name}` changes with time is not supported.")
    if name in _ABOVE_ZERO:
        valid, wanted = value > 0, "above 0"
    elif name in _AT_MOST_ONE:
        valid, wanted = 0 <= value <= 1, "from 0 to 1"
    else:
        valid, wanted = value >= 0, "0 or more"
    if not valid:
        raise Unreadable(element, f"The law's argument `{name}` must be {wanted}, not {value:g}.")
    return value
