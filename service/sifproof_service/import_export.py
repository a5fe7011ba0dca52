"""Files into the register and out of it, for the API, the pages and the command alike."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sifproof.errors import refusal
from sifproof.plant import Record, load_record
from sifproof.wording import nearest, quoted
from sifproof_service import changes, imports
from sifproof_service.changes import RequestedChange
from sifproof_service.imports import Entry, Options, Reading
from sifproof_store.plant import field_rates, profiles, records
from sifproof_store.register import entries, verdict_queries
from sifproof_store.register.entries import Attribution, Change, Filter
from sifproof_store.register.history import differences
from sifproof_store.store import Store

_VERDICT_HEADER = (
    *("tag", "current", "status", "target_sil", "achieved_sil", "pfd_avg", "pfh [/h]", "margin", "as_operated"),
    *("as_operated_current", "expires_on", "overdue_tests", "verified_at", "verification_id"),
)


def all_profiles(store: Store) -> dict[str, Any]:
    with store.read() as connection:
        return {**imports.BUILT_IN_PROFILES, **profiles.stored(connection)}


def profile_named(store: Store, name: str | None) -> Mapping[str, Any] | None:
    if not name:
        return None
    known = all_profiles(store)
    if name not in known:
        raise refusal("profile", f"There is no mapping profile {quoted(name)}. {nearest(name, known)}")
    return dict(known[name])


def import_file(
    store: Store,
    kind: str,
    data: bytes,
    options: Options,
    attribution: Attribution,
    profile: Mapping[str, Any] | None = None,
    dry_run: bool = False,
) -> dict[str, Any]:
    """All or nothing. Gives the spec's `Imported`."""
    if kind == "records":
        return import_records(store, imports.read_records(data, options, profile), dry_run)
    if profile:
        raise refusal("profile", "A mapping profile is for maintenance records. Leave it out.")

    def registered(ids: list[str]) -> dict[str, Any]:
        with store.read() as connection:
            return entries.documents(connection, "device", ids)

    read = imports.read_devices(data, options) if kind == "devices" else imports.read_sifs(data, options, registered)
    requested = [RequestedChange(Change(entry.id, entry.document), entry.place, f"{entry.place} ") for entry in read]
    device_changes, sif_changes = (requested, []) if kind == "devices" else ([], requested)
    made = changes.make(store, attribution, device_changes, sif_changes, dry_run)
    rows = [
        _row(entry, one.outcome, one.before, one.after)
        for entry, one in zip(read, made.devices + made.sifs, strict=True)
    ]
    return _imported(rows, dry_run, runs=made.runs)


def import_records(store: Store, reading: Reading, dry_run: bool) -> dict[str, Any]:
    arriving = [load_record(entry.document) for entry in reading.entries]
    stated = {record.id for record in arriving}
    withdrawn = [
        Entry(name, {}, "no longer in the file") for name in dict.fromkeys(reading.withdrawn) if name not in stated
    ]
    arriving += [Record(entry.id, deleted=True) for entry in withdrawn]
    with store.write(commit=not dry_run) as transaction:
        replaced = records.apply(transaction, arriving)
        runs = field_rates.review(transaction)
    with store.read() as connection:
        assessed = records.assessed(connection, arriving)
    rows = [
        _row(entry, one.outcome, one.before, one.after, state["problems"])
        for entry, one, state in zip([*reading.entries, *withdrawn], replaced, assessed, strict=True)
        if entry.id in stated or one.before
    ]
    passed_over = [{"pointer": one.place, "detail": one.reason} for one in reading.passed_over]
    return _imported(rows, dry_run, [] if dry_run else runs, passed_over)


def export_file(store: Store, kind: str, file_format: str, chosen: Filter) -> tuple[bytes, list[tuple[str, str]]]:
    """The file, and the tag and cause of each SIF that rows cannot express."""
    if kind == "verdicts":
        found = verdict_queries.as_table(store, verdict_queries.VerdictFilter(chosen))
        rows = ([row[name.removesuffix(" [/h]")] for name in _VERDICT_HEADER] for row in found)
        return imports.write_table(_VERDICT_HEADER, rows, file_format), []
    with store.read() as connection:
        documents = list(entries.every(connection, "device" if kind == "devices" else "sif", chosen))
    if kind == "devices":
        return imports.write_devices(documents, file_format), []
    return imports.write_sifs((document for _, document in documents), file_format)


def _row(entry: Entry, outcome: str, before: Any, after: Any, problems: Sequence[str] = ()) -> dict[str, Any]:
    fields = list(differences(before, after)) if outcome == "updated" else []
    return {"id": entry.id, "place": entry.place, "outcome": outcome, "fields": fields, "problems": list(problems)}


def _imported(
    rows: list[dict[str, Any]], dry_run: bool, runs: Iterable[str] = (), passed_over: Iterable[dict[str, str]] = ()
) -> dict[str, Any]:
    return {
        "dry_run": dry_run,
        "counts": dict.fromkeys(("created", "updated", "deleted", "unchanged"), 0)
        | Counter(row["outcome"] for row in rows),
        "changes": [row for row in rows if row["outcome"] != "unchanged" or row["problems"]],
        "passed_over": list(passed_over),
        "runs": list(runs),
    }
