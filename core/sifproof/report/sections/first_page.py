"""The report's first page, with the verdict and what it rests on, and its last section, where it is signed."""

from collections.abc import Iterator, Sequence

from sifproof.constants import ROUNDING
from sifproof.json_types import Result, Verdict
from sifproof.model.sif import Sif
from sifproof.report import notation
from sifproof.report.blocks import Banner, Block, Facts, Paragraph, Section, Sentences, Signatures, Tile, Tiles
from sifproof.report.notation import decimal, given, given_rate, interval, per_hour, scientific, sil_label
from sifproof.verdict.bands import HIGHEST_SIL, pfh_while_working
from sifproof.verdict.judgement import three_limits
from sifproof.wording import duration, sil_name

_STATUS_WORDS = {"pass": "Pass", "fail": "Fail", "incomplete": "Incomplete", "no_target": "No target"}


def verdict(sif: Sif, result: Result) -> Section:
    judged, target = result["verdict"], ", ".join(_targets(sif))
    achieved = sil_name(judged["achieved_sil"])
    if judged["achieved_sil"] and not _all_assessed(judged):
        achieved = f"at most {achieved}"
    opening = {
        "pass": f"The SIF meets its target ({target}).",
        "fail": f"The SIF does not meet its target ({target}).",
        "incomplete": f"Data is missing, so the target ({target}) is not shown to be met.",
        "no_target": "The document states no target to judge the SIF against.",
    }[judged["status"]]
    banner = Banner(judged["status"], _STATUS_WORDS[judged["status"]], f"{opening} The three limits allow {achieved}.")
    return Section("Verdict", [banner, Tiles([*_measures(sif, result), _margin(judged)])])


def limits(result: Result) -> Section:
    judged, wanted = result["verdict"], result["verdict"]["target_sil"]
    tiles = []
    for label, sil in three_limits(judged).items():
        if sil is None:
            tiles.append(Tile(label.capitalize(), sil_label(sil), "Data is missing.", marked=True))
            continue
        missed = sil < (wanted or 0) or (label == "failure measure" and _short_of_target(judged))
        lowest = _all_assessed(judged) and sil == judged["achieved_sil"] < HIGHEST_SIL
        standing = "" if wanted is None else "Misses the target. " if missed else "Meets the target. "
        tiles.append(
            Tile(label.capitalize(), sil_label(sil), (standing + "Sets the SIL." * lowest).strip(), missed or lowest)
        )
    return Section("The three limits", [Tiles(tiles)])


def reasons(result: Result, warnings: Sequence[str]) -> Section:
    blocks: list[Block] = [Sentences.of(result["verdict"]["reasons"])]
    if warnings:
        count = "is one warning" if len(warnings) == 1 else f"are {len(warnings)} warnings"
        blocks.append(Paragraph(f"There {count}. Read “Warnings and assumptions” before relying on this verdict."))
    return Section("What limits the SIF", blocks)


def identification(sif: Sif, result: Result, input_hash: str, notes: Sequence[tuple[str, str]]) -> Section:
    facts = [
        ("Mode", sif.mode.replace("_", " ").capitalize()),
        ("Mission time", f"{notation.years(sif.mission_time)} ({given(sif.mission_time, 'h')})"),
        ("Method", f"{result['engine']}/{result['variant']}"),
        *notes,
        *_identity(result, input_hash),
    ]
    return Section("Basis", [Facts(facts)])


def assessment(result: Result, input_hash: str) -> Section:
    statement = (
        "sifproof supports a functional safety assessment and is not certified. The figures are only as good as the "
        "inputs and assumptions above, and the judgement rests with those who sign."
    )
    signed = [("SIF", result["tag"]), ("Verdict", _STATUS_WORDS[result["verdict"]["status"]])]
    return Section(
        "Assessment",
        [
            Paragraph(statement),
            Facts([*signed, *_identity(result, input_hash)]),
            Signatures(["Prepared by", "Assessor"], ["Name and organisation", "Date", "Signature"]),
        ],
    )


def _identity(result: Result, input_hash: str) -> list[tuple[str, str]]:
    return [("Engine version", result["engine_version"]), ("Input hash (SHA-256)", input_hash)]


def _targets(sif: Sif) -> Iterator[str]:
    target = sif.target
    if target.sil:
        yield sil_label(target.sil)
    if target.rrf:
        yield f"RRF ≥ {given(target.rrf)}".replace(" ", "\u00a0")
    if target.pfd_avg:
        yield f"PFDavg ≤ {given_rate(target.pfd_avg)}".replace(" ", "\u00a0")
    if target.pfh:
        yield f"PFH ≤ {given_rate(target.pfh)} /h".replace(" ", "\u00a0")
    if target.mttf_spurious:
        yield f"at least {notation.years(target.mttf_spurious)} to a spurious trip"
    if sif.process_safety_time:
        yield f"a response within {duration(sif.process_safety_time)}"


def _measures(sif: Sif, result: Result) -> list[Tile]:
    """The judged measure comes first."""
    pfd_avg, pfh = result["pfd_avg"], result["pfh"]
    pfd_note, pfh_note = "Mean probability of failure on demand", "Mean rate of dangerous failure"
    if ends := result.get("confidence_interval"):
        pfd_note = f"95 % interval: {interval(ends)}. The upper end is judged."
    if pfd_avg is not None and pfd_avg >= 1:
        pfh_note = "Without meaning: the function is never working"
    elif ends := result.get("pfh_confidence_interval"):
        pfh_note = f"95 % interval: {interval(ends)}. The upper end is judged."
    elif pfh and pfd_avg and per_hour(working := pfh_while_working(pfh, pfd_avg)) != per_hour(pfh):
        pfh_note = f"Judged per hour of working time: {per_hour(working)}"
    pfd_tile = Tile("PFDavg", scientific(pfd_avg), "Not computed" if pfd_avg is None else pfd_note)
    pfh_tile = Tile("PFH", per_hour(pfh), pfh_note)
    if not sif.low_demand:
        return [pfh_tile, pfd_tile]
    return [pfd_tile, pfh_tile if sif.needs_pfh else Tile("RRF", decimal(result["rrf"]), "Risk reduction factor")]


def _all_assessed(judged: Verdict) -> bool:
    return None not in three_limits(judged).values()


def _short_of_target(judged: Verdict) -> bool:
    return judged["margin"] is not None and judged["margin"] < 1 - ROUNDING


def _margin(judged: Verdict) -> Tile:
    if judged["margin"] is None:
        return Tile("Margin", notation.ABSENT, "The failure measure is 0" if judged["target_sil"] else "No target")
    note = "Below 1: the target is missed" if _short_of_target(judged) else "Target over failure measure"
    return Tile("Margin", f"{decimal(judged['margin'])}\u00a0×", note)
