"""Recording a test, a failure, a replacement or a bypass, and correcting or ending a record."""

import json
import secrets
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from sifproof.document.spec import at
from sifproof.errors import InputProblem, InvalidInput, refusal
from sifproof.plant.records import UNCLEAR, load_record
from sifproof.wording import quoted
from sifproof_service.pages import controls, designs, forms, saving
from sifproof_service.pages.controls import Control, Json
from sifproof_service.pages.routing import page
from sifproof_service.web.context import store
from sifproof_store.errors import NotFound, Refused
from sifproof_store.plant import records
from sifproof_store.proposals.basis import digest

_ONLY_OF_A_FAILURE = ("failure_mode", "detection", "classification")
_WORDS = {
    "id": ("Work order or id", ""),
    "tag": ("Tag", "Of an element, a channel or a whole SIF"),
    "at": ("From", "A date, or a time with its offset: `Z` is UTC"),
    "until": ("Until", "When the bypass or the repair ended, or will end. Empty while it is open"),
}


@page("/record-editor", "read")
def record_form() -> str:
    now = datetime.now(UTC)
    if record_id := forms.text("record"):
        if (record := _stored(record_id)) is None:
            raise NotFound(f"There is no record {quoted(record_id)}.")
        ended = {"until": f"{now:%Y-%m-%d %H:%M:%S}Z"} if forms.text("end") else {}
        return _form(record | ended, digest(record))
    kind = forms.choice("type", at("/components/schemas/RecordType")["enum"]) or "proof_test"
    new = {"id": f"{now:%Y%m%d}-{secrets.token_hex(4)}", "type": kind, "at": f"{now:%Y-%m-%d %H:%M}Z"}
    return _form(new | ({"tag": tag} if (tag := forms.text("tag")) else {}), "")


@page("/record-editor", "write", "POST")
def change_record() -> ResponseReturnValue:
    record, opened, action = designs.sent_document(), forms.text("opened"), forms.text("action")
    controls.write_back(record, _controls(record, opened), request.form)
    body = {"records": [record]}
    try:
        loaded = load_record(record)
    except InvalidInput as error:
        return _form(record, opened, error.problems), 422
    try:
        stored = _stored(loaded.id)
        if stored not in (None, loaded.as_json()) and not opened:
            raise refusal("/records/0/id", "Another record has this id. Give this one its own.")
        if opened and digest(stored) != opened:
            return _form(record, digest(stored), overtaken=stored or {}), 409
        if action == "save" and (not _effect_comes_first(record) or saving.was_previewed(body)):
            title = f"The record {loaded.id} of {loaded.tag}"
            return saving.save(title, body, lambda: url_for("pages.record", record_id=loaded.id), propose=False)
        return _form(record, opened, preview=saving.preview(body), again=action == "save")
    except (InvalidInput, Refused) as error:
        return _form(record, opened, saving.problems_of(error, "/records/0")), 422


def _stored(record_id: str) -> Json | None:
    found = store().query(records.documents, [record_id]).get(record_id)
    return None if found is None else dict(found)


def _effect_comes_first(record: Json) -> bool:
    return record.get("type") == "bypass"


def _controls(record: Json, opened: str) -> list[Control]:
    known = at("/components/schemas/MaintenanceRecord/properties").keys() - {"deleted"}
    offered = known if record.get("type") == "failure" else known - set(_ONLY_OF_A_FAILURE)
    own = controls.controls_of("MaintenanceRecord", record, (), offered)
    for control in own:
        control.label, control.hint = _WORDS.get(control.key, (control.label, control.hint))
        if control.key == "type":
            control.hint = ""
            control.choices.pop(UNCLEAR)
    return [control for control in own if not (opened and control.key == "id")]


def _form(record: Json, opened: str, problems: Sequence[InputProblem] = (), **state: Any) -> str:
    """`opened` is the digest of the stored record that is being corrected."""
    own = _controls(record, opened)
    placed = controls.place(problems, own)
    return render_template(
        "record_editor.html",
        **{"preview": None, "again": False, "overtaken": None, **state},
        record=record,
        opened=opened,
        document=json.dumps(record),
        controls=own,
        faults=[(one.name, one.label, why) if isinstance(one, Control) else ("", "", why) for one, why in placed],
        effect_first=_effect_comes_first(record),
    )
