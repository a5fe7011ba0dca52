"""One run of a source: its bounds, its secrets, its marker and its report."""

import hashlib
import json
import os
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any
from urllib.parse import quote

from sifproof.document.loading import as_json
from sifproof_service import import_export, imports
from sifproof_service.sources.configuration import Source
from sifproof_store.plant import source_runs
from sifproof_store.plant.source_states import Report
from sifproof_store.store import Store
from sifproof_store.tables import SourceRow

_MOST_LISTED = 100
# These say nothing of which rows are read, or how, so a change to them keeps the marker.
_PACE = (
    "every",
    "max_time",
    "timeout",
    "full_every",
    "settle",
    "page_size",
    "max_pages",
    "max_bytes",
    "max_page_bytes",
)


class SourceError(Exception):
    """Why a run failed, for the operator."""


class Run:
    """A dry run holds no turn, and stores nothing."""

    def __init__(self, store: Store, source: Source, row: SourceRow | None, dry_run: bool, full: bool) -> None:
        self.store, self.source, self.keys, self.row = store, source, source.keys, row
        self.dry_run, self.full = dry_run, full
        self.deadline: float = time.monotonic() + source.keys["max_time"]
        self.counts = Counter(dict.fromkeys(import_export.OUTCOMES, 0) if source.type != "export" else {})
        self.notes: list[str] = []
        self.error: str | None = None
        self.complete = True
        self.not_before = 0.0  # as the server asked
        self._listed: dict[bool, list[dict[str, str]]] = {True: [], False: []}
        self._secrets: set[str] = set()

    @cached_property
    def profile(self) -> imports.Profile | None:
        name = self.keys["profile"]
        if name.endswith(".json"):
            profile: imports.Profile = as_json(self.source.path("profile").read_bytes())
            imports.check_profile(profile)
            return profile
        usual = "maximo" if (self.source.type, self.source.kind) == ("maximo", "records") else None
        return import_export.profile_named(self.store, name or usual)

    @cached_property
    def _fingerprint(self) -> str:
        reading = [{key: value for key, value in self.keys.items() if key not in _PACE}, self.profile]
        return hashlib.sha256(json.dumps(reading, sort_keys=True).encode()).hexdigest()

    def marker(self) -> dict[str, Any]:
        """How far earlier runs got. With other keys or another profile, everything is read again."""
        kept = json.loads(self.row.marker) if self.row and self.row.marker and not self.full else {}
        return dict(kept.get(self._fingerprint, {}))

    def move_marker(self, marker: Mapping[str, Any]) -> None:
        """Only once all that it covers is stored."""
        if self.row and not self.dry_run:
            source_runs.renew(self.store, self.row, marker=json.dumps({self._fingerprint: marker}))

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def check_time(self) -> None:
        if self.seconds_left <= 0:
            raise SourceError(f"The run took more than {self.keys['max_time']:g} s, which is the limit (`max_time`).")

    def check_turn(self) -> None:
        """Before each write, so that a run which was given up for dead overwrites nothing newer."""
        self.check_time()
        if self.row and not self.dry_run and not source_runs.holds(self.store, self.row):
            raise SourceError("Another run has taken over.")

    def secret(self, name: str) -> str:
        """It is read at each run, so a file can be replaced with no restart."""
        if variable := self.keys[f"{name}_env"]:
            value, place = os.environ.get(variable, ""), f"The environment variable {variable}"
        else:
            value, place = self.source.path(f"{name}_file").read_text(encoding="utf-8"), f"The file in `{name}_file`"
        if not (value := value.strip()):
            raise SourceError(f"{place} is empty or not set.")
        if not value.isprintable():
            raise SourceError(f"{place} must hold one line.")
        return self.hide(value)

    def hide(self, secret: str) -> str:
        self._secrets |= {secret, quote(secret, safe=""), repr(secret)[1:-1], json.dumps(secret)[1:-1]} - {""}
        return secret

    def without_secrets(self, text: str) -> str:
        for secret in sorted(self._secrets, key=len, reverse=True):
            text = text.replace(secret, "***")
        return text.encode(errors="replace").decode().replace("\x00", "")[:2000]

    def list_rows(self, rows: Iterable[tuple[str, str]], unmatched: bool) -> None:
        listed = self._listed[unmatched]
        listed += [{"pointer": place, "detail": detail} for place, detail in rows][: _MOST_LISTED - len(listed)]

    def note(self, *notes: str) -> None:
        self.notes = list(dict.fromkeys([*self.notes, *notes]))[:_MOST_LISTED]

    def report(self) -> Report:
        """The rows that someone must look at come before those that the profile passes over."""
        rows = [*self._listed[True], *self._listed[False]][:_MOST_LISTED]
        clean = self.without_secrets
        return Report(
            dict(self.counts), [{key: clean(row[key]) for key in row} for row in rows], list(map(clean, self.notes))
        )
