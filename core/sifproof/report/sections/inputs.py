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
from sifproof.report.blocks import Row, RowGroup, Section, Table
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
# The tables of what each element has give these in hours and rates per hour.
_RESOLVED_BELOW = ("lambda_", "proof_test.", "partial_test.", "mttr", "mrt")
# The structure and the requirements stand apart, and a device's rules for field data play no part in a verification.
_NOT_LISTED = (*NODE_HOLDERS, "failure_modes", "field_data", "requirements")


def inputs(sif: Sif, document: Written, devices: Devices) -> Section:
    places: dict[str, list[Node]] = {}
    for node in dict.fromkeys(sif.nodes):
        places.setdefault(node.pointer, []).append(node)
    rows: list[Row] = [["The SIF", _line(document)]]
    for index, subsystem in enumerate(document["subsystems"]):
        rows += _nodes(subsystem, f"/subsystems/{index}", places)
    for device in dict.fromkeys(element.device for element in sif.elements if element.device):
        rows.append([f"Device: {device}", device_line(devices[device])])
    caption = "As written. A test or repair setting holds for everything below the place that states it, until restated"
    return Section("Inputs", [Table(caption, ["Part", "Inputs"], [RowGroup(rows)], (0, 1), (1, 3)), *_resolved(sif)])


def device_line(device: Written) -> str:
    return _line({**device, "source": device.get("source") or "Not stated"})


def _nodes(
    written: Written, pointer: str, places: Mapping[str, Sequence[Node]], vote: Group | None = None
) -> Iterator[Row]:
    """A node and all below it, inside the nearest `vote` with K < N. The copies that `each` makes are listed once."""
    if "same_as" in written:
        yield [f"Shared element: {written['same_as']}", _line(written)]
        return
    first, *copies = places[pointer]
    names = listing(node.name for node in (first, *copies)) + (f" ({len(copies) + 1} alike)" if copies else "")
    stated = {key: value for key, value in written.items() if key not in ("tag", "name") or value != first.name}
    if isinstance(first, Element):
        scaled = _scaled_betas(vote, first) if vote else {}
        yield [f"Element: {names}", _line({**stated, "source": first.source or "Not stated"}, scaled)]
        return
    yield [f"Group: {names}", _line(stated, _scaled_betas(first))]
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


def _line(written: Written, used: Mapping[str, str] | None = None) -> str:
    """The order is the report's own, so that the same input gives the same report however its keys were stored."""
    listed = flattened({key: value for key, value in written.items() if key not in _NOT_LISTED})
    values = {key: value for key, value in listed.items() if not isinstance(value, Mapping)}
    known = [key for key in _LABELS if key in values]
    entries = []
    for key in [*known, *sorted(values.keys() - known, key=lambda key: (key == "source", key))]:
        resolved, read = (used or {}).get(key), READERS.get(key)
        if not resolved and isinstance(read, Quantity) and not key.startswith(_RESOLVED_BELOW):
            resolved = _WRITERS[read.unit](read(values[key]))
        text = _as_written(values[key])
        telling = resolved and resolved.split() != text.split()
        entries.append(f"{_LABELS.get(key) or _label(key)}: {text}" + (f" ({resolved})" if telling else ""))
    return " · ".join(entries)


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
