"""Notes the rows that name a tag and were not understood, in a form that can be stored."""

import hashlib
from collections.abc import Sequence
from typing import Any

from sifproof.errors import InputProblem, InvalidInput
from sifproof.plant import load_record
from sifproof_service.imports.entries import PassedOver, Reading, UnclearRow

_LONGEST_NAME, _LONGEST_REASON = 200, 1000


def id_by_content(system: str, content: Any) -> str:
    """An id for a row whose own cannot be read. It is the same each time that the row comes."""
    return f"{system}:?{hashlib.sha256(ascii(content).encode()).hexdigest()[:16]}"


def note_unclear(reading: Reading, record_id: str, tag: Any, start: Any, reason: str) -> None:
    if isinstance(tag, str | int) and (name := _storable(str(tag).strip())[:_LONGEST_NAME]):
        if not _accepted({"id": record_id, "deleted": True}):
            record_id = id_by_content("row", record_id)
        at = start if start and _accepted({"id": record_id, "deleted": True, "at": start}) else None
        reading.unclear.append(UnclearRow(record_id, name, at, _storable(reason)[:_LONGEST_REASON]))


def list_as_unclear(reading: Reading, record_id: str, tag: Any, start: Any, problems: Sequence[InputProblem]) -> None:
    """List a row that could not be read."""
    reading.passed_over.extend(PassedOver(problem.pointer, problem.detail) for problem in problems)
    note_unclear(reading, record_id, tag, start, " ".join(problem.detail for problem in problems))


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\x00", "")


def _accepted(record: dict[str, Any]) -> bool:
    try:
        load_record(record)
    except InvalidInput:
        return False
    return True
