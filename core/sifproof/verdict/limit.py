"""A limit on the SIL that rests on the elements' data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SilLimit:
    bound: int  # the most that it can be, were all missing data at its best
    cause: str  # what holds it there, and what would raise it
    missing: tuple[str, ...] = ()  # what must be stated before it can be assessed

    @property
    def sil(self) -> int | None:
        return None if self.missing else self.bound
