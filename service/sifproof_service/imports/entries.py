"""What a file holds, once it has been read."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Entry:
    id: str
    document: dict[str, Any]
    place: str


@dataclass(frozen=True)
class PassedOver:
    place: str
    reason: str


@dataclass(frozen=True)
class Reading:
    """`withdrawn` has the ids that an earlier state of these rows may have given: delete those that are stored.

    A test that was reported with a failure, and is now reported without one, withdraws that failure.
    """

    entries: list[Entry] = field(default_factory=list)
    passed_over: list[PassedOver] = field(default_factory=list)
    withdrawn: list[str] = field(default_factory=list)
