"""For pages and sources, which cannot be told to send their change again: what needs approval becomes a proposal."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sqlalchemy import select

from sifproof_store.errors import Conflict, NeedsApproval
from sifproof_store.proposals import decisions, proposals
from sifproof_store.register import authority, changes, entries
from sifproof_store.register.changes import ChangeResult, ChangeSet
from sifproof_store.register.entries import Attribution
from sifproof_store.register.requests import ChangeRequest
from sifproof_store.register.transaction import changing_register
from sifproof_store.store import Store
from sifproof_store.tables import proposals as table


def make_or_propose(store: Store, by: Attribution, title: str, body: Mapping[str, Any]) -> int | None:
    """Gives the proposal's id, or None if the change was made."""
    request = ChangeRequest.of(body)
    request.changes.check(store)
    try:
        with changing_register(store) as transaction:
            request.apply(transaction, by)
    except NeedsApproval:
        return proposals.create(store, by, title, body)
    return None


def body_of(made: ChangeResult) -> dict[str, list[dict[str, Any]]]:
    """The request for what a dry run would change."""
    kinds = {"devices": made.devices, "sifs": made.sifs, "equipment": made.equipment}
    return {
        key: [{"id": one.id, **({"retire": True} if one.after is None else {"document": one.after})} for one in changed]
        for key, applied in kinds.items()
        if (changed := [one for one in applied if one.changed])
    }


def make_from_source(store: Store, by: Attribution, title: str, wanted: ChangeSet) -> tuple[ChangeResult, int | None]:
    """Bad news about devices applies at once. Gives what was made, and the proposal that holds the rest."""
    with suppress(NeedsApproval):
        return changes.make(store, by, wanted), None
    with store.read() as connection:
        stored = entries.documents(connection, "device", (one.change.id for one in wanted.devices))
        at_once = {
            change.id
            for change in (one.change for one in wanted.devices)
            if authority.device_only_worsens(connection, change.id, stored.get(change.id), change.document)
        }
    made = changes.make(store, by, ChangeSet([one for one in wanted.devices if one.change.id in at_once]))
    rest = replace(wanted, devices=[one for one in wanted.devices if one.change.id not in at_once])
    if not (body := body_of(changes.make(store, by, rest, dry_run=True))):
        return made, None
    proposal_id = proposals.create(store, by, title, body)
    _withdraw_overtaken(store, by, proposal_id, body)
    return made, proposal_id


def _withdraw_overtaken(store: Store, by: Attribution, newest: int, body: Mapping[str, Any]) -> None:
    def named(request: Mapping[str, Any]) -> set[tuple[str, str]]:
        return {(key, one["id"]) for key, items in request.items() for one in items}

    earlier = (
        select(table.c.id, table.c.request).filter_by(identity=by.identity, status="open").where(table.c.id < newest)
    )
    with store.read() as connection:
        overtaken = [number for number, text in connection.execute(earlier) if named(json.loads(text)) <= named(body)]
    for number in overtaken:
        with suppress(Conflict):  # it has just been decided
            decisions.close(store, number, "withdrawn", replace(by, reason=f"Proposal {newest} takes its place."))
