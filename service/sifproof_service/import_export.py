"""Files into the register, for the API, the pages, the command and sources alike."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NotRequired, TypedDict

from sqlalchemy import Connection

from sifproof.errors import refusal
from sifproof.plant import Record, load_record
from sifproof.plant.records import UNCLEAR, read_time, time_text
from sifproof.wording import nearest, quoted
from sifproof_service import imports
from sifproof_service.imports import Entry, Options, Reading
from sifproof_service.imports.records.reader import Profile
from sifproof_service.previewing import ImportPreview, Previewer
from sifproof_store.json_types import Difference
from sifproof_store.plant import profiles, records
from sifproof_store.register import changes, entries
from sifproof_store.register.changes import RequestedChange
from sifproof_store.register.entries import Attribution, Change
from sifproof_store.register.history import differences
from sifproof_store.register.transaction import changing_register
from sifproof_store.store import Store

OUTCOMES = ("created", "updated", "deleted", "unchanged")
_UNCLEAR_ENDING = "#unclear"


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
    unmatched: int
    notes: list[str]
    runs: list[str]
    preview: NotRequired[ImportPreview]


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
    store: Store,
    kind: str,
    data: imports.Source,
    options: Options,
    by: Attribution,
    profile: Profile | None,
    dry_run: bool,
    previewer: Previewer | None = None,
) -> Imported:
    """All or nothing. A dry run asks `previewer` what the file would do to the SIFs."""
    if kind == "records":
        return import_records(store, imports.read_records(data, options, profile), by, dry_run, previewer)
    read = read_entries(store, kind, data, options, profile)
    requested = [RequestedChange(Change(entry.id, entry.document), entry.place, f"{entry.place} ") for entry in read]
    made = changes.make(store, by, changes.ChangeSet(**{kind: requested}), dry_run)
    applied = [*made.devices, *made.sifs, *made.equipment]
    rows = [_row(entry, one.outcome, one.before, one.after) for entry, one in zip(read, applied, strict=True)]
    done = _imported(rows, dry_run, made.runs, read)
    if dry_run and previewer and (changed := [{"id": one.id, "document": one.after} for one in applied if one.changed]):
        done["preview"] = previewer(store, {kind: changed})
    return done


def read_entries(store: Store, kind: str, data: imports.Source, options: Options, profile: Profile | None) -> Reading:
    """Devices, SIFs or equipment."""
    if kind == "devices":
        return imports.read_devices(data, options, profile)
    if kind == "sifs":
        return imports.read_sifs(data, options, lambda ids: store.query(entries.documents, "device", ids), profile)
    return imports.read_equipment(data, options, lambda ids: store.query(entries.documents, "equipment", ids), profile)


def import_records(
    store: Store, reading: Reading, by: Attribution, dry_run: bool = False, previewer: Previewer | None = None
) -> Imported:
    with changing_register(store, dry_run) as transaction:
        connection = transaction.connection
        reading = imports.reconciled(reading, records.documents(connection, imports.ids_to_look_up(reading)))
        arriving = [load_record(entry.document) for entry in reading.entries]
        stated = {record.id for record in arriving}
        withdrawn = [Entry(name, {}, "no longer in the file") for name in reading.withdrawn]
        arriving += [Record(entry.id, deleted=True) for entry in withdrawn]
        doubtful = _unclear_records(connection, reading, {record.id for record in arriving})
        replaced = records.apply(transaction, [*arriving, *doubtful], by)
    assessed = store.query(records.assessed, arriving)
    rows = [
        _row(entry, one.outcome, one.before, one.after, state["problems"])
        for entry, one, state in zip([*reading.entries, *withdrawn], replaced, assessed, strict=False)
        if entry.id in stated or one.before
    ]
    done = _imported(rows, dry_run, transaction.runs, reading)
    changed = [one for one, how in zip([*arriving, *doubtful], replaced, strict=True) if how.outcome != "unchanged"]
    if dry_run and previewer and changed:
        done["preview"] = previewer(store, {"records": [record.as_json() for record in changed]})
    return done


def _unclear_records(connection: Connection, reading: Reading, understood: set[str]) -> list[Record]:
    """A doubtful record for each unclear row, and the deletion of those whose rows are now understood."""
    rows = {row.id + _UNCLEAR_ENDING: row for row in reading.unclear}
    cleared = {name + _UNCLEAR_ENDING for name in understood} - rows.keys()
    stored = records.documents(connection, (cleared | rows.keys()) - understood)
    found = [Record(name, deleted=True) for name in sorted(cleared & stored.keys())]
    for name, row in rows.items():
        at = row.at or stored.get(name, {}).get("at") or time_text(datetime.now(UTC))
        document = {"id": name, "type": UNCLEAR, "tag": row.tag, "at": at, "description": row.reason}
        found += [Record.stored({**document, "at": time_text(read_time(at))})] if name not in understood else []
    return found


def _row(entry: Entry, outcome: str, before: Any, after: Any, problems: Sequence[str] = ()) -> ImportedChange:
    fields = list(differences(before, after)) if outcome == "updated" else []
    return {"id": entry.id, "place": entry.place, "outcome": outcome, "fields": fields, "problems": list(problems)}


def _imported(rows: list[ImportedChange], dry_run: bool, runs: Iterable[str], reading: Reading) -> Imported:
    return {
        "dry_run": dry_run,
        "counts": dict.fromkeys(OUTCOMES, 0) | Counter(row["outcome"] for row in rows),
        "changes": [row for row in rows if row["outcome"] != "unchanged" or row["problems"]],
        "passed_over": [{"pointer": one.place, "detail": one.reason} for one in reading.passed_over],
        "unmatched": len(reading.unclear)
        + sum("unknown_tag" in row["problems"] and row["outcome"] != "deleted" for row in rows),
        "notes": reading.notes,
        "runs": list(runs),
    }
