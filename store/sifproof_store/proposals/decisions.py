"""Approving, rejecting and withdrawing a proposal. Each happens once, under the write lock."""

import json

from sqlalchemy import update

from sifproof.errors import InvalidInput
from sifproof.wording import listing
from sifproof_store.errors import Conflict, NotAllowed, NotFound, Retired, StaleRevision
from sifproof_store.proposals import approvals, proposals
from sifproof_store.register.entries import Attribution
from sifproof_store.register.requests import ChangeRequest
from sifproof_store.register.transaction import changing_register
from sifproof_store.store import Store, Transaction
from sifproof_store.tables import ProposalRow
from sifproof_store.tables import proposals as table


def approve(store: Store, proposal_id: int, by: Attribution) -> list[str]:
    """Apply it, all or nothing. Gives the runs that verify its SIFs."""
    with changing_register(store) as transaction:
        connection = transaction.connection
        row = _decide(transaction, proposal_id, "approved", by)
        if changed := proposals.outdated(connection, row):
            raise Conflict(f"Since it was proposed, there has been a change to {listing(changed)}. Propose it again.")
        transaction.authorised = True
        signed = Attribution(row.author, f"{row.title} (proposal {row.id}, approved by {by.author})")
        try:
            # The documents were checked when they were proposed, against devices that are still the same.
            effects = ChangeRequest.of(json.loads(row.request)).apply(transaction, signed)
        except (InvalidInput, NotFound, Retired, StaleRevision) as error:
            raise Conflict(f"The proposal no longer fits the register. {error}") from None
        approvals.keep(connection, row.id, (one.id for one in effects if one.kind == "sif" and one.after))
    return transaction.runs


def close(store: Store, proposal_id: int, status: str, by: Attribution) -> None:
    """`status` is "rejected" or "withdrawn"."""
    with store.write() as transaction:
        _decide(transaction, proposal_id, status, by)


def _decide(transaction: Transaction, proposal_id: int, status: str, by: Attribution) -> ProposalRow:
    row = proposals.row_of(transaction.connection, proposal_id)
    if status == "withdrawn" and by.identity != row.identity:
        raise NotAllowed(f"Only its author, {row.author}, can withdraw the proposal. You can reject it.")
    if status != "withdrawn" and by.identity == row.identity:
        raise NotAllowed("You made this proposal, so another person must decide on it. You can withdraw it.")
    if row.status != "open":
        raise Conflict(f"The proposal was {row.status} already, by {row.decided_by}.")
    decided = {"status": status, "decided_by": by.author, "decided_at": transaction.now}
    transaction.connection.execute(update(table).where(table.c.id == row.id).values(decided))
    if by.reason:
        proposals.keep_comment(transaction, row.id, by, by.reason)
    proposals.tell(transaction, row, status, by, by.reason)
    return row
