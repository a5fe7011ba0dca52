"""Adding and editing a device. Who is affected is shown before anything is saved."""

import json
from collections.abc import Sequence
from typing import Any

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from sifproof.document.differences import named_differences
from sifproof.errors import InputProblem, InvalidInput, refuse_any
from sifproof_service.pages import controls, designs, forms, saving
from sifproof_service.pages.controls import Control, Json
from sifproof_service.pages.routing import page
from sifproof_service.web.context import store
from sifproof_store.errors import Refused, StaleRevision
from sifproof_store.register import entries

_COMMON = (
    *("manufacturer", "model", "lambda_du", "lambda_dd", "lambda_su", "lambda_sd"),
    *("type", "systematic_capability", "description", "source"),
)


@page("/device-editor", "read")
def device_form() -> str:
    if not (device_id := forms.text("device")):
        return _form("", 0, {})
    entry = store().query(entries.get, "device", device_id)
    return _form(device_id, entry.revision, dict(entry.document))


@page("/device-editor", "write", "POST")
def change_device() -> ResponseReturnValue:
    document, device_id, opened = designs.sent_document(), forms.text("device"), forms.number("revision")
    controls.write_back(document, controls.controls_of("Device", document), request.form)
    revision, action = saving.expected_revision(device_id, opened), forms.text("action")
    body = {"devices": [{"id": device_id, "document": document, "if_revision": revision}]}
    try:
        refuse_any(entries.id_problems(device_id, "/devices/0/id"))
        if action in ("save", "propose") and saving.was_previewed(body):
            title = f"A change to the device {device_id}" if revision else f"The new device {device_id}"
            return saving.save(title, body, lambda: url_for("pages.device", device_id=device_id), action == "propose")
        return _form(device_id, revision, document, preview=saving.preview(body), again=action in ("save", "propose"))
    except StaleRevision:
        conflict = saving.Overtaken.of("device", device_id, revision, document)
        return _form(device_id, opened, document, conflict=conflict), 409
    except (InvalidInput, Refused) as error:
        return _form(device_id, revision, document, saving.problems_of(error, "/devices/0", "/id")), 422


def _form(device_id: str, revision: int, document: Json, problems: Sequence[InputProblem] = (), **state: Any) -> str:
    own = controls.controls_of("Device", document)
    placed = controls.place(problems, own, ("", "/id"))
    common, rest = controls.folded(own, _COMMON)
    registered = store().query(entries.documents, "device", [device_id]).get(device_id) if revision else None
    return render_template(
        "device_editor.html",
        **{"preview": None, "conflict": None, "again": False, **state},
        device_id=device_id,
        revision=revision,
        document=json.dumps(document),
        common=common,
        rest=rest,
        faults=[
            (at.name, at.label, why) if isinstance(at, Control) else (at and "device", "Id", why) for at, why in placed
        ],
        changes=registered and named_differences(registered, document),
        needs_approval=store().settings.require_approval,
    )
