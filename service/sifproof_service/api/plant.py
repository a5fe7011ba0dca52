"""Files, maintenance records, field rates and the tests that are due."""

from dataclasses import fields, replace
from functools import partial

from flask import Response, g, request

from sifproof.errors import InputProblem, collecting, refuse_any
from sifproof.plant import load_record
from sifproof.wording import nearest, quoted
from sifproof_service import exports, import_export, imports, previewing, selections
from sifproof_service.api.messages import (
    answer,
    attribution,
    entry_filter,
    expected_revisions,
    json_body,
    paging,
    raw_body,
    wait_seconds,
)
from sifproof_service.api.register import answer_change
from sifproof_service.web.context import store
from sifproof_service.web.downloads import download
from sifproof_store.errors import NotFound
from sifproof_store.plant import as_operated_verdicts, field_rates, profiles, records
from sifproof_store.register import entries
from sifproof_store.register.transaction import changing_register

# A client that was generated from release 1.0.0 raises on any other type, so those come only on request.
_FIRST_RECORD_TYPES = ("failure", "proof_test", "partial_test", "demand", "bypass")


def create_import(kind: str) -> Response:
    options = imports.Options(**{option.name: g.query[option.name] for option in fields(imports.Options)})
    profile = import_export.profile_named(store(), g.query["profile"])
    return answer(
        import_export.import_file(
            store(),
            kind,
            raw_body(),
            options,
            attribution(),
            profile,
            g.query["dry_run"],
            _previewer(),
            g.query["proposal"],
        )
    )


def get_template(kind: str) -> Response:
    return _spreadsheet(imports.template(kind, g.query["format"]), f"{kind}-template")


def get_export(kind: str) -> Response:
    data, left_out = exports.export_file(store(), kind, g.query["format"], selections.selection(kind, g.query))
    response = _spreadsheet(data, kind)
    response.headers["Sifproof-Left-Out"] = str(len(left_out))
    return response


def create_records() -> Response:
    read: dict[str, imports.Entry] = {}
    problems: list[InputProblem] = []
    for index, record in enumerate(json_body("Records", "max_body_bytes")["records"]):
        entry = imports.Entry(record["id"], record, f"/records/{index}")
        with collecting(problems, entry.place):
            load_record(record)
        if (first := read.setdefault(entry.id, entry)).document != record:
            problems.append(
                InputProblem(f"{entry.place}/id", f"{first.place} has this id too, with other values. Keep one.")
            )
    refuse_any(problems)
    return answer(
        import_export.import_records(
            store(), imports.Reading(list(read.values())), attribution(), g.query["dry_run"], _previewer()
        )
    )


def list_records() -> Response:
    known, asked = selections.record_types(), g.query["type"] or ()
    refuse_any(
        InputProblem("?type", f"There is no record type {quoted(name)}. {nearest(name, known)}")
        for name in asked
        if name not in ("*", *known)
    )
    types = known if "*" in asked else asked
    chosen = records.RecordFilter(g.query["tag"], types, g.query["problem"], g.query["doubtful"])
    if asked or chosen.doubtful:
        return answer(store().query(records.listed, chosen, paging()))
    with store().read() as connection:
        found = records.listed(connection, replace(chosen, types=_FIRST_RECORD_TYPES), paging())
        left_out = records.count(connection, replace(chosen, types=[t for t in known if t not in _FIRST_RECORD_TYPES]))
    return answer(found, headers={"Sifproof-Left-Out": str(left_out)})


def list_record_revisions(record_id: str) -> Response:
    with store().read() as connection:
        found = records.history(connection, record_id, None, paging())
        if not (found.items or paging().after or records.documents(connection, [record_id])):
            raise NotFound(f"There is no record {quoted(record_id)}, and never was.")
    return answer(found)


def list_record_changes() -> Response:
    return answer(store().query(records.history, None, g.query["batch"], paging()))


def list_profiles() -> Response:
    return answer({"items": sorted(import_export.all_profiles(store())), "next": None})


def get_profile(name: str) -> Response:
    if (profile := import_export.all_profiles(store()).get(name)) is None:
        raise NotFound(f"There is no mapping profile {quoted(name)}.")
    return answer(profile)


def put_profile(name: str) -> Response:
    profile = json_body()
    refuse_any(entries.id_problems(name, ""))
    imports.check_profile(profile)
    with changing_register(store()) as transaction:
        profiles.change(transaction, name, profile)
    return answer(profile)


def delete_profile(name: str) -> Response:
    with changing_register(store()) as transaction:
        profiles.change(transaction, name, None)
    return Response(status=204)


def get_field_rate(device_id: str) -> Response:
    return answer(store().query(field_rates.estimate, device_id))


def accept_field_rate(device_id: str) -> Response:
    seen = g.query["estimate"] or (json_body("SeenEstimate").get("estimate") if request.content_length else None)
    with changing_register(store()) as transaction:
        applied = field_rates.accept(transaction, device_id, attribution(), expected_revisions(), seen)
    return answer_change(applied, transaction.runs)


def list_field_rates() -> Response:
    with store().read() as connection:
        chosen = replace(entry_filter(), ids=field_rates.to_review(connection) if g.query["review"] else None)
        devices = entries.listed(connection, "device", chosen, paging())
        return answer(devices.each(lambda device: field_rates.estimate(connection, device.id)))


def list_tests_due() -> Response:
    return answer(store().query(as_operated_verdicts.due, entry_filter(), g.query["until"], paging()))


def _previewer() -> previewing.Previewer:
    return partial(previewing.by_a_worker, wait=wait_seconds(previewing.WAIT_SECONDS))


def _spreadsheet(data: bytes, name: str) -> Response:
    return download(data, imports.MEDIA_TYPES[g.query["format"]], f"{name}.{g.query['format']}")
