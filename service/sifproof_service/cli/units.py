"""The units that the command prints beside figures."""

import json
from typing import Any

from sifproof.document.fields import READERS
from sifproof.document.ranges import Quantity

# Of results' figures, by key. The rest are probabilities, ratios and counts, or carry their unit already.
_OF_FIGURES = dict.fromkeys(("pfh", "spurious_trip_rate", "demand_rate", "residual_frequency"), "/h")
_OF_FIGURES |= dict.fromkeys(("interval", "mission_time"), "h")
_OF_FIGURES |= dict.fromkeys(("annual_cost", "annual_benefit"), "money/y")


def heading(name: str) -> str:
    """A figure's name with its unit, as in "SIF pfh [/h]"."""
    return next((f"{name} [{_OF_FIGURES[word]}]" for word in name.split() if word in _OF_FIGURES), name)


def as_written(pointer: str, value: Any) -> str:
    """The value at a JSON pointer of a document. A bare time or rate gets the unit that it is read in."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_written(f'{pointer}/{key}', part)}" for key, part in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(as_written(f"{pointer}/{index}", part) for index, part in enumerate(value)) + "]"
    if isinstance(value, str):
        return value
    if value is None:
        return "none"
    steps = pointer.split("/")
    quantity = READERS.get(".".join(steps[-2:])) or READERS.get(steps[-1])
    # A bare share is a fraction of 1, so it gets no "%".
    if isinstance(quantity, Quantity) and quantity.unit in ("h", "/h"):
        return f"{value} {quantity.unit}"
    return json.dumps(value)
