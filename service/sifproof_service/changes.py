"""Checks and applies changes to the register, for the API, the pages and the command alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sifproof.document.loading import load_device
from sifproof.document.rules import device_ids
from sifproof.errors import InputProblem, collecting, refuse_any
from sifproof.wording import quoted
from sifproof_store.register import devices, entries, sifs
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.register.transaction import changing_register
from sifproof_store.store import Store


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
    runs: list[str]


def make(
    store: Store,
    attribution: Attribution,
    device_changes: Sequence[RequestedChange] = (),
    sif_changes: Sequence[RequestedChange] = (),
    dry_run: bool = False,
) -> ChangeResult:
    """All or nothing. A SIF may use a device that arrives with it, and a device may retire with its last SIF."""
    problems = [*_id_problems(device_changes), *_id_problems(sif_changes)]
    for requested in device_changes:
        if requested.change.document is not None:
            with collecting(problems, requested.pointer):
                load_device(requested.change.document)
    links = _link(store, device_changes, sif_changes, problems)
    refuse_any(problems)

    arriving = [one.change for one in device_changes if one.change.document is not None]
    retiring = [one.change for one in device_changes if one.change.document is None]
    with changing_register(store, dry_run) as transaction:
        put = devices.change(transaction, arriving, attribution)
        changed = sifs.change(transaction, [one.change for one in sif_changes], links, attribution)
        by_id = {applied.id: applied for applied in (*put, *devices.change(transaction, retiring, attribution))}
    return ChangeResult([by_id[one.change.id] for one in device_changes], changed, transaction.runs)


def _id_problems(changes: Sequence[RequestedChange]) -> list[InputProblem]:
    counts = Counter(one.change.id for one in changes)
    problems = []
    for one in changes:
        problems += entries.id_problems(one.change.id, one.id_pointer)
        if counts[one.change.id] > 1:
            problems.append(InputProblem(one.id_pointer, f"{quoted(one.change.id)} stands more than once. Keep one."))
    return problems


def _link(
    store: Store,
    device_changes: Sequence[RequestedChange],
    sif_changes: Sequence[RequestedChange],
    problems: list[InputProblem],
) -> Mapping[str, sifs.Links]:
    """Check each SIF against the devices as they will be, adding to `problems`."""
    with store.read() as connection:
        named = {name for one in sif_changes for name in device_ids(one.change.document)}
        known = entries.documents(connection, "device", named) | {
            one.change.id: one.change.document for one in device_changes
        }
    usable = {name: document for name, document in known.items() if document is not None}
    links = {}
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
            links[tag] = sifs.Links.of(document, usable)
    return links
