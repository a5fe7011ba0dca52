"""Devices and SIFs."""

import re
from collections.abc import Sequence
from typing import Any

from flask import Response, g, request

from sifproof.document.loading import load_device
from sifproof.document.parsing import canonical_json
from sifproof.errors import InputProblem, InvalidInput
from sifproof_service import changes
from sifproof_service.api.jobs import get_job, post_job
from sifproof_service.api.messages import (
    answer,
    answer_page,
    attribution,
    batch_body,
    entry_filter,
    json_body,
    paging,
    wait_seconds,
)
from sifproof_service.changes import RequestedChange
from sifproof_service.web.context import service, store
from sifproof_store import events
from sifproof_store.paging import Page
from sifproof_store.register import devices, entries
from sifproof_store.register.entries import AppliedChange, Change, Kind
from sifproof_store.work import runs
from sifproof_store.work.jobs import NewJob

_IMPACT_WAIT_SECONDS = 10
_SMALL_IMPACT, _SIFS_PER_TIME_LIMIT = 100, 5000


def put_device(device_id: str) -> Response:
    return _change("device", device_id, json_body())


def put_sif(tag: str) -> Response:
    return _change("sif", tag, json_body())


def retire_device(device_id: str) -> Response:
    return _change("device", device_id, None)


def retire_sif(tag: str) -> Response:
    return _change("sif", tag, None)


def get_device(device_id: str) -> Response:
    return _document("device", device_id)


def get_sif(tag: str) -> Response:
    return _document("sif", tag)


def list_devices() -> Response:
    return _listed("device")


def list_sifs() -> Response:
    return _listed("sif")


def list_device_revisions(device_id: str) -> Response:
    return _revisions("device", device_id)


def list_sif_revisions(tag: str) -> Response:
    return _revisions("sif", tag)


def create_changes() -> Response:
    body = batch_body("Changes", "changes in one request")
    requested: dict[str, list[RequestedChange]] = {"devices": [], "sifs": []}
    problems = []
    for key, items in body.items():
        for index, item in enumerate(items):
            if item.get("retire", False) == ("document" in item):
                problems.append(InputProblem(f"/{key}/{index}", 'Give either a `document` or `"retire": true`.'))
            change = Change(item["id"], item.get("document"), [item["if_revision"]] if "if_revision" in item else None)
            requested[key].append(RequestedChange(change, f"/{key}/{index}/id", f"/{key}/{index}/document"))
    if problems:
        raise InvalidInput(problems)
    made = changes.make(store(), attribution(), requested["devices"], requested["sifs"], g.query["dry_run"])
    done = {"devices": list(map(_applied_json, made.devices)), "sifs": list(map(_applied_json, made.sifs))}
    return answer({"dry_run": g.query["dry_run"], **done, "runs": made.runs})


def get_run(run_id: str) -> Response:
    return answer(_awaited_run(run_id))


def create_impact(device_id: str) -> Response:
    proposed = json_body()
    load_device(proposed)
    with store().read() as connection:
        entries.get(connection, "device", device_id)
        users = len(devices.sifs_using(connection, device_id))
        # The feed's position stands for the register's state, so no preview is answered from an older one.
        given = canonical_json({"device": device_id, "data": proposed, "register": events.latest_id(connection)})
    job = NewJob.of("impact", given, "single" if users <= _SMALL_IMPACT else "bulk", 1 + users // _SIFS_PER_TIME_LIMIT)
    return post_job(job, _IMPACT_WAIT_SECONDS)


def get_impact(job_id: str) -> Response:
    return get_job("impact", job_id)


def expected_revisions() -> Sequence[int] | None:
    if request.if_none_match.star_tag:
        return [0]
    if "If-Match" not in request.headers:
        return None
    if request.if_match.star_tag:
        return range(1, 2**31)
    return [
        int(number) for number in re.findall(r'(?:^|,)\s*"?([1-9][0-9]{0,8})"?\s*(?=,|$)', request.headers["If-Match"])
    ]


def answer_change(applied: AppliedChange, run_id: str | None) -> Response:
    if run_id and wait_seconds():
        _awaited_run(run_id)
    status = 201 if applied.outcome == "created" else 200
    return answer(_applied_json(applied) | {"run": run_id}, status, str(applied.revision))


def _change(kind: Kind, entry_id: str, document: dict[str, Any] | None) -> Response:
    requested = [RequestedChange(Change(entry_id, document, expected_revisions()))]
    made = changes.make(store(), attribution(), *((requested, ()) if kind == "device" else ((), requested)))
    return answer_change((made.devices + made.sifs)[0], made.runs[-1] if made.runs else None)


def _applied_json(applied: AppliedChange) -> dict[str, Any]:
    return {"id": applied.id, "revision": applied.revision, "outcome": applied.outcome}


def _document(kind: Kind, entry_id: str) -> Response:
    with store().read() as connection:
        row = entries.get(connection, kind, entry_id)
    return answer(row.document, etag=str(row.revision))


def _listed(kind: Kind) -> Response:
    with store().read() as connection:
        rows = entries.listed(connection, kind, entry_filter(), paging(), g.query["retired"])
    return answer_page(Page(list(map(entries.revision_json, rows.items)), rows.next))


def _revisions(kind: Kind, entry_id: str) -> Response:
    with store().read() as connection:
        rows = entries.history(connection, kind, entry_id, paging())
    return answer_page(Page(list(map(entries.revision_json, rows.items)), rows.next))


def _awaited_run(run_id: str) -> dict[str, Any]:
    def look() -> dict[str, Any]:
        with store().read() as connection:
            return runs.progress(connection, run_id)

    return service().waiters.wait(wait_seconds(), look, lambda run: run["status"] != "running")
