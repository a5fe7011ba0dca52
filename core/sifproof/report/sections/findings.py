"""The report's sections on the structure and the figures: diagram, curve, shares, cut sets, importance and trips."""

from collections.abc import Callable, Sequence
from typing import Any

from sifproof.constants import HOURS_PER_YEAR, ROUNDING
from sifproof.engines.figures import Curve
from sifproof.json_types import Importance, Result
from sifproof.model.sif import Sif
from sifproof.report.blocks import Block, Facts, Paragraph, RowGroup, Section, Sentences, Table
from sifproof.report.notation import ABSENT, decimal, interval, per_hour, percentage, scientific, sil_label, years
from sifproof.report.pictures.block_diagram import block_diagram
from sifproof.report.pictures.pfd_plot import pfd_plot
from sifproof.report.pictures.share_bars import share_bars
from sifproof.results.breakdown import inverse
from sifproof.verdict.measure import requirements
from sifproof.wording import listing

_MOST_CUT_SETS = 15
_FIGURES: Sequence[tuple[str, str, Callable[[Any], str]]] = (
    ("pfd_avg", "PFDavg", scientific),
    ("confidence_interval", "95 % confidence interval of PFDavg", interval),
    ("rrf", "Risk reduction factor", decimal),
    ("pfd_max", "Highest PFD", scientific),
    ("pfd_end", "PFD at the mission's end", scientific),
    ("pfh", "PFH", per_hour),
    ("pfh_confidence_interval", "95 % confidence interval of PFH (/h)", interval),
    ("simulation", "Simulated histories", lambda run: f"{run['histories']}, from the seed {run['seed']}"),
    ("pfad", "Mean probability of an accident (PFaD)", scientific),
    ("accident_probability", "Probability of an accident in the mission", scientific),
    ("accident_frequency", "Accident frequency", per_hour),
    ("manifested_availability", "Manifested availability", percentage),
    ("unreliability", "Unreliability over the mission", scientific),
    ("mtbf", "MTBF, for failures of any kind", years),
)


def structure(sif: Sif) -> Section:
    pictures = block_diagram(sif)
    key = ["The function works while a path leads from left to right."]
    if any(group.voting != "series" for group in sif.groups):
        key.append("A vote KooN needs K of its N channels.")
    if any(group.has_common_cause for group in sif.groups):
        key.append("CCF is the common cause failure of the vote before it, with β after scaling.")
    if sif.shared_elements:
        key.append("A dashed box marked “shared” is one physical element that stands in several places.")
    if len(pictures) > 1:
        key.append("Numbers join the parts of the diagram.")
    return Section("Block diagram", [*pictures, Paragraph(" ".join(key))])


def over_time(sif: Sif, result: Result, curve: Curve | None) -> Section:
    blocks: list[Block] = []
    if curve is None:
        cause = "needs a time-dependent method, and a PFD for every element"
        cause = cause if result["pfd_max"] is None else "was not kept with the result"
        blocks.append(Paragraph(f"There is no curve: it {cause}."))
    elif not curve.pfd.any():
        blocks.append(Paragraph("PFD(t) is 0 throughout the mission, which a log scale cannot show."))
    else:
        target = min((wanted.limit for wanted in requirements(sif) if wanted.measure == "PFDavg"), default=None)
        judged = "PFDavg, not on the peaks" if sif.low_demand else "PFH; the bands shown are those of low demand"
        blocks.append(pfd_plot(curve, result["pfd_avg"] or 0.0, target))
        blocks.append(Paragraph(f"The SIL rests on {judged}. Values below the scale are drawn at its foot."))
    figures = sorted(_FIGURES, key=lambda figure: sif.low_demand or not figure[0].startswith("pfh"))
    facts = [(label, written(value)) for key, label, written in figures if (value := result.get(key)) is not None]
    for sil, share in sorted((result.get("time_in_sil") or {}).items(), reverse=True):
        if share > ROUNDING:
            band = f"in the SIL {sil}" if int(sil) else "above the SIL 1"
            facts.append((f"Time {band} band", percentage(share)))
    return Section("PFD over the mission", [*blocks, Facts(facts)])


def subsystems(sif: Sif, result: Result) -> Section:
    measure, own = "PFDavg" if sif.low_demand else "PFH", result["subsystems"]
    order = 1 if sif.low_demand else -1
    rows = [
        [
            row["name"],
            row["voting"],
            *[scientific(row["pfd_avg"]), scientific(row["pfh"])][::order],
            percentage(row["share"]),
            str(row["hft"]),
            sil_label(row["sil_by_architecture"]),
        ]
        for row in own
    ]
    columns = ["Subsystem", "Vote", *["PFDavg", "PFH (/h)"][::order], "Share", "HFT", "Architecture"]
    caption = f"Each subsystem taken alone, with its share of {measure} and its hardware fault tolerance (HFT)"
    shares = [(row["name"], row["share"]) for row in own]
    bars = [share_bars(shares, measure)] if any(share for _, share in shares) else []
    return Section("Shares by subsystem", [*bars, Table(caption, columns, [RowGroup(rows)])])


def cut_sets(sif: Sif, result: Result) -> Section:
    title, listed, whole = "Top cut sets", result["cut_sets"][:_MOST_CUT_SETS], result["pfd_avg"]
    if not listed:
        return Section(title, [Paragraph(f"This result of {result['engine']}/{result['variant']} lists no cut sets.")])
    rows = [
        [
            " + ".join(cut["events"]),
            str(len(cut["events"])),
            scientific(cut["pfd_avg"]),
            percentage(cut["pfd_avg"] / whole) if whole else ABSENT,
        ]
        for cut in listed
    ]
    count = result["cut_set_count"] or len(listed)
    caption = "All minimal cut sets"
    if count > len(listed):
        caption = f"The {len(listed)} largest of {decimal(count) if count > 999 else count} minimal cut sets"
    note = "A cut set's failures together fail the function. Cut sets overlap, so their shares may exceed 100 % in sum."
    if not sif.low_demand:
        note += " They are ranked by PFDavg, whereas the SIL rests on PFH."
    table = Table(caption, ["Failures", "Order", "PFDavg", "Share"], [RowGroup(rows)])
    return Section(title, [table, Paragraph(note)])


def importance(result: Result) -> Section:
    shares: dict[str, float] = {}
    elements = {}
    for element in (element for row in result["subsystems"] for element in row["elements"]):
        elements[element["name"]] = element
        if element["share"] is not None:
            # A shared element has a part of its share in each of its subsystems.
            shares[element["name"]] = shares.get(element["name"], 0.0) + element["share"]
    if not shares:
        return Section("Importance of the elements", [Paragraph("This result gives no figures for single elements.")])
    ranked = any(element["importance"] for element in elements.values())
    rows = []
    for name in sorted(elements, key=lambda name: -float(f"{shares.get(name, 0.0):.9g}")):
        own = [name, scientific(elements[name]["pfd_avg"]), percentage(shares.get(name))]
        rows.append([*own, *(_importance_cells(elements[name]["importance"]) if ranked else ())])
    columns = ["Element", "Own PFDavg", "Share", *(("Birnbaum", "FV", "RAW", "RRW") if ranked else ())]
    note = "The share is of the SIF's failure measure, and includes common cause; an element's own PFDavg does not."
    if ranked:
        note += (
            " Birnbaum is the SIF's PFDavg with the element always down, less that with it never down. Fussell–Vesely"
            " (FV) is the part of PFDavg that goes if it is never down. PFDavg grows by the factor RAW if it is always"
            " down, and shrinks by the factor RRW if it is never down."
        )
    table = Table("Elements, the largest share first", columns, [RowGroup(rows)])
    return Section("Importance of the elements", [table, Paragraph(note)])


def spurious_trips(sif: Sif, result: Result) -> Section:
    rates = [(row["name"], row["spurious_trip_rate"]) for row in result["subsystems"]]
    rows = [
        [name, scientific(rate), decimal(rate and rate * HOURS_PER_YEAR), years(inverse(rate))]
        for name, rate in [*rates, ("The whole SIF", result["spurious_trip_rate"])]
    ]
    columns = ["Subsystem", "Rate (/h)", "Trips a year", "Mean time to a trip"]
    blocks: list[Block] = [Table("Trips without a demand", columns, [RowGroup(rows)])]
    if unrated := [element.name for element in sif.elements if not element.data.lambda_s]:
        blocks.append(Paragraph(f"The safe failure rate of {listing(unrated)} is 0, so the real rate may be higher."))
    return Section("Spurious trips", blocks)


def assumptions(result: Result, warnings: Sequence[str]) -> Section:
    defaults = [sentence for sentence in result["assumptions"] if sentence.startswith("Default: ")]
    lists = {
        "Warnings": warnings,
        "Assumptions": [sentence for sentence in result["assumptions"] if sentence not in defaults],
        "Defaults, where the document is silent": [sentence.removeprefix("Default: ") for sentence in defaults],
    }
    blocks: list[Block] = [] if warnings else [Paragraph("There are no warnings.")]
    for lead, sentences in lists.items():
        if sentences:
            blocks.append(Sentences.of(sentences, lead))
    return Section("Warnings and assumptions", blocks)


def _importance_cells(measures: Importance | None) -> list[str]:
    if measures is None:
        return [ABSENT] * 4
    # No limit bears on these figures, so three digits always do.
    values = (measures["birnbaum"], measures["fussell_vesely"], measures["risk_achievement_worth"])
    birnbaum, share, raw, rrw = (v and float(f"{v:.3g}") for v in (*values, measures["risk_reduction_worth"]))
    return [scientific(birnbaum), percentage(share), decimal(raw), "∞" if rrw is None else decimal(rrw)]
