"""Proposals as they are made, read and commented on."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, func, insert, select, update

from sifproof.document.differences import named_differences
from sifproof.errors import refusal
from sifproof_store import events
from sifproof_store.encoding import StoredJson, timestamp, to_json
from sifproof_store.errors import NotFound
from sifproof_store.json_types import Preview, ProposedChange
from sifproof_store.paging import AnyRow, Page, Paging, page
from sifproof_store.plant import previews
from sifproof_store.proposals.basis import basis_of, changed_since, digest
from sifproof_store.register.entries import Attribution
from sifproof_store.register.requests import ChangeRequest, Effect
from sifproof_store.register.transaction import changing_register, follow_up
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import ProposalRow, proposal_comments, proposals
from sifproof_store.work import jobs

STATUSES = ("open", "approved", "rejected", "withdrawn")
_SUMMARY = proposals.c["id", "title", "reason", "status", "author", "created_at", "decided_by", "decided_at"]


@dataclass(frozen=True)
class ProposalSummary:
    id: int
    title: str
    reason: str | None
    status: str
    author: str
    created_at: str | None
    decided_by: str | None
    decided_at: str | None


@dataclass(frozen=True)
class Comment:
    at: str | None
    author: str
    text: str


@dataclass(frozen=True)
class Proposal(ProposalSummary):
    request: StoredJson[dict[str, Any]]
    differences: StoredJson[list[ProposedChange]]
    preview_id: str | None
    preview: StoredJson[Preview] | None  # None until a worker has made it
    outdated: list[str]  # what an open proposal rests on, and has changed since
    comments: list[Comment]


def create(store: Store, by: Attribution, title: str, body: Mapping[str, Any]) -> int:
    """`body` has the keys of the spec's `ProposalRequest`. A repeat of one that is open gives that one's id."""
    request = ChangeRequest.of(body)
    request.changes.check(store)
    with changing_register(store, dry_run=True) as trial:
        basis = basis_of(trial.connection, request)
        effects = request.apply(trial, by)
        follow_up(trial)
    if not effects:
        raise refusal("", "The proposal would change nothing.")
    mine = {"identity": by.identity, "digest": digest([body, basis])}
    with store.write() as transaction:
        connection = transaction.connection
        # A source sends the same data at every run, and must not ask again for what was rejected.
        standing = proposals.c.status.in_(("open", "rejected") if by.from_source else ("open",))
        if known := connection.scalar(select(proposals.c.id).filter_by(**mine).where(standing)):
            return int(known)
        row = {
            "title": title,
            "reason": by.reason,
            "status": "open",
            "author": by.author,
            "created_at": transaction.now,
        }
        row |= {"request": to_json(body), "basis": to_json(basis), "differences": to_json(list(map(_change, effects)))}
        proposal_id: int = connection.execute(
            insert(proposals).values(row | mine).returning(proposals.c.id)
        ).scalar_one()
        job = previews.job_for({"question": body, "proposal": proposal_id}, len(trial.sifs_touched))
        jobs.submit(transaction, [job])
        connection.execute(update(proposals).where(proposals.c.id == proposal_id).values(preview_id=job.id))
        tell(transaction, row_of(connection, proposal_id), "created", by)
    return proposal_id


def keep_preview(transaction: Transaction, proposal_id: int, preview: str) -> None:
    """Only while it is open: after an approval, "before" would already hold the change."""
    chosen = (proposals.c.id == proposal_id) & (proposals.c.status == "open")
    transaction.connection.execute(update(proposals).where(chosen).values(preview=preview))


def comment(transaction: Transaction, proposal_id: int, by: Attribution, text: str) -> None:
    row = row_of(transaction.connection, proposal_id)
    keep_comment(transaction, proposal_id, by, text)
    tell(transaction, row, "commented", by, text)


def keep_comment(transaction: Transaction, proposal_id: int, by: Attribution, text: str) -> None:
    said = {"proposal_id": proposal_id, "at": transaction.now, "author": by.author, "text": text}
    transaction.connection.execute(insert(proposal_comments).values(said))


def tell(transaction: Transaction, row: ProposalRow, outcome: str, by: Attribution, text: str | None = None) -> None:
    data = {"id": row.id, "title": row.title, "outcome": outcome, "author": by.author, "comment": text}
    events.emit(transaction, [("proposal.changed", data)])


def row_of(connection: Connection, proposal_id: int) -> ProposalRow:
    if row := connection.execute(select(proposals).where(proposals.c.id == proposal_id)).first():
        return ProposalRow(*row)
    raise NotFound(f"There is no proposal {proposal_id}.")


def outdated(connection: Connection, row: ProposalRow) -> list[str]:
    return changed_since(json.loads(row.basis), basis_of(connection, ChangeRequest.of(json.loads(row.request))))


def get(connection: Connection, proposal_id: int) -> Proposal:
    row = row_of(connection, proposal_id)
    said = select(proposal_comments).where(proposal_comments.c.proposal_id == row.id).order_by(proposal_comments.c.id)
    return Proposal(
        **vars(_summary(row)),
        request=StoredJson(row.request),
        differences=StoredJson(row.differences),
        preview_id=row.preview_id,
        preview=StoredJson(row.preview) if row.preview else None,
        outdated=outdated(connection, row) if row.status == "open" else [],
        comments=[Comment(timestamp(one.at), one.author, one.text) for one in connection.execute(said)],
    )


def listed(connection: Connection, status: str | None, paging: Paging) -> Page[ProposalSummary]:
    """The newest first."""
    query = select(*_SUMMARY).where(*([proposals.c.status == status] if status else []))
    return page(connection, query, [proposals.c.id], paging, newest_first=True).each(_summary)


def count_open(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(proposals.c.status == "open")) or 0


def _summary(row: ProposalRow | AnyRow) -> ProposalSummary:
    made, decided = (row.author, timestamp(row.created_at)), (row.decided_by, timestamp(row.decided_at))
    return ProposalSummary(row.id, row.title, row.reason, row.status, *made, *decided)


def _change(effect: Effect) -> ProposedChange:
    removal = "deleted" if effect.kind in ("record", "profile") else "retired"
    outcome = removal if effect.after is None else "created" if effect.before is None else "updated"
    fields = [] if outcome == "retired" else named_differences(effect.before, effect.after)
    return {"kind": effect.kind, "id": effect.id, "outcome": outcome, "fields": fields}
