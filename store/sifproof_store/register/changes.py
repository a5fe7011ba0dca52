"""Checks and applies changes to the register, for the API, the pages, the command and previews alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sifproof.document.loading import load_device
from sifproof.document.rules import device_ids
from sifproof.errors import InputProblem, collecting, refusal, refuse_any
from sifproof.plant.tags import tag_key
from sifproof.verification import check
from sifproof.wording import quoted
from sifproof_store.plant import equipment
from sifproof_store.register import devices, entries, sifs
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.register.transaction import changing_register
from sifproof_store.store import RegisterTransaction, Store


@dataclass(frozen=True)
class RequestedChange:
    """A change, and where its id and its document stand in the request."""

    change: Change
    id_pointer: str = ""
    pointer: str = ""


@dataclass(frozen=True)
class ChangeResult:
    devices: list[AppliedChange]
    sifs: list[AppliedChange]
    equipment: list[AppliedChange]
    runs: list[str]


@dataclass(frozen=True)
class ChangeSet:
    """A SIF may use a device that arrives with it, and a device may retire with its last SIF."""

    devices: Sequence[RequestedChange] = ()
    sifs: Sequence[RequestedChange] = ()
    equipment: Sequence[RequestedChange] = ()

    @classmethod
    def of(cls, body: Mapping[str, Any]) -> "ChangeSet":
        """From JSON that has the keys of the spec's `Changes`."""
        requested: dict[str, list[RequestedChange]] = {"devices": [], "sifs": [], "equipment": []}
        problems: list[InputProblem] = []
        for key, changes in requested.items():
            for index, item in enumerate(body.get(key, ())):
                problems += document_or_retire_problems(item, f"/{key}/{index}")
                change = Change(
                    item["id"], item.get("document"), [item["if_revision"]] if "if_revision" in item else None
                )
                changes.append(RequestedChange(change, f"/{key}/{index}/id", f"/{key}/{index}/document"))
        refuse_any(problems)
        return cls(**requested)

    def check(self, store: Store) -> None:
        """The slow checks, made before the transaction so that it holds the write lock only briefly."""
        problems = [*_id_problems(self.devices), *_id_problems(self.sifs), *_id_problems(self._equipment_by_key)]
        for requested in self.devices:
            if requested.change.document is not None:
                with collecting(problems, requested.pointer):
                    load_device(requested.change.document)
        for requested in self.equipment:
            with collecting(problems, requested.pointer):
                if requested.change.document is None:
                    raise refusal("", "Equipment retires with its last SIF. Give a `document`, which may be empty.")
                equipment.check(requested.change.document)
        _check_sifs(store, self.devices, self.sifs, problems)
        refuse_any(problems)

    def apply(self, transaction: RegisterTransaction, attribution: Attribution) -> ChangeResult:
        """Once it has passed `check`. The result's `runs` are complete when the transaction has ended."""
        arriving = [one.change for one in self.devices if one.change.document is not None]
        retiring = [one.change for one in self.devices if one.change.document is None]
        put = devices.change(transaction, arriving, attribution)
        changed = sifs.change(transaction, [one.change for one in self.sifs], attribution)
        pieces = [one.change for one in self._equipment_by_key]
        described = equipment.change(transaction, pieces, [one.pointer for one in self.equipment], attribution)
        by_id = {applied.id: applied for applied in (*put, *devices.change(transaction, retiring, attribution))}
        return ChangeResult([by_id[one.change.id] for one in self.devices], changed, described, transaction.runs)

    @property
    def _equipment_by_key(self) -> list[RequestedChange]:
        return [replace(one, change=replace(one.change, id=tag_key(one.change.id))) for one in self.equipment]


def make(store: Store, attribution: Attribution, changes: ChangeSet, dry_run: bool = False) -> ChangeResult:
    """All or nothing."""
    changes.check(store)
    with changing_register(store, dry_run) as transaction:
        return changes.apply(transaction, attribution)


def document_or_retire_problems(item: Mapping[str, Any], pointer: str) -> list[InputProblem]:
    """One of the spec's `Change` objects must do exactly one of the two."""
    if item.get("retire", False) == ("document" in item):
        return [InputProblem(pointer, 'Give either a `document` or `"retire": true`.')]
    return []


def _id_problems(changes: Sequence[RequestedChange]) -> list[InputProblem]:
    counts = Counter(one.change.id for one in changes)
    problems = []
    for one in changes:
        problems += entries.id_problems(one.change.id, one.id_pointer)
        if counts[one.change.id] > 1:
            problems.append(InputProblem(one.id_pointer, f"{quoted(one.change.id)} stands more than once. Keep one."))
    return problems


def _check_sifs(
    store: Store,
    device_changes: Sequence[RequestedChange],
    sif_changes: Sequence[RequestedChange],
    problems: list[InputProblem],
) -> None:
    """Check each SIF against the devices as they will be, adding to `problems`."""
    with store.read() as connection:
        named = {name for one in sif_changes for name in device_ids(one.change.document)}
        known = entries.documents(connection, "device", named) | {
            one.change.id: one.change.document for one in device_changes
        }
    usable = {name: document for name, document in known.items() if document is not None}
    for one in sif_changes:
        tag, document = one.change.id, one.change.document
        if document is None:
            continue
        if isinstance(document.get("tag"), str) and document["tag"] != tag:
            detail = (
                f"The document's tag is {quoted(document['tag'])}, but it is sent as {quoted(tag)}. Make them equal."
            )
            problems.append(InputProblem(f"{one.pointer}/tag", detail))
        with collecting(problems, one.pointer):
            check(document, usable)
