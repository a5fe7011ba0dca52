"""Devices and SIFs."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from flask import Response, g, request

from sifproof.document.loading import load_device
from sifproof.document.parsing import canonical_json
from sifproof_service.api.jobs import post_job
from sifproof_service.api.messages import (
    answer,
    attribution,
    batch_body,
    entry_filter,
    expected_revisions,
    json_body,
    paging,
    wait_seconds,
)
from sifproof_service.web.context import service, store
from sifproof_store import events
from sifproof_store.errors import StaleRevision
from sifproof_store.register import changes, devices, entries
from sifproof_store.register.changes import ChangeSet, RequestedChange
from sifproof_store.register.entries import AppliedChange, Change, Kind
from sifproof_store.work import runs
from sifproof_store.work.jobs import NewJob

_IMPACT_WAIT_SECONDS = 10
_PATCH_ATTEMPTS = 20
_SMALL_IMPACT, _SIFS_PER_TIME_LIMIT = 100, 5000


def create_changes() -> Response:
    requested = ChangeSet.of(batch_body("Changes", "changes in one request"))
    made = changes.make(store(), attribution(), requested, g.query["dry_run"])
    done = {key: list(map(_applied_json, getattr(made, key))) for key in ("devices", "sifs", "equipment")}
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


def patch_device(device_id: str) -> Response:
    patch, expected = json_body(), expected_revisions()

    def attempt() -> Response:
        now = store().query(entries.get, "device", device_id)
        # The patch is stored only on the revision that it was applied to, so it undoes no other change.
        allowed = [now.revision] if now.revision in expected else []
        patched = RequestedChange(Change(device_id, _patched(now.document, patch), allowed))
        made = changes.make(store(), attribution(), ChangeSet(devices=[patched]))
        return answer_change(made.devices[0], made.runs)

    for _ in range(0 if "If-Match" in request.headers else _PATCH_ATTEMPTS):
        with suppress(StaleRevision):
            return attempt()
    return attempt()


def _patched(document: Any, patch: dict[str, Any]) -> dict[str, Any]:
    """RFC 7396: null removes a key, and objects are merged."""
    merged = dict(document) if isinstance(document, dict) else {}
    for key, value in patch.items():
        if value is None:
            merged.pop(key, None)
        else:
            merged[key] = _patched(merged.get(key), value) if isinstance(value, dict) else value
    return merged


def answer_change(applied: AppliedChange, run_ids: Sequence[str]) -> Response:
    run_id = run_ids[-1] if run_ids else None
    if run_id and wait_seconds():
        _awaited_run(run_id)
    status = 201 if applied.outcome == "created" else 200
    return answer(_applied_json(applied) | {"run": run_id}, status, str(applied.revision))


def _change(kind: Kind, entry_id: str, document: dict[str, Any] | None) -> Response:
    requested = [RequestedChange(Change(entry_id, document, expected_revisions()))]
    made = changes.make(
        store(), attribution(), ChangeSet(devices=requested) if kind == "device" else ChangeSet(sifs=requested)
    )
    return answer_change((made.devices + made.sifs)[0], made.runs)


def _applied_json(applied: AppliedChange) -> dict[str, Any]:
    return {"id": applied.id, "revision": applied.revision, "outcome": applied.outcome}


def _document(kind: Kind, entry_id: str) -> Response:
    row = store().query(entries.get, kind, entry_id)
    return answer(row.document, etag=str(row.revision))


def _listed(kind: Kind) -> Response:
    return answer(store().query(entries.listed, kind, entry_filter(), paging(), g.query["retired"]))


def _awaited_run(run_id: str) -> runs.Run:
    look = partial(store().query, runs.progress, run_id)
    return service().waiters.wait(wait_seconds(), look, lambda run: run.status != "running")


def _put(kind: Kind, entry_id: str) -> Response:
    return _change(kind, entry_id, json_body())


def _revisions(kind: Kind, entry_id: str) -> Response:
    return answer(store().query(entries.history, kind, entry_id, paging()))


# Devices and SIFs are served alike.
put_device, put_sif = partial(_put, "device"), partial(_put, "sif")
retire_device, retire_sif = partial(_change, "device", document=None), partial(_change, "sif", document=None)
get_device, get_sif = partial(_document, "device"), partial(_document, "sif")
list_devices, list_sifs = partial(_listed, "device"), partial(_listed, "sif")
list_device_revisions, list_sif_revisions = partial(_revisions, "device"), partial(_revisions, "sif")
