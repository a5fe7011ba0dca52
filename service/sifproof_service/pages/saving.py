"""What the forms that change the register share: the preview, the saving, and a conflict with someone else's change."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from flask import g, url_for
from flask.typing import ResponseReturnValue

from sifproof.document.differences import NamedDifference, named_differences
from sifproof.errors import InputProblem, InvalidInput
from sifproof_service import previewing, submissions
from sifproof_service.pages import designs, forms
from sifproof_service.pages.designs import Computed, Design
from sifproof_service.pages.proposals import made_or_proposed, proposed
from sifproof_service.web import access
from sifproof_service.web.context import service, store
from sifproof_store.errors import Refused, StaleRevision
from sifproof_store.register import entries
from sifproof_store.work import jobs


@dataclass(frozen=True)
class Overtaken:
    """The register holds a revision that the form was not made from."""

    latest: entries.Revision | None
    theirs: list[NamedDifference]  # since the form was opened
    mine: list[NamedDifference]  # what saving would do to the latest

    @classmethod
    def of(cls, kind: entries.Kind, entry_id: str, expected: int, document: Mapping[str, Any]) -> "Overtaken":
        with store().read() as connection:
            if (latest := entries.latest_of(connection, kind, [entry_id]).get(entry_id)) is None:
                return cls(None, [], [])
            opened = (
                entries.revision(connection, kind, entry_id, expected) if 0 < expected < latest.revision else latest
            )
        return cls(
            latest, named_differences(opened.document, latest.document), named_differences(latest.document, document)
        )


def expected_revision(entry_id: str, opened: int) -> int:
    """The one that was opened, or the later one of this entry that the user has seen and chosen to replace."""
    number, _, chosen = forms.text("replace").partition(" ")
    return int(number) if chosen == entry_id and number.isascii() and number.isdigit() else opened


def save(title: str, body: Mapping[str, Any], afterwards: Callable[[], str], propose: bool) -> ResponseReturnValue:
    if not g.caller.may("write"):
        access.admit(service(), g.caller, "write")
    return proposed(title, body) if propose else made_or_proposed(title, body, afterwards())


def save_design(
    design: Design,
    propose: bool,
    overtaken: Callable[[Overtaken], str],
    refused: Callable[[list[InputProblem]], str],
) -> ResponseReturnValue:
    """Save or propose a SIF. If that fails, `overtaken` or `refused` shows its form again."""
    tag = design.tag
    expected = expected_revision(tag, design.revision if tag == design.sif else 0)
    body = {"sifs": [{"id": tag, "document": design.document, "if_revision": expected}]}
    title = f"A change to {tag}" if expected else f"The new SIF {tag}"
    try:
        return save(title, body, lambda: url_for("pages.sif", tag=tag), propose)
    except StaleRevision:
        return overtaken(Overtaken.of("sif", tag, expected, design.document)), 409
    except (InvalidInput, Refused) as error:
        return refused(problems_of(error, "/sifs/0", "/tag")), 422


def problems_of(error: InvalidInput | Refused, change: str, id_pointer: str = "") -> list[InputProblem]:
    """A refusal of the request, as seen from the document of its one `change`."""
    if not isinstance(error, InvalidInput):
        return [InputProblem("", str(error))]

    def inside(pointer: str) -> str:
        if id_pointer and pointer == f"{change}/id":
            return id_pointer
        return pointer.removeprefix(change).removeprefix("/document") if pointer.startswith(change) else ""

    return [InputProblem(inside(problem.pointer), problem.detail) for problem in error.problems]


def was_previewed(body: Mapping[str, Any]) -> bool:
    """Whether the form showed the preview of just this request, so that nothing is saved on the strength of another."""
    job = store().query(jobs.whole, "preview", forms.text("preview"))
    return job is not None and json.loads(job.input)["question"] == body


def preview(body: Mapping[str, Any]) -> Computed:
    """Raises what the change itself would raise. A preview that is under way is awaited, not begun again."""
    job = previewing.preview_job(store(), body)
    known = jobs.fetch(store(), "preview", forms.text("preview")) if was_previewed(body) else None
    job_id = known.id if known and forms.text("action") == "wait" else job.id
    if job_id == job.id:
        submissions.submit(store(), job)
    return designs.awaited_job("preview", job_id, previewing.WAIT_SECONDS)
