"""The report's sections on the requirements, the causes of the failure measure, and the claims of a design."""

import re
from collections.abc import Mapping
from typing import Any, cast

from sifproof.document.fields import FIELDS, flattened
from sifproof.json_types import Result
from sifproof.model.diagnostics import Credit, diagnostic_credit
from sifproof.model.sif import Element, Sif
from sifproof.report.blocks import Block, Facts, Paragraph, Row, RowGroup, Section, Table
from sifproof.report.notation import ABSENT, percentage, years
from sifproof.report.pictures.share_bars import share_bars
from sifproof.report.sections.inputs import by_element
from sifproof.results.causes import CAUSE_NAMES
from sifproof.wording import about, duration

_CREDIT: dict[Credit, str] = {
    "earned": "Yes",
    "no_interval": "Assumed",
    "no_deadline": "Not assessed",
    "no_trip": "No: no trip",
    "too_slow": "No: too slow",
}
_URL = re.compile(r"https?://[!-~]+")
_ROUTES = {
    "route_1h": "route 1H of IEC 61508-2:2010, 7.4.4.2 (fault tolerance and safe failure fraction)",
    "route_2h": "route 2H of IEC 61508-2:2010, 7.4.4.3 (fault tolerance, with reliability data from the field)",
    "iec_61511": "IEC 61511-1:2016, 11.4 (the least fault tolerance for each SIL)",
}


def requirements(document: Mapping[str, Any]) -> Section:
    stated = flattened(document)
    facts = [
        (one.label, stated.get(key) or "Not stated") for key, one in FIELDS.items() if key.startswith("requirements.")
    ]
    return Section("Requirements", [Facts(facts, links=[value for _, value in facts if _URL.fullmatch(value)])])


def unsourced_rates(sif: Sif) -> list[str]:
    """A warning, if there are any."""
    names = (element.name for element in sif.elements if not (element.source or "").strip())
    return about(names, "The failure data of {} has no `source`, so an assessor cannot trace it.")


def causes(sif: Sif, result: Result) -> Section:
    measure = "PFDavg" if sif.low_demand else "PFH"
    title, found = f"Causes of {measure}", cast(dict[str, float] | None, result.get("causes"))
    if not found:
        return Section(title, [Paragraph(f"This result does not divide {measure} among causes.")])
    shares = [(name.capitalize(), found[cause]) for cause, name in CAUSE_NAMES.items() if found[cause]]
    note = f"Across these, common cause failures account for {percentage(result.get('common_cause_share'))}."
    if found["bypassed"]:
        note += " The share of bypasses is what would go without them."
    return Section(title, [share_bars(shares, f"{measure} by cause"), Paragraph(note)])


def standards(sif: Sif) -> list[tuple[str, str]]:
    routes = dict.fromkeys(_ROUTES[part.route_of(e)] for part in sif.subsystems for e in part.node.elements)
    return [
        ("Verification", "By IEC 61508-2:2010, 7.4.5 and IEC 61511-1:2016, 11.9"),
        ("SIL bands", "IEC 61508-1:2010, tables 2 and 3"),
        ("Architecture", "By " + ", and ".join(routes)),
    ]


def claims(sif: Sif, result: Result) -> Section:
    """The standards that the verdict follows, and each further claim that it rests on."""
    facts = standards(sif)
    if (response := result.get("response_time")) is not None:
        facts.append(("Response time", duration(response)))
    if sif.process_safety_time:
        facts.append(("Process safety time", duration(sif.process_safety_time)))
    blocks: list[Block] = [Facts(facts)]
    if justified := {group.pointer: group for group in sif.groups if group.independence}.values():
        rows = [[group.name, group.independence or ""] for group in justified]
        caption = "Independent channels, which add 1 to the systematic capability (IEC 61508-2:2010, 7.4.3)"
        blocks.append(Table(caption, ["Vote", "Justification"], [RowGroup(rows)], text_columns=(0, 1)))
    if ageing := [element for element in sif.elements if element.overhaul or element.data.useful_life]:
        columns = ["Overhaul every", "Longest in service", "Useful life"]
        blocks.append(by_element("Overhauls and useful life", columns, ageing, lambda e: _ages(e, sif.mission_time)))
    if credits := diagnostic_credit(sif):
        caption = "Credit for diagnostics without fault tolerance (IEC 61508-2:2010, 7.4.4.1.4 and 7.4.8.3)"
        blocks.append(by_element(caption, ["Interval", "Credit"], list(credits), lambda e: _credit(e, credits[e])))
    return Section("Standards and claims", blocks)


def _ages(element: Element, mission_time: float) -> Row:
    overhaul = element.overhaul.interval if element.overhaul else None
    return [
        years(hours) for hours in (overhaul, element.schedule.longest_service(mission_time), element.data.useful_life)
    ]


def _credit(element: Element, credit: Credit) -> Row:
    interval = element.data.diagnostic_interval
    return [ABSENT if interval is None else duration(interval), _CREDIT[credit]]
