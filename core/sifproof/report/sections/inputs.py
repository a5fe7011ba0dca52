"""Every input as it was written, and what each element has once units, inheritance and defaults are resolved."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from sifproof.document.fields import FIELDS, NODE_HOLDERS, READERS, flattened
from sifproof.document.loading import Devices
from sifproof.document.ranges import Quantity
from sifproof.model.common_cause import BETA_SCALING
from sifproof.model.diagnostics import credited_data
from sifproof.model.sif import Element, FailureData, Group, Node, Sif
from sifproof.report.blocks import Block, Paragraph, Row, RowGroup, Section, Table
from sifproof.report.notation import ABSENT, given, given_rate, given_share, percentage, scientific
from sifproof.wording import listing

Written = Mapping[str, Any]


_WRITERS: Mapping[str, Callable[[float], str]] = {
    "h": lambda hours: given(hours, "h"),
    "/h": lambda rate: f"{given_rate(rate)}\u00a0/h",
    "%": given_share,
    "": given_rate,
}
_LABELS = {key: field.label for key, field in FIELDS.items() if field.label}
_COLUMNS = ("Input", "As written", "As used")
# The structure has rows of its own, and a device's rules for field data play no part in a verification.
_NOT_LISTED = (*NODE_HOLDERS, "failure_modes", "field_data")


def inputs(sif: Sif, document: Written, devices: Devices) -> Section:
    blocks: list[Block] = [
        Paragraph("A test or repair setting holds for everything below the place that states it, until restated."),
        _table("The SIF", [RowGroup(_rows(document))]),
    ]
    places: dict[str, list[Node]] = {}
    for node in dict.fromkeys(sif.nodes):
        places.setdefault(node.pointer, []).append(node)
    for index, subsystem in enumerate(sif.subsystems):
        groups = _nodes(document["subsystems"][index], f"/subsystems/{index}", places)
        blocks.append(_table(f"Subsystem {index + 1}: {subsystem.name}", list(groups)))
    for device in dict.fromkeys(element.device for element in sif.elements if element.device):
        users = listing(element.name for element in sif.elements if element.device == device)
        rows = _rows({**devices[device], "source": devices[device].get("source") or "Not stated"})
        blocks.append(_table(f"Device: {device}", [RowGroup(rows, f"Used by {users}")]))
    return Section("Inputs", [*blocks, *_resolved(sif)])


def _table(caption: str, groups: Sequence[RowGroup]) -> Table:
    return Table(caption, _COLUMNS, groups, text_columns=(0, 1, 2))


def _nodes(
    written: Written, pointer: str, places: Mapping[str, Sequence[Node]], vote: Group | None = None
) -> Iterator[RowGroup]:
    """A node and all below it, inside the nearest `vote` with K < N. The copies that `each` makes are listed once."""
    if "same_as" in written:
        yield RowGroup(_rows(written), f"Shared element: {written['same_as']}")
        return
    first, *copies = places[pointer]
    names = listing(node.name for node in (first, *copies)) + (f" ({len(copies) + 1} alike)" if copies else "")
    stated = {key: value for key, value in written.items() if key not in ("tag", "name") or value != first.name}
    if isinstance(first, Element):
        scaled = _scaled_betas(vote, first) if vote else {}
        yield RowGroup(_rows({**stated, "source": first.source or "Not stated"}, scaled), f"Element: {names}")
        return
    yield RowGroup(_rows(stated, _scaled_betas(first)), f"Group: {names}")
    vote = first if first.redundant else vote
    if "each" in written:
        yield from _nodes(written["each"], f"{pointer}/each", places, vote)
    for index, member in enumerate(written.get("members", ())):
        yield from _nodes(member, f"{pointer}/members/{index}", places, vote)


def _scaled_betas(group: Group, element: Element | None = None) -> dict[str, str]:
    if not group.redundant or group.beta_scaling == "none":
        return {}
    beta, beta_d = (group.beta_of(element), group.beta_of(element, True)) if element else (group.beta, group.beta_d)
    return {
        "beta": f"{given_share(beta)} after scaling",
        "beta_d": f"{given_share(beta_d)} after scaling",
        "beta_scaling": f"×\u00a0{BETA_SCALING[group.beta_scaling][group.k, group.n]:g}",
    }


def _rows(written: Written, used: Mapping[str, str] | None = None) -> list[Row]:
    """The order is the report's own, so that the same input gives the same report however its keys were stored."""
    listed = flattened({key: value for key, value in written.items() if key not in _NOT_LISTED})
    values = {key: value for key, value in listed.items() if not isinstance(value, Mapping)}
    known = [key for key in _LABELS if key in values]
    rows: list[Row] = []
    for key in [*known, *sorted(values.keys() - known, key=lambda key: (key == "source", key))]:
        resolved, read = (used or {}).get(key), READERS.get(key)
        if not resolved and isinstance(read, Quantity):
            resolved = _WRITERS[read.unit](read(values[key]))
        rows.append([_LABELS.get(key) or _label(key), _as_written(values[key]), *([resolved] if resolved else [])])
    return rows


def _label(key: str) -> str:
    if key.startswith("labels."):
        return f"Label: {key.removeprefix('labels.')}"
    return key.replace("_", " ").replace(".", " ").capitalize()


def _as_written(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_as_written, value))
    return value if isinstance(value, str) else json.dumps(value)


def _resolved(sif: Sif) -> Iterator[Table]:
    elements, credited = sif.elements, credited_data(sif)
    if rated := [element for element in elements if not element.data.fixed]:
        columns = ["λDU", "λDD", "λSU", "λSD", "SFF", "Type", "SC"]
        caption = "Failure data as used: rates per hour before common cause, and systematic capability (SC)"
        yield by_element(caption, columns, rated, lambda e: [*_rates(e), *_qualities(credited[e])])
    if fixed := [element for element in elements if element.data.fixed]:
        yield by_element(
            "Fixed figures as used",
            ["PFD", "PFH (/h)", "SFF", "Type", "SC"],
            fixed,
            lambda e: [*_fixed_figures(e), *_qualities(credited[e])],
        )
    if tested := [element for element in elements if element.proof_test]:
        columns = ["Interval", "First", "Coverage", "Bypass", "Detection", "Partial test", "MTTR", "MRT"]
        caption = "Proof tests and repair as used, in hours, after inheritance and staggering"
        yield by_element(caption, columns, tested, _maintenance)


def by_element(caption: str, columns: Row, elements: Sequence[Element], cells: Callable[[Element], Row]) -> Table:
    """Copies of one element share a row where they have the same values."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for element in elements:
        alike.setdefault((element.pointer, *cells(element)), []).append(element.name)
    rows = [[listing(names), *values] for (_, *values), names in alike.items()]
    return Table(caption, ["Element", *columns], [RowGroup(rows)])


def _rates(element: Element) -> Row:
    data = element.data
    hidden = scientific(data.lambda_du) + (" + Weibull" if data.weibull else "")
    return [hidden, *map(scientific, (data.lambda_dd, data.lambda_su, data.lambda_sd))]


def _fixed_figures(element: Element) -> Row:
    return [scientific(element.data.pfd), scientific(element.data.pfh)]


def _qualities(data: FailureData) -> Row:
    capability = f"{data.prior_use} (prior use)" if data.prior_use else str(data.systematic_capability or ABSENT)
    return [percentage(data.safe_failure_fraction), data.type or ABSENT, capability]


def _maintenance(element: Element) -> Row:
    proof, partial = element.proof_test, element.partial_test
    assert proof
    first = given(round(element.schedule.proof[0], 2)) if element.schedule.proof else "none"
    if element.data.fixed:
        return [given(proof.interval), first, ABSENT, given(proof.duration), *[ABSENT] * 4]
    return [
        given(proof.interval),
        first,
        given_share(proof.coverage),
        given(proof.duration),
        given_share(proof.detection_probability),
        f"{given(partial.interval)}, {given_share(partial.coverage)}" if partial else ABSENT,
        given(element.mttr),
        given(element.mrt),
    ]
