"""Past verdicts, and what changed from each to the next."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from sifproof.errors import pointer_to
from sifproof_store.errors import NotFound
from sifproof_store.json_types import Difference
from sifproof_store.paging import Page, Paging, page
from sifproof_store.register import entries, verdict_queries
from sifproof_store.register.entries import Kind
from sifproof_store.tables import VerdictRow, verdicts


@dataclass(frozen=True)
class Cause:
    """A change to a SIF, a device or the engine that led to a new verdict."""

    kind: str
    id: str
    from_revision: int | None
    to_revision: int
    author: str | None = None
    reason: str | None = None
    fields: Sequence[Difference] = ()


def of_sif(connection: Connection, tag: str, paging: Paging) -> Page[tuple[VerdictRow, list[Cause]]]:
    entries.get(connection, "sif", tag, even_retired=True)
    rows = page(connection, select(verdicts).where(verdicts.c.tag == tag), [verdicts.c.id], paging, newest_first=True)
    return rows.each(lambda row: VerdictRow(*row)).each(lambda verdict: (verdict, causes_of(connection, verdict)))


def get(connection: Connection, tag: str, verdict_id: int) -> verdict_queries.StoredVerdict:
    if found := verdict_queries.stored(connection, (verdicts.c.tag == tag) & (verdicts.c.id == verdict_id)):
        return found[0]
    raise NotFound("This SIF has no such verdict.")


def differences(before: Any, after: Any, pointer: str = "") -> Iterator[Difference]:
    """The values that differ between two documents. One that is absent is null."""
    if isinstance(before, list) and isinstance(after, list):
        before, after = dict(enumerate(before)), dict(enumerate(after))
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            if (key in before) != (key in after):
                yield {"pointer": pointer + pointer_to(key), "before": before.get(key), "after": after.get(key)}
            else:
                yield from differences(before[key], after[key], pointer + pointer_to(key))
    elif before != after:
        yield {"pointer": pointer, "before": before, "after": after}


def causes_of(connection: Connection, verdict: VerdictRow) -> list[Cause]:
    earlier = select(verdicts).where(verdicts.c.tag == verdict.tag, verdicts.c.id < verdict.id)
    previous = connection.execute(earlier.order_by(verdicts.c.id.desc()).limit(1)).first()
    before = _revisions(VerdictRow(*previous)) if previous else {}
    changes = [
        _change(connection, kind, entry_id, before.get((kind, entry_id)), number)
        for (kind, entry_id), number in _revisions(verdict).items()
        if before.get((kind, entry_id)) != number and (kind == "sif" or (kind, entry_id) in before)
    ]
    if previous and previous.engine_version != verdict.engine_version:
        changes.append(Cause("engine", "engine", previous.engine_version, verdict.engine_version))
    return changes


def _revisions(verdict: VerdictRow) -> dict[tuple[Kind, str], int]:
    found: dict[tuple[Kind, str], int] = {("sif", verdict.tag): verdict.sif_revision}
    return found | {("device", name): number for name, number in json.loads(verdict.device_revisions).items()}


def _change(connection: Connection, kind: Kind, entry_id: str, old: int | None, new: int) -> Cause:
    after = entries.revision(connection, kind, entry_id, new)
    before = entries.revision(connection, kind, entry_id, old) if old else after
    fields = list(differences(before.document, after.document))
    return Cause(kind, entry_id, old, new, after.author, after.reason, fields)
