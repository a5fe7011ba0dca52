"""Puts what a source has fetched into the register."""

import math
import time
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from sifproof.document.loading import load_device
from sifproof.plant.field_rates import lambda_du_of, with_lambda_du
from sifproof_service import import_export, imports
from sifproof_service.sources.run import Run
from sifproof_store.errors import StaleRevision
from sifproof_store.plant import field_rates
from sifproof_store.proposals import routing
from sifproof_store.register import changes, entries
from sifproof_store.register.changes import RequestedChange
from sifproof_store.register.entries import Attribution, Change

# Each part is a transaction of its own, so that no other writer waits long.
_ROWS_IN_A_PART = 250
# SQLite has no queue: a waiting writer tries every 0.1 s, and must find the lock free once.
_PAUSE_SECONDS = 0.11
# The plant's own settings of a device, of which a vendor's table knows nothing.
_KEPT_UNLESS_STATED = ("field_data", "failure_modes")


class Storer:
    def __init__(self, run: Run) -> None:
        self.run, self._last_write = run, -math.inf

    def store(self, data: imports.Source, origin: str) -> None:
        """`origin` names the file or the page."""
        name = f"source {self.run.source.name}"
        by = Attribution(name, f"From {origin}", identity=name, from_source=True)
        if self.run.source.kind == "records":
            self._records(data, origin, by)
        else:
            self._entries(data, origin, by)

    def _records(self, data: imports.Source, origin: str, by: Attribution) -> None:
        run = self.run
        for reading in imports.read_records_in_parts(data, run.source.options, run.profile, True, _ROWS_IN_A_PART):
            run.note(*reading.notes)
            if not (reading.entries or reading.withdrawn or reading.unclear or reading.passed_over):
                continue
            if run.store.database.is_sqlite:
                time.sleep(max(self._last_write + _PAUSE_SECONDS - time.monotonic(), 0))
            run.check_turn()
            done = import_export.import_records(run.store, reading, by, run.dry_run)
            self._last_write = time.monotonic()
            run.counts.update(done["counts"], passed_over=len(done["passed_over"]), unmatched=done["unmatched"])
            unknown = (row for row in done["changes"] if "unknown_tag" in row["problems"])
            run.list_rows(
                ((row.id, f"{row.tag}: {row.reason} It counts as doubtful.") for row in reading.unclear), True
            )
            run.list_rows(((row["id"], "Its tag names no equipment.") for row in unknown), True)
            run.list_rows(((f"{origin}, {row['pointer']}", row["detail"]) for row in done["passed_over"]), False)

    def _entries(self, data: imports.Source, origin: str, by: Attribution) -> None:
        """All or nothing, since a SIF that lacks a row could look safer than it is."""
        run, kind = self.run, self.run.source.kind
        reading = import_export.read_entries(run.store, kind, data, run.source.options, run.profile)
        for tries_left in (2, 1, 0):
            requested = run.store.query(_requested, kind, reading)
            run.check_turn()
            try:
                if requested:
                    self._make(changes.ChangeSet(**{kind: requested}), by)
                break
            except StaleRevision:  # a rate from the field came in between
                if not tries_left:
                    raise
        run.counts.update(unchanged=len(reading.entries) - len(requested), passed_over=len(reading.passed_over))
        run.list_rows(((f"{origin}, {row.place}", row.reason) for row in reading.passed_over), False)
        run.note(*reading.notes)

    def _make(self, wanted: changes.ChangeSet, by: Attribution) -> None:
        run, proposal = self.run, None
        if run.dry_run:
            made = changes.make(run.store, by, wanted, dry_run=True)
        else:
            made, proposal = routing.make_from_source(
                run.store, by, f"New {run.source.kind} from the {by.author}", wanted
            )
        run.counts.update(one.outcome for one in (*made.devices, *made.sifs, *made.equipment))
        if proposal:
            run.note(f"Changes that need approval are in proposal {proposal}.")


def _requested(connection: Connection, kind: str, reading: imports.Reading) -> list[RequestedChange]:
    """The entries that differ from what is stored."""
    stored_as: entries.Kind = "device" if kind == "devices" else "sif" if kind == "sifs" else "equipment"
    stored = entries.latest_of(connection, stored_as, [entry.id for entry in reading])
    designs = field_rates.design_rates(connection) if kind == "devices" else {}
    requested = []
    for entry in reading:
        change, old = Change(entry.id, entry.document), stored.get(entry.id)
        if old and not old.retired:
            if kind == "devices":
                change = Change(entry.id, _device(entry.document, old.document, designs.get(entry.id)), [old.revision])
            if change.document == old.document:
                continue
        requested.append(RequestedChange(change, entry.place, f"{entry.place} "))
    return requested


def _device(sent: Mapping[str, Any], stored: Mapping[str, Any], design_rate: float | None) -> Mapping[str, Any]:
    """The design rate, sent again, leaves the rate from the field in force."""
    device = {**sent, **{key: stored[key] for key in _KEPT_UNLESS_STATED if key in stored and key not in sent}}
    rate, in_force = lambda_du_of(load_device(sent)), lambda_du_of(load_device(stored))
    if rate is None or in_force is None or design_rate is None or not math.isclose(rate, design_rate, rel_tol=1e-9):
        return device
    kept = with_lambda_du(device, in_force)
    return kept | {"lambda_du": stored.get("lambda_du", in_force)}
