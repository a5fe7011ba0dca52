"""Silence never removes bad news: what a file may change or withdraw of the records that are stored."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from sifproof.plant import load_record
from sifproof.wording import quoted
from sifproof_service.imports.entries import Entry, PassedOver, Reading, UnclearRow

Record = dict[str, Any]

_FOUND = "#failure"  # ends the id of the failure that a test found
_BAD_NEWS = ("failure", "bypass", "demand")
_ITEM = re.compile("#[0-9]+$")
_ITEMS_COMPARED = 4


def ids_to_look_up(reading: Reading) -> list[str]:
    """The ids of the stored records that `reconciled` needs."""
    ids = list(reading.withdrawn)
    for entry in reading.entries:
        if entry.unstated is not None:
            ids += [entry.id, *_other_items(entry)]
    return list(dict.fromkeys(ids))


def reconciled(reading: Reading, stored: Mapping[str, Record]) -> Reading:
    """The reading, changed so that storing it whole loses nothing which the file does not explicitly change or delete.

    A stored record that must stay becomes an entry as it stands, so the entries and `withdrawn` still name every row.
    """
    return _Reconciliation(reading, stored).result()


class _Reconciliation:
    def __init__(self, reading: Reading, stored: Mapping[str, Record]) -> None:
        self.reading, self.stored = reading, stored
        self.given = {entry.id: entry for entry in reading.entries}
        self.withdrawn = dict.fromkeys(name for name in reading.withdrawn if name not in self.given)
        self.entries: dict[str, Entry] = {}
        live = [entry.id for entry in reading.entries if not entry.document.get("deleted")]
        live += [*self.withdrawn, *(row.id for row in reading.unclear)]
        self.live_orders = {_ITEM.sub("", name) for name in live}
        self.passed_over = list(reading.passed_over)
        self.unclear = list(reading.unclear)

    def result(self) -> Reading:
        for entry in self.reading.entries:
            if entry.document.get("deleted") and self.may_mean_another_item(entry) and self.has_live_rows(entry):
                self.keep(entry.id, entry.place, "The deleted row has no item number to say which item it is")
            elif entry.unstated is None or entry.document.get("deleted"):
                self.entries[entry.id] = entry
            else:
                self.take(entry)
        for name in self.withdrawn:
            row = self.given.get(name.removesuffix(_FOUND))
            accounted_for = name in self.entries or self.becomes_a_test(name) or (row and row.document.get("deleted"))
            if self.holds_bad_news(name) and not accounted_for:
                self.keep(name, row.place if row else name, "The row no longer tells of it")
        withdrawn = [name for name in self.withdrawn if name not in self.entries]
        entries = list(self.entries.values())
        return Reading(entries, self.passed_over, withdrawn, self.unclear, self.reading.notes)

    def holds_bad_news(self, name: str) -> bool:
        return self.stored.get(name, {}).get("type") in _BAD_NEWS

    def is_failure(self, name: str) -> bool:
        return self.stored.get(name, {}).get("type") == "failure"

    def take(self, entry: Entry) -> None:
        name, kind, old = entry.id, entry.document["type"], self.stored.get(entry.id)
        if kind == "failure" and not self.is_failure(name) and self.is_found_failure(name + _FOUND):
            # The row was a test that found a failure, and is now that failure alone.
            self.withdrawn[name] = None
            name, old = name + _FOUND, self.stored[name + _FOUND]
            entry = replace(entry, unstated=(*(entry.unstated or ()), "at"))
        elif old is None and name.endswith(_FOUND) and self.becomes_a_test(name.removesuffix(_FOUND)):
            old = self.stored[name.removesuffix(_FOUND)]
        elif old and old["type"] != kind and old["type"] in _BAD_NEWS and not self.becomes_a_test(name):
            if kind in _BAD_NEWS:
                self.doubt(entry, f"It tells of a {kind}, and a {old['type']} is stored under its id.")
            return self.keep(name, entry.place, f"The row now gives a {kind}, which is not taken")
        if old and old["type"] == kind and self.may_mean_another_item(entry) and _differ(entry, old):
            return self.take_as_another_item(entry)
        record = self.merged(entry, old) if old and old["type"] == kind else entry.document
        self.entries[name] = Entry(name, record | {"id": name}, entry.place)
        return None

    def is_found_failure(self, name: str) -> bool:
        return name in self.withdrawn and self.is_failure(name)

    def becomes_a_test(self, name: str) -> bool:
        """Whether a stored failure's row is now a test that found it, so that the failure only changes its id."""
        return self.is_failure(name) and name + _FOUND in self.given

    def keep(self, name: str, place: str, why: str) -> None:
        self.entries[name] = Entry(name, self.stored[name], place)
        detail = f"{name}: {why}. The stored {self.stored[name]['type']} stays until it is deleted."
        self.passed_over.append(PassedOver(place, detail))

    def doubt(self, entry: Entry, reason: str) -> None:
        self.unclear.append(UnclearRow(entry.id, entry.document["tag"], entry.document["at"], reason))

    def may_mean_another_item(self, entry: Entry) -> bool:
        """Whether the row has no item number in an order of several items, and bad news is stored under its guess."""
        known = (self.stored, self.given, self.withdrawn)
        return self.holds_bad_news(entry.id) and any(name in ids for name in _other_items(entry) for ids in known)

    def has_live_rows(self, entry: Entry) -> bool:
        return _ITEM.sub("", entry.id) in self.live_orders

    def take_as_another_item(self, entry: Entry) -> None:
        self.keep(entry.id, entry.place, "The row has other values, and no item number to say whose they are")
        if all(_differ(entry, self.stored[name]) for name in _other_items(entry) if name in self.stored):
            self.doubt(entry, "It may tell of a further failure. Import it with its item number.")

    def merged(self, entry: Entry, old: Record) -> Record:
        """The row's record, with the stored values on which the row is silent."""
        record, unstated = dict(entry.document), set(entry.unstated or ())
        kept = {key for key in unstated & old.keys() if key not in record}
        if old["type"] in _BAD_NEWS:
            kept |= unstated & old.keys() & {"at", "until", "tag", "failure_mode"}
            kept |= {key for key in ("failure_mode", "description") if key in old and key not in record}
            if old.get("classification") == "dangerous_undetected" and "classification" not in record:
                kept.add("classification")
        kept |= {key for key in ("at", "until") if f"{key}_time" in unstated and _same_day(record, old, key)}
        if _says_no_other(record.get("failure_mode"), old.get("failure_mode")):
            kept |= old.keys() & {"failure_mode"}
        elif "failure_mode" not in kept:  # what excused the old failure mode says nothing of the new
            kept -= {key for key in ("classification", "detection") if old.get(key) != "dangerous_undetected"}
        for key in sorted(kept & record.keys() & {"tag", "failure_mode"}):
            if not _says_no_other(record[key], old[key]):
                stays, other = quoted(old[key]), quoted(record[key])
                reason = f"Its `{key}` stays {stays}. The row gives {other}, but lacks the column that comes first."
                self.passed_over.append(PassedOver(entry.place, f"{entry.id}: {reason}"))
                self.doubt(entry, reason)
        record |= {key: old[key] for key in kept}
        if kept and "until" in record and _instant(record["until"]) < _instant(record["at"]):
            del record["until"]  # an end that is not known is the harsher reading
        return record


def _differ(entry: Entry, old: Record) -> bool:
    """Whether the row states something of a failure that the stored record does not."""
    stated = {key: value for key, value in entry.document.items() if key not in (entry.unstated or ())}
    moved = "at" in stated and _instant(stated["at"]) != _instant(old["at"]) and not _same_day(stated, old, "at")
    keys = ("tag", "failure_mode", "detection")
    return moved or not all(_says_no_other(stated.get(key), old.get(key)) for key in keys)


def _other_items(entry: Entry) -> Iterator[str]:
    """The ids of the order's other items, if the row has no item number."""
    if "item" in (entry.unstated or ()) and not entry.id.endswith(_FOUND):
        order = _ITEM.sub("", entry.id)
        items = (order, *(f"{order}#{number}" for number in range(2, _ITEMS_COMPARED + 1)))
        yield from (name for name in items if name != entry.id)


def _says_no_other(new: str | None, old: str | None) -> bool:
    """Whether the two agree as far as they go. A code agrees with itself behind its group."""
    return not new or (old is not None and (old == new or old.endswith(f" {new}")))


def _same_day(record: Record, old: Record, key: str) -> bool:
    """Whether the row has only the date, in some time zone, of the stored time."""
    if len(record.get(key, "")) != len("2026-03-02") or key not in old:
        return False
    return bool(timedelta(hours=-14) <= _instant(old[key]) - _instant(record[key]) <= timedelta(hours=36))


def _instant(text: str) -> Any:
    return load_record({"id": "-", "deleted": True, "at": text}).at
