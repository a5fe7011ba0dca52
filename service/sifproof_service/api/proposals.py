"""Proposals, their comments, and the decisions on them."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from flask import Response, g, request, url_for

from sifproof.errors import InputProblem, collecting, refuse_any
from sifproof_service import imports, previewing
from sifproof_service.api.messages import answer, attribution, batch_body, json_body, paging, wait_seconds
from sifproof_service.web.context import awaited, store
from sifproof_store.errors import NotFound
from sifproof_store.proposals import decisions, proposals
from sifproof_store.register import changes, entries
from sifproof_store.register.entries import Attribution


def create_proposal() -> Response:
    body, problems = batch_body("ProposalRequest", "changes in one request"), list[InputProblem]()
    for index, profile in enumerate(body.get("profiles", ())):
        problems += entries.id_problems(profile["id"], f"/profiles/{index}/id")
        if undecided := changes.document_or_retire_problems(profile, f"/profiles/{index}"):
            problems += undecided
        elif "document" in profile:
            with collecting(problems, f"/profiles/{index}/document"):
                imports.check_profile(profile["document"])
    refuse_any(problems)
    proposal_id = proposals.create(store(), attribution(), body.pop("title"), body)
    location = {"Location": url_for("get_proposal", id=str(proposal_id))}
    return answer(_with_preview(proposal_id, wait_seconds(previewing.WAIT_SECONDS)), 201, headers=location)


def list_proposals() -> Response:
    return answer(store().query(proposals.listed, g.query["status"], paging()))


def get_proposal(proposal_id: int) -> Response:
    return answer(_with_preview(proposal_id, wait_seconds()))


def comment_on_proposal(proposal_id: int) -> Response:
    text = json_body("ProposalComment")["text"]
    with store().write() as transaction:
        proposals.comment(transaction, proposal_id, attribution(), text)
    return answer(store().query(proposals.get, proposal_id), 201)


def approve_proposal(proposal_id: int) -> Response:
    runs = decisions.approve(store(), proposal_id, _decider())
    return answer({**vars(store().query(proposals.get, proposal_id)), "runs": runs})


def _close(status: str, proposal_id: int) -> Response:
    decisions.close(store(), proposal_id, status, _decider())
    return answer(store().query(proposals.get, proposal_id))


def _decider() -> Attribution:
    by = attribution()
    return replace(by, reason=json_body("Decision").get("reason") or by.reason) if request.content_length else by


def _with_preview(proposal_id: int, seconds: float) -> proposals.Proposal:
    found = store().query(proposals.get, proposal_id)
    if seconds and found.status == "open" and found.preview_id and found.preview is None:
        with suppress(NotFound):  # a preview that failed has expired
            awaited("preview", found.preview_id, seconds)
        return store().query(proposals.get, proposal_id)
    return found


reject_proposal, withdraw_proposal = partial(_close, "rejected"), partial(_close, "withdrawn")
