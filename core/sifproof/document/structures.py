"""A document's structure is checked and resolved once. Documents that differ only in their rates then reuse it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sifproof import limits
from sifproof.document.fields import NODE_HOLDERS, READERS
from sifproof.document.resolve import Resolved, with_rates
from sifproof.document.spec import schema_problems
from sifproof.model.sif import Sif

Json = Mapping[str, Any]
Rates = dict[str, Any]

# Whether these are stated shapes the SIF, but their values only fill in `FailureData`.
_RATES = frozenset({"lambda_d", "lambda_du", "lambda_dd", "lambda_su", "lambda_sd"})
# Longer documents are not kept, which bounds the memory.
_LONGEST = 20_000


@dataclass
class _Slot:
    resolved: Resolved | None = None


@lru_cache(maxsize=32)
def _slot(content: str, most_instants: int) -> _Slot:
    return _Slot()


class Structure:
    """All of a document and of its loaded devices but the values of their rates."""

    def __init__(self, written: Json, devices: Mapping[str, Json]) -> None:
        self.written, self.devices = written, devices
        self.rates: dict[str, Rates] = {}  # as written, by the node's pointer
        rest = [self._without_rates(written, ""), {name: _blanked(device) for name, device in devices.items()}]
        content = repr(rest)
        self.slot = _slot(content, limits.TEST_INSTANTS.value) if len(content) <= _LONGEST else _Slot()

    def keep(self, resolved: Resolved) -> None:
        self.slot.resolved = resolved

    def reused(self) -> Sif | None:
        """None if the structure is new or a rate is wrong. Loading in full then words every problem."""
        resolved = self.slot.resolved
        if resolved is None or schema_problems("SifDocument", self.written):
            return None
        try:
            stated = {at: {key: READERS[key](value) for key, value in own.items()} for at, own in self.rates.items()}
        except (TypeError, ValueError):
            return None
        of_devices = {name: {key: own[key] for key in _RATES & own.keys()} for name, own in self.devices.items()}
        return with_rates(resolved, lambda e: of_devices[e.device] if e.device is not None else stated[e.pointer])

    def _without_rates(self, node: Any, pointer: str) -> Any:
        if isinstance(node, list):
            return [self._without_rates(member, f"{pointer}/{index}") for index, member in enumerate(node)]
        if not isinstance(node, dict):
            return node
        self.rates[pointer] = {key: node[key] for key in _RATES & node.keys()}
        inner = {key: self._without_rates(node[key], f"{pointer}/{key}") for key in NODE_HOLDERS if key in node}
        return _blanked(node) | inner


def _blanked(node: Json) -> dict[str, Any]:
    return {**node, **dict.fromkeys(_RATES & node.keys())}
