"""Files into the register and out of it, for the API, the pages and the command alike."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

from sifproof.errors import refusal
from sifproof.plant import Record, load_record
from sifproof.wording import nearest, quoted
from sifproof_service import imports
from sifproof_service.imports import Entry, Options, Reading
from sifproof_service.imports.records.reader import Profile
from sifproof_store.json_types import Difference
from sifproof_store.plant import profiles, records
from sifproof_store.register import changes, entries, verdict_queries
from sifproof_store.register.changes import RequestedChange
from sifproof_store.register.entries import Attribution, Change, Filter
from sifproof_store.register.history import differences
from sifproof_store.register.transaction import changing_register
from sifproof_store.store import Store


class ImportedChange(TypedDict):
    id: str
    place: str
    outcome: str
    fields: list[Difference]
    problems: list[str]


class Imported(TypedDict):
    dry_run: bool
    counts: dict[str, int]
    changes: list[ImportedChange]
    passed_over: list[dict[str, str]]
    notes: list[str]
    runs: list[str]


def all_profiles(store: Store) -> dict[str, Any]:
    return {**imports.BUILT_IN_PROFILES, **store.query(profiles.stored)}


def profile_named(store: Store, name: str | None) -> Mapping[str, Any] | None:
    if not name:
        return None
    known = all_profiles(store)
    if name not in known:
        raise refusal("profile", f"There is no mapping profile {quoted(name)}. {nearest(name, known)}")
    return dict(known[name])


def import_file(
    store: Store, kind: str, data: bytes, options: Options, by: Attribution, profile: Profile | None, dry_run: bool
) -> Imported:
    """All or nothing."""
    if kind == "records":
        return import_records(store, imports.read_records(data, options, profile), dry_run)

    def registered(ids: list[str]) -> dict[str, Any]:
        return store.query(entries.documents, "device", ids)

    if kind == "devices":
        read = imports.read_devices(data, options, profile)
    else:
        read = imports.read_sifs(data, options, registered, profile)
    requested = [RequestedChange(Change(entry.id, entry.document), entry.place, f"{entry.place} ") for entry in read]
    device_changes, sif_changes = (requested, []) if kind == "devices" else ([], requested)
    made = changes.make(store, by, device_changes, sif_changes, dry_run)
    rows = [
        _row(entry, one.outcome, one.before, one.after)
        for entry, one in zip(read, made.devices + made.sifs, strict=True)
    ]
    return _imported(rows, dry_run, made.runs, read)


def import_records(store: Store, reading: Reading, dry_run: bool) -> Imported:
    with changing_register(store, dry_run) as transaction:
        reading = imports.reconciled(reading, _stored(transaction.connection, imports.ids_to_look_up(reading)))
        arriving = [load_record(entry.document) for entry in reading.entries]
        stated = {record.id for record in arriving}
        withdrawn = [Entry(name, {}, "no longer in the file") for name in reading.withdrawn]
        arriving += [Record(entry.id, deleted=True) for entry in withdrawn]
        replaced = records.apply(transaction, arriving)
    assessed = store.query(records.assessed, arriving)
    rows = [
        _row(entry, one.outcome, one.before, one.after, state["problems"])
        for entry, one, state in zip([*reading.entries, *withdrawn], replaced, assessed, strict=True)
        if entry.id in stated or one.before
    ]
    return _imported(rows, dry_run, transaction.runs, reading)


def _stored(connection: Any, ids: list[str]) -> dict[str, Any]:
    planned = records._plan(connection, [Record(name, deleted=True) for name in ids])
    return {name: one.before for name, one in zip(ids, planned, strict=True) if one.before}


def export_file(store: Store, kind: str, file_format: str, chosen: Filter) -> tuple[bytes, list[tuple[str, str]]]:
    """The file, and the tag and cause of each SIF that rows cannot express."""
    if kind == "verdicts":
        rows = verdict_queries.as_table(store, verdict_queries.VerdictFilter(chosen))
        return imports.write_table(verdict_queries.TABLE_HEADER, rows, file_format), []
    documents = list(store.query(entries.every, "device" if kind == "devices" else "sif", chosen))
    if kind == "devices":
        return imports.write_devices(documents, file_format), []
    return imports.write_sifs((document for _, document in documents), file_format)


def _row(entry: Entry, outcome: str, before: Any, after: Any, problems: Sequence[str] = ()) -> ImportedChange:
    fields = list(differences(before, after)) if outcome == "updated" else []
    return {"id": entry.id, "place": entry.place, "outcome": outcome, "fields": fields, "problems": list(problems)}


def _imported(rows: list[ImportedChange], dry_run: bool, runs: Iterable[str], reading: Reading) -> Imported:
    return {
        "dry_run": dry_run,
        "counts": dict.fromkeys(("created", "updated", "deleted", "unchanged"), 0)
        | Counter(row["outcome"] for row in rows),
        "changes": [row for row in rows if row["outcome"] != "unchanged" or row["problems"]],
        "passed_over": [{"pointer": one.place, "detail": one.reason} for one in reading.passed_over],
        "notes": reading.notes,
        "runs": list(runs),
    }
