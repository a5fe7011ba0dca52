"""A limit on the SIL that rests on the elements' data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class SilLimit:
    bound: int  # the most that it can be, were all missing data at its best
    cause: str  # what holds it there
    missing: Mapping[str, Sequence[str]]  # what must be stated before it can be assessed, and of which elements
    remedy: str = ""  # what would raise it

    @property
    def sil(self) -> int | None:
        return None if any(self.missing.values()) else self.bound
