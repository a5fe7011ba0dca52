"""What a file holds, once it has been read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Entry:
    """One device, SIF or maintenance record from a file, with its `place` there, such as "row 7".

    `unstated` has the keys of a record for which the file has no column. If it is None, the record is given whole.
    """

    id: str
    document: dict[str, Any]
    place: str
    unstated: tuple[str, ...] | None = None


@dataclass(frozen=True)
class PassedOver:
    place: str
    reason: str


@dataclass(frozen=True)
class UnclearRow:
    """A row that names a tag, and fits no rule or cannot be read. It may tell of a failure, so it is doubtful."""

    id: str  # that of the record which it would give
    tag: str
    at: str | None
    reason: str


@dataclass(frozen=True)
class Reading:
    """What a file gave: its entries, the rows that were passed over, and the ids of records to delete.

    `withdrawn` has the ids that an earlier import of these rows may have stored, and that they no longer give. Only
    `reconciled` says which of them may go. `notes` are about the file as a whole.
    """

    entries: list[Entry] = field(default_factory=list)
    passed_over: list[PassedOver] = field(default_factory=list)
    withdrawn: list[str] = field(default_factory=list)
    unclear: list[UnclearRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)
