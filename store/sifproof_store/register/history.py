"""Past verdicts, and what changed from each to the next."""

import json
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Connection, Row, select

from sifproof.errors import pointer_to
from sifproof_store.encoding import to_json, with_raw
from sifproof_store.errors import NotFound
from sifproof_store.paging import Page, Paging, page
from sifproof_store.register import entries, verdict_queries
from sifproof_store.register.entries import Kind
from sifproof_store.tables import jobs, verdicts


def of_sif(connection: Connection, tag: str, paging: Paging) -> Page[dict[str, Any]]:
    entries.get(connection, "sif", tag, even_retired=True)
    rows = page(connection, select(verdicts).where(verdicts.c.tag == tag), [verdicts.c.id], paging, newest_first=True)
    return Page([_summary(connection, row) for row in rows.items], rows.next)


def whole(connection: Connection, tag: str, verdict_id: int) -> str:
    """With its full input and result."""
    query = verdict_queries.with_verification((verdicts.c.tag == tag) & (verdicts.c.id == verdict_id))
    row = connection.execute(query.add_columns(jobs.c.input)).first()
    if row is None:
        raise NotFound("This SIF has no such verdict.")
    return with_raw(
        to_json(_summary(connection, row)), input=row.input, verification=verdict_queries.verification_json(row)
    )


def differences(before: Any, after: Any, pointer: str = "") -> Iterator[dict[str, Any]]:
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


def _summary(connection: Connection, verdict: Row[Any]) -> dict[str, Any]:
    earlier = select(verdicts).where(verdicts.c.tag == verdict.tag, verdicts.c.id < verdict.id)
    previous = connection.execute(earlier.order_by(verdicts.c.id.desc()).limit(1)).first()
    before = _revisions(previous) if previous else {}
    changes = [
        _change(connection, kind, entry_id, before.get((kind, entry_id)), number)
        for (kind, entry_id), number in _revisions(verdict).items()
        if before.get((kind, entry_id)) != number and (kind == "sif" or (kind, entry_id) in before)
    ]
    if previous and previous.engine_version != verdict.engine_version:
        versions = {"from_revision": previous.engine_version, "to_revision": verdict.engine_version}
        changes.append({"kind": "engine", "id": "engine", **versions, "author": None, "reason": None, "fields": []})
    return {
        "tag": verdict.tag,
        **verdict_queries.origin(verdict),
        "verification_id": verdict.job_id,
        **verdict_queries.summary_of(verdict),
        "changed": verdict.changed,
        "changes": changes,
    }


def _revisions(verdict: Row[Any]) -> dict[tuple[Kind, str], int]:
    found: dict[tuple[Kind, str], int] = {("sif", verdict.tag): verdict.sif_revision}
    return found | {("device", name): number for name, number in json.loads(verdict.device_revisions).items()}


def _change(connection: Connection, kind: Kind, entry_id: str, old: int | None, new: int) -> dict[str, Any]:
    after = entries.revision(connection, kind, entry_id, new)
    before = entries.revision(connection, kind, entry_id, old) if old else after
    return {
        "kind": kind,
        "id": entry_id,
        "from_revision": old,
        "to_revision": new,
        "author": after.author,
        "reason": after.reason,
        "fields": list(differences(json.loads(before.document), json.loads(after.document))),
    }
