"""Checks and applies changes to the register, for the API, the pages and the command alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sifproof.document.loading import load_device
from sifproof.document.rules import device_ids
from sifproof.errors import InputProblem, InvalidInput
from sifproof.wording import quoted
from sifproof_store.plant import field_rates
from sifproof_store.register import devices, entries, sifs
from sifproof_store.register.entries import AppliedChange, Attribution, Change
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
    runs: list[str] = field(default_factory=list)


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
            try:
                load_device(requested.change.document)
            except InvalidInput as error:
                problems += error.under(requested.pointer)
    links = _link(store, device_changes, sif_changes, problems)
    if problems:
        raise InvalidInput(problems)

    arriving = [one.change for one in device_changes if one.change.document is not None]
    retiring = [one.change for one in device_changes if one.change.document is None]
    with store.write(commit=not dry_run) as transaction:
        put, first_run = devices.change(transaction, arriving, attribution)
        changed, second_run = sifs.change(transaction, [one.change for one in sif_changes], links, attribution)
        retired, _ = devices.change(transaction, retiring, attribution)
        field_runs = field_rates.review(transaction)
    by_id = {applied.id: applied for applied in (*put, *retired)}
    runs = [run for run in (first_run, second_run, *field_runs) if run and not dry_run]
    return ChangeResult([by_id[one.change.id] for one in device_changes], changed, runs)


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
    """Check each SIF against the devices as they will be, adding to `faults`."""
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
        try:
            links[tag] = sifs.Links.of(document, usable)
        except InvalidInput as error:
            problems += error.under(one.pointer)
    return links
