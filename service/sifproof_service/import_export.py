"""Files into the register, for the API, the pages, the command and sources alike."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NotRequired, TypedDict

from sqlalchemy import Connection

from sifproof.errors import refusal
from sifproof.plant import Record, load_record
from sifproof.plant.records import UNCLEAR, read_time, time_text
from sifproof.wording import listing, nearest, quoted
from sifproof_service import imports
from sifproof_service.imports import Entry, Options, Reading
from sifproof_service.imports.records.reader import Profile
from sifproof_service.previewing import ImportPreview, Previewer
from sifproof_store.json_types import Difference
from sifproof_store.plant import profiles, records
from sifproof_store.proposals import proposals, routing
from sifproof_store.register import authority, changes, entries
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
    proposal: NotRequired[int]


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
    proposal: str | None = None,
) -> Imported:
    """All or nothing. A dry run asks `previewer` what the file would do to the SIFs.

    With `proposal`, which is a title, the changes are proposed and not made.
    """
    if kind == "records":
        reading = imports.read_records(data, options, profile)
        done, body = _records(store, reading, by, dry_run or bool(proposal), propose_corrections=True)
    else:
        done, body = _entries(
            store, kind, read_entries(store, kind, data, options, profile), by, dry_run or bool(proposal)
        )
    if body and dry_run and previewer:
        done["preview"] = previewer(store, body)
    elif body and proposal and not dry_run:
        done["proposal"] = proposals.create(store, by, proposal, body)
    return done


def _entries(store: Store, kind: str, read: Reading, by: Attribution, dry_run: bool) -> tuple[Imported, dict[str, Any]]:
    """Also gives the request that would make the same changes."""
    requested = [RequestedChange(Change(entry.id, entry.document), entry.place, f"{entry.place} ") for entry in read]
    made = changes.make(store, by, changes.ChangeSet(**{kind: requested}), dry_run)
    applied = [*made.devices, *made.sifs, *made.equipment]
    rows = [_row(entry, one.outcome, one.before, one.after) for entry, one in zip(read, applied, strict=True)]
    return _imported(rows, dry_run, made.runs, read), routing.body_of(made)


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
    done, body = _records(store, reading, by, dry_run)
    if body and dry_run and previewer:
        done["preview"] = previewer(store, body)
    return done


def _records(
    store: Store, reading: Reading, by: Attribution, dry_run: bool, propose_corrections: bool = False
) -> tuple[Imported, dict[str, Any]]:
    """With `propose_corrections`, those that need approval become a proposal, and hold back no new record."""
    with changing_register(store, dry_run) as transaction:
        connection = transaction.connection
        reading = imports.reconciled(reading, records.documents(connection, imports.ids_to_look_up(reading)))
        arriving = [load_record(entry.document) for entry in reading.entries]
        stated = {record.id for record in arriving}
        withdrawn = [Entry(name, {}, "no longer in the file") for name in reading.withdrawn]
        arriving += [Record(entry.id, deleted=True) for entry in withdrawn]
        doubtful = _unclear_records(connection, reading, {record.id for record in arriving})
        every, held = [*arriving, *doubtful], set[str]()
        if propose_corrections and authority.applies(transaction):
            held = set(authority.softened(connection, records.documents(connection, (one.id for one in every)), every))
        flowing = [record for record in every if record.id not in held]
        replaced = dict(zip((one.id for one in flowing), records.apply(transaction, flowing, by), strict=True))
    assessed = store.query(records.assessed, arriving)
    rows = [
        _row(entry, one.outcome, one.before, one.after, state["problems"])
        for entry, state in zip([*reading.entries, *withdrawn], assessed, strict=True)
        if (one := replaced.get(entry.id)) and (entry.id in stated or one.before)
    ]
    done = _imported(rows, dry_run, transaction.runs, reading)
    if held:
        corrections = {"records": [record.as_json() for record in every if record.id in held]}
        done["proposal"] = proposals.create(store, by, "An import's corrections to failures and bypasses", corrections)
        done["notes"] = [
            *done["notes"],
            f"The change to {listing(sorted(held))} awaits approval, as proposal {done['proposal']}.",
        ]
    changed = [record.as_json() for record in flowing if dry_run and replaced[record.id].outcome != "unchanged"]
    return done, {"records": changed} if changed else {}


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
