"""Listing, reading and deciding proposals."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flask import g, render_template, url_for
from flask.typing import ResponseReturnValue

from sifproof.errors import refusal
from sifproof_service.pages import forms
from sifproof_service.pages.routing import page, see_other
from sifproof_service.web.context import store
from sifproof_store.proposals import decisions, routing
from sifproof_store.proposals import proposals as stored
from sifproof_store.work import jobs

_PROPOSAL = f"/proposals/<int(max={2**31 - 1}):proposal_id>"
_LONGEST_COMMENT, _LONGEST_TITLE = 2000, 200


def made_or_proposed(title: str, body: Mapping[str, Any], afterwards: str) -> ResponseReturnValue:
    """For a form that changes something: leads to `afterwards`, or to the proposal if it needs approval."""
    proposal_id = routing.make_or_propose(store(), forms.attribution(), title[:_LONGEST_TITLE], body)
    return see_other(url_for("pages.proposal", proposal_id=proposal_id) if proposal_id else afterwards)


def proposed(title: str, body: Mapping[str, Any]) -> ResponseReturnValue:
    """For a form whose user asks for a second person's approval, whether or not it is required."""
    proposal_id = stored.create(store(), forms.attribution(), title[:_LONGEST_TITLE], body)
    return see_other(url_for("pages.proposal", proposal_id=proposal_id))


@page("/proposals", "read")
def proposals() -> str:
    status = forms.choice("status", [*stored.STATUSES, "all"]) or "open"
    found = store().query(stored.listed, None if status == "all" else status, forms.paging())
    return render_template("proposals.html", found=found, status=status, statuses=[*stored.STATUSES, "all"])


@page(_PROPOSAL, "read")
def proposal(proposal_id: int) -> str:
    with store().read() as connection:
        found, own = stored.get(connection, proposal_id), stored.row_of(connection, proposal_id).identity
    job = jobs.fetch(store(), "preview", found.preview_id) if found.preview_id and not found.preview else None
    return render_template("proposal.html", proposal=found, job=job, is_author=own == g.caller.identity)


@page(f"{_PROPOSAL}/<any(approve, reject, withdraw, comment):action>", "write", "POST")
def decide_proposal(proposal_id: int, action: str) -> ResponseReturnValue:
    by = replace(forms.attribution(), reason=forms.text("comment", _LONGEST_COMMENT) or None)
    if action == "approve":
        decisions.approve(store(), proposal_id, by)
    elif action != "comment":
        decisions.close(store(), proposal_id, "rejected" if action == "reject" else "withdrawn", by)
    elif by.reason:
        with store().write() as transaction:
            stored.comment(transaction, proposal_id, by, by.reason)
    else:
        raise refusal("comment", "Write the comment first.")
    return see_other(url_for("pages.proposal", proposal_id=proposal_id))
