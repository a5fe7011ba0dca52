"""The SIF editor: a form for a document, with its block diagram and verdict. It saves, or proposes."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from sifproof.document.differences import named_differences
from sifproof.document.rules import check_size, nodes_of
from sifproof.errors import InputProblem, InvalidInput, refusal
from sifproof_service.pages import controls, designs, forms, outline, reshaping, saving
from sifproof_service.pages.controls import Control, Json
from sifproof_service.pages.designs import OTHER, Design
from sifproof_service.pages.loops import LOOPS
from sifproof_service.pages.routing import page, see_other
from sifproof_service.web.context import store
from sifproof_store.errors import Refused
from sifproof_store.paging import Paging
from sifproof_store.register import entries
from sifproof_store.register.entries import Filter

# Each node has some forty controls, and each element a list of the devices.
_MOST_NODES, _MOST_DEVICES_LISTED = 200, 500
_ONWARD = {"json": "editor", "compare": "compare"}
_MOST_SIFS_LISTED = 1000


@page("/editor", "read")
def design() -> ResponseReturnValue:
    if (found := Design.asked()) is None:
        return render_template("design_start.html", loops=LOOPS, examples=designs.EXAMPLE_FILES, tags=sif_tags())
    return _editor(found) if fits_the_form(found.document) else see_other(found.link("editor", unfit="yes"))


@page("/editor", "verify", "POST")
def change_design() -> ResponseReturnValue:
    opened = designs.sent_document()
    if not fits_the_form(opened):
        raise refusal("document", "The form cannot hold this document. Use the JSON view.")
    document, parts = deepcopy(opened), list(outline.outline(opened, {}, None).walk())
    controls.write_back(document, (control for part in parts for control in part.controls), request.form)
    dropped = [reshaping.drop_replaced_data(part.node, controls.value_at(document, part.path)) for part in parts]
    undo, focus = opened if any(dropped) else None, None
    action, _, pointer = forms.text("action", 2000).partition(" ")
    for path in (part.path for part in parts if part.pointer == pointer):
        if action in reshaping.actions_at(document, path):
            undo = deepcopy(document)
            focus = controls.name_of(reshaping.reshape(document, action, path))
    changed = Design.drafted(document)
    if action in ("save", "propose"):
        return saving.save_design(
            changed,
            propose=action == "propose",
            overtaken=lambda conflict: _editor(changed, conflict=conflict),
            refused=lambda problems: _editor(changed, problems, unsaved=True),
        )
    if action == "study":
        return see_other(changed.link("study", kind=pointer))
    if action in _ONWARD:
        return see_other(changed.link(_ONWARD[action]))
    earlier = None if undo is None else designs.kept(json.dumps(undo))
    return see_other(changed.link("design", focus=focus, undo=earlier, reason=forms.attribution().reason))


@page("/compare", "read")
def compare() -> ResponseReturnValue:
    if (this := Design.asked()) is None:
        return see_other(url_for("pages.design"))
    other, missing = None, ""
    try:
        other = Design.asked(OTHER)
    except Refused as error:
        missing = str(error)
    if not (other or missing) and this.sif and this.source:
        with suppress(Refused):
            entry = store().query(entries.get, "sif", this.sif)
            other = Design(dict(entry.document), {}, this.sif, entry.revision)
    sides = [(one, designs.verified(one.document)) for one in (other, this) if one]
    comparable = other and all(reshaping.is_well_formed(one.document) for one, _ in sides)
    return render_template(
        "compare.html",
        design=this,
        sides=sides,
        missing=missing,
        fields=named_differences(other.document, this.document) if other and comparable else None,
        shares=designs.shares,
        tags=sif_tags(),
    )


def fits_the_form(document: Json) -> bool:
    try:
        check_size(document)
    except InvalidInput:
        return False
    return reshaping.is_well_formed(document) and sum(1 for _ in nodes_of(document)) <= _MOST_NODES


def sif_tags() -> list[str]:
    """Some of the registered, to suggest."""
    with store().read() as connection:
        query = entries.ids("sif", Filter()).filter_by(retired=False).order_by("id").limit(_MOST_SIFS_LISTED)
        return list(connection.scalars(query))


def device_choices() -> dict[str, str] | None:
    """None where the register has too many for a list."""
    found = store().query(entries.listed, "device", Filter(), Paging(limit=_MOST_DEVICES_LISTED))
    return None if found.next else {row.id: row.id for row in found.items}


def _editor(found: Design, refused: Sequence[InputProblem] = (), **state: Any) -> str:
    outcome = designs.verified(found.document)
    root = outline.outline(found.document, outcome.devices, device_choices())
    registered = store().query(entries.latest_of, "sif", [found.sif]).get(found.sif) if found.sif else None
    return render_template(
        "design.html",
        **{"conflict": None, "unsaved": False, **state},
        design=found,
        document=json.dumps(found.document),
        root=root,
        job=outcome.job,
        diagram=outcome.diagram or outline.diagram(found.document),
        shares=designs.shares,
        faults=_faults({part.pointer: part for part in root.walk()}, [*outcome.job.problems, *refused]),
        registered=registered,
        changes=registered and named_differences(registered.document, found.document),
        needs_approval=store().settings.require_approval,
        undo=forms.text("undo") and url_for("pages.design", draft=forms.text("undo"), **found.origin),
        focus=forms.text("focus", 2000),
    )


def _faults(parts: Mapping[str, outline.Part], problems: Sequence[InputProblem]) -> list[tuple[str, str, str]]:
    """Puts each problem at its place. Gives that place's id and words, and the problem."""
    owners = {control.name: part for part in parts.values() for control in part.controls}
    every, faults = [control for part in parts.values() for control in part.controls], []
    for at, detail in controls.place(dict.fromkeys(problems), every, parts):
        if isinstance(at, Control):
            faults.append((at.name, f"{owners[at.name].title} · {at.label}", detail))
        else:
            parts[at].problems.append(detail)
            faults.append((parts[at].name, parts[at].title, detail))
    return faults
