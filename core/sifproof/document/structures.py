"""A document's structure is checked and resolved once. Documents that differ only in their rates then reuse it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import orjson

from sifproof import limits
from sifproof.document.fields import NODE_HOLDERS, READERS
from sifproof.document.resolve import Resolved, with_rates
from sifproof.model.sif import Element, Node, Sif

Json = Mapping[str, Any]

# Whether these are stated shapes the SIF, but their values only fill in `FailureData` and `Group`.
_RATES = frozenset({"lambda_d", "lambda_du", "lambda_dd", "lambda_su", "lambda_sd"})
_BETAS = frozenset({"beta", "beta_d"})
# Larger documents are not kept, which bounds the memory.
_MOST_BYTES, _MOST_ELEMENTS = 50_000, 200


@dataclass
class _Slot:
    resolved: Resolved | None = None


@lru_cache(maxsize=64)
def _slot(content: bytes, most_instants: int) -> _Slot:
    return _Slot()


def _read(key: str, value: Any) -> Any:
    if type(value) not in (float, int, str):  # all that the spec asks of these keys
        raise ValueError(key)
    return READERS[key](value)


class Structure:
    """All of a document and of its loaded devices but the values of their rates, and of their groups' β."""

    def __init__(self, written: Json, devices: Mapping[str, Json]) -> None:
        self.devices = devices
        self.rates: dict[str, Json] = {}  # as written, by the node's pointer
        unrated = {name: {**device, **dict.fromkeys(_RATES & device.keys())} for name, device in devices.items()}
        content = orjson.dumps([self._without_rates(written, ""), unrated])
        self.slot = _slot(content, limits.TEST_INSTANTS.value) if len(content) <= _MOST_BYTES else _Slot()

    def keep(self, resolved: Resolved) -> None:
        if len(resolved.values) <= _MOST_ELEMENTS:
            self.slot.resolved = resolved

    def reused(self) -> Sif | None:
        """None if the structure is new or a rate is wrong. Loading in full then words every problem."""
        resolved = self.slot.resolved
        if resolved is None:
            return None
        try:
            stated = {at: {key: _read(key, value) for key, value in own.items()} for at, own in self.rates.items()}
        except ValueError:
            return None

        def rates_of(node: Node) -> Json:
            if isinstance(node, Element) and node.device is not None:
                return {key: value for key, value in self.devices[node.device].items() if key in _RATES}
            return stated[node.pointer]

        return with_rates(resolved, rates_of)

    def _without_rates(self, node: Any, pointer: str) -> Any:
        if isinstance(node, list):
            return [self._without_rates(member, f"{pointer}/{index}") for index, member in enumerate(node)]
        if not isinstance(node, dict):
            return node
        rates = self.rates[pointer] = {key: node[key] for key in (_BETAS if "voting" in node else _RATES) & node.keys()}
        inner = {key: self._without_rates(node[key], f"{pointer}/{key}") for key in NODE_HOLDERS if key in node}
        return node | dict.fromkeys(rates) | inner
