"""The report's cross-check section, which compares the engines. It is computed if the result holds none."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sifproof.engines.catalog import ENGINE_VERSION, engine_for
from sifproof.engines.figures import Figures
from sifproof.json_types import CrossCheck, EngineFigures, Result
from sifproof.model.sif import Sif
from sifproof.report.blocks import Block, Paragraph, RowGroup, Section, Sentences, Table
from sifproof.report.notation import ABSENT, interval, scientific, sil_label
from sifproof.results.cross_check import cross_check

_TITLE = "Cross-check"


@dataclass(frozen=True)
class Comparison:
    section: Section
    warnings: Sequence[str] = ()  # beyond the result's

    @classmethod
    def of(cls, sif: Sif, result: Result, compute: bool) -> "Comparison":
        if result.get("cross_check"):
            return cls(Section(_TITLE, _blocks(sif, result, result["cross_check"])))
        if not compute:
            where = (
                "This view leaves out the cross-check. The full report, in HTML or PDF, compares the methods, and so "
                'does the result of a document that states "cross_check": true.'
            )
            return cls(Section(_TITLE, [Paragraph(where)]))
        engine = engine_for(sif)
        # The others are held against the result's own figures. One that hides its PFDavg still needs it for its SIL.
        figures = engine.run(sif) if result["pfd_avg"] is None else _figures_of(result)
        compared, warnings = cross_check(sif, engine, figures)
        blocks = _blocks(sif, result, compared)
        if result["engine_version"] != ENGINE_VERSION:
            versions = (
                f"The result is from engine version {result['engine_version']}, but the other methods were run for "
                f"this report with version {ENGINE_VERSION}. A difference may come from that."
            )
            blocks.insert(0, Paragraph(versions))
        return cls(Section(_TITLE, blocks), warnings)


def _figures_of(result: Result) -> Figures:
    pfd_ends, pfh_ends = result.get("confidence_interval"), result.get("pfh_confidence_interval")
    return Figures(result["pfd_avg"] or 0.0, result["pfh"], (), pfd_interval=pfd_ends, pfh_interval=pfh_ends)


def _blocks(sif: Sif, result: Result, compared: CrossCheck) -> list[Block]:
    key: Literal["pfd_avg", "pfh"]
    key, measure = ("pfd_avg", "PFDavg") if sif.low_demand else ("pfh", "PFH (/h)")
    rows = []
    for row in compared["engines"]:
        chosen = _name(row) == _name(result)
        difference = "this report" if chosen else _difference(row[key], result[key])
        method = row["differs_by"][:1].upper() + row["differs_by"][1:]
        if ends := row.get("confidence_interval") if sif.low_demand else row.get("pfh_confidence_interval"):
            method += f" (95 % interval: {interval(ends)})"
        rows.append([_name(row), scientific(row[key]), difference, sil_label(row["sil"]), f"{method}."])
    if len(rows) == 1:
        outcome = "No other method can take this SIF, so the result has no independent check."
    elif compared["same_sil"]:
        outcome = f"All {len(rows)} methods put the failure measure in the same SIL band."
    else:
        outcome = "The methods do not agree on the SIL band of the failure measure. See the warnings."
    columns = ["Method", measure, "Difference", "Band", "How it works"]
    blocks: list[Block] = [Paragraph(outcome), Table("The same SIF by each method", columns, [RowGroup(rows)], (4,))]
    if compared["skipped"]:
        skipped = (f"`{_name(row)}`: {row['reason']}" for row in compared["skipped"])
        blocks.append(Sentences.of(skipped, "Methods left out"))
    return blocks


def _name(row: Result | EngineFigures) -> str:
    return f"{row['engine']}/{row['variant']}"


def _difference(value: float | None, reported: float | None) -> str:
    if value is None or not reported:
        return ABSENT
    ratio = value / reported
    if ratio >= 10:
        return f"{ratio:.3G}\u00a0×"
    return "<\u00a00.01\u00a0%" if abs(ratio - 1) < 1e-4 else f"{100 * (ratio - 1):+.2f}\u00a0%".replace("-", "−")
