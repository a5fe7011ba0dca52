"""Importing a file after its dry run, and the templates and exports."""

import hashlib
from dataclasses import fields
from typing import Any, cast

from flask import Response, g, render_template, request, url_for
from flask.typing import ResponseReturnValue

from sifproof.errors import InvalidInput, refusal
from sifproof.wording import quoted
from sifproof_service import exports, import_export, imports, previewing
from sifproof_service.import_export import Imported
from sifproof_service.pages import forms, list_filters
from sifproof_service.pages.routing import page, see_other
from sifproof_service.web.context import store
from sifproof_service.web.downloads import download
from sifproof_store.encoding import to_json
from sifproof_store.errors import NeedsApproval
from sifproof_store.plant import uploads
from sifproof_store.register.entries import Attribution
from sifproof_store.work import runs

_OPTIONS = {option.name: option.metadata["description"] for option in fields(imports.Options)}
_FIELDS = ("kind", "profile", "reason", "upload", "name", *_OPTIONS)
_OUTCOMES = ("created", "updated", "deleted", "unchanged")
_MOST_CHANGES_SHOWN = 1000


@page("/import", "read")
def import_form() -> str:
    return _form(dict.fromkeys(_FIELDS, "") | {"kind": forms.choice("kind", imports.KINDS) or "sifs"})


@page("/import", "write", "POST")
def import_file() -> ResponseReturnValue:
    """A dry run. The file is imported only if the form confirms a dry run that still gives the same."""
    form = {name: forms.text(name, forms.LONGEST_REASON) for name in _FIELDS}
    try:
        data = _file(form)
        confirmed = forms.text("confirmed")
        if not confirmed or confirmed != _digest(_import(form, data, dry_run=True)):
            planned = _import(form, data, dry_run=True, previewer=previewing.by_a_worker)
            return _dry_run(form, planned, outdated=bool(confirmed))
        title = f"Import of {form['name']}"[:200]
        try:
            done = _import(form, data, dry_run=False, proposal=title if forms.text("propose") else None)
        except NeedsApproval:
            done = _import(form, data, dry_run=False, proposal=title)
    except InvalidInput as error:
        return _form(form, error), 422
    if done["dry_run"] and "proposal" in done:
        return see_other(url_for("pages.proposal", proposal_id=done["proposal"]))
    return see_other(
        url_for(
            "pages.imported",
            kind=form["kind"],
            run=done["runs"][-1:],
            proposal=done.get("proposal"),
            **cast(Any, done["counts"]),
        )
    )


@page("/import/done", "read")
def imported() -> str:
    run = store().query(runs.progress, run_id) if (run_id := forms.text("run")) else None
    counts = {name: forms.number(name) for name in _OUTCOMES}
    return render_template(
        "imported.html", kind=forms.text("kind"), counts=counts, run=run, proposal=forms.number("proposal")
    )


@page("/templates/<any(devices, sifs, equipment, records):kind>.<any(csv, xlsx):file_format>", "read")
def template(kind: str, file_format: str) -> Response:
    return _spreadsheet(imports.template(kind, file_format), f"{kind}-template", file_format)


@page(
    "/exports/<any(devices, sifs, equipment, verdicts, records, 'tests-due'):kind>.<any(csv, xlsx):file_format>", "read"
)
def export(kind: str, file_format: str) -> ResponseReturnValue:
    """It takes the filters of the page that lists this kind."""
    asked = list_filters.asked(kind)
    for name in request.args:
        if name not in (*asked, "partial"):
            raise refusal("", f"An export of {kind} cannot be filtered by {quoted(name)}.")
    data, left_out = exports.export_file(store(), kind, file_format, list_filters.selected(kind, asked))
    if left_out and not forms.choice("partial", ["yes"]):
        return render_template("left_out.html", left_out=left_out)
    return _spreadsheet(data, kind, file_format)


def _file(form: dict[str, str]) -> bytes:
    """A new file is kept and noted in `form`, so that changing an option needs no second upload."""
    if file := forms.uploaded():
        form["name"], data = file
        with store().write() as transaction:
            form["upload"] = uploads.keep(transaction, data)
        return data
    if not form["upload"]:
        raise refusal("file", "Choose a file to import.")
    return store().query(uploads.fetch, form["upload"])


def _import(
    form: dict[str, str],
    data: bytes,
    dry_run: bool,
    previewer: previewing.Previewer | None = None,
    proposal: str | None = None,
) -> Imported:
    if form["kind"] not in imports.KINDS:
        raise refusal("kind", "Say whether the file holds devices, SIFs, equipment or maintenance records.")
    options = imports.Options(**{name: form[name] for name in _OPTIONS})
    attribution = Attribution(g.caller.name, form["reason"] or f"Imported from {form['name']}", g.caller.identity)
    profile = import_export.profile_named(store(), form["profile"])
    return import_export.import_file(
        store(), form["kind"], data, options, attribution, profile, dry_run, previewer, proposal
    )


def _form(form: dict[str, str], error: InvalidInput | None = None) -> str:
    return render_template("import.html", problems=error.problems if error else (), **_choices(form))


def _digest(planned: Imported) -> str:
    """Without the preview, whose figures move with the clock."""
    return hashlib.sha256(to_json({**planned, "preview": None}).encode()).hexdigest()


def _dry_run(form: dict[str, str], planned: Imported, outdated: bool) -> str:
    # If the list must be cut, what goes is the plainly new.
    changes = sorted(planned["changes"], key=lambda row: row["outcome"] == "created" and not row["problems"])
    shown = changes[:_MOST_CHANGES_SHOWN]
    return render_template(
        "dry_run.html", planned=planned, shown=shown, digest=_digest(planned), outdated=outdated, **_choices(form)
    )


def _choices(form: dict[str, str]) -> dict[str, Any]:
    return {
        "form": form,
        "options": _OPTIONS,
        "any_option": any(form[name] for name in ("profile", *_OPTIONS)),
        "profiles": sorted(import_export.all_profiles(store())),
        "require_approval": store().settings.require_approval,
        "most_bytes": store().settings.max_body_bytes,
    }


def _spreadsheet(data: bytes, name: str, file_format: str) -> Response:
    return download(data, imports.MEDIA_TYPES[file_format], f"{name}.{file_format}")
