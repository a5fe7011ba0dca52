"""Results as they read in a terminal. Users' text is never taken for markup or for a control sequence."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sifproof import InvalidInput
from sifproof.json_types import Result
from sifproof.results.causes import CAUSE_NAMES
from sifproof.verdict.judgement import three_limits
from sifproof.wording import duration
from sifproof_service.cli import units

NOT_MET, BAD_INPUT = 1, 2

_COLOURS = {"pass": "green", "fail": "red", "incomplete": "yellow", "no_target": "blue"}
_FIGURES = {
    "pfd_avg": "PFDavg",
    "confidence_interval": "95 % interval",
    "rrf": "RRF",
    "pfh": "PFH per hour",
    "spurious_trip_rate": "Spurious trips per hour",
    "unreliability": "Unreliability",
    "pfad": "PFaD",
    "manifested_availability": "Manifested availability",
    "accident_frequency": "Accidents per hour",
}
_SENTENCES = {
    "obstacles": "In the way",
    "hangs_on": "The verdict hangs on",
    "warnings": "Warnings",
    "assumptions": "Assumptions",
}
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def console(stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = 200  # in a pipe or a log, a sentence stays on one line
    return made


def plain(value: Any, style: str = "") -> Text:
    if isinstance(value, float):
        value = format(value, ",.0f" if 100 <= value < 1e7 else ".4g" if 0.1 <= value < 100 or not value else ".3e")
    elif isinstance(value, list):
        value = ", ".join(plain(item).plain for item in value)
    return Text("-" if value is None else _CONTROL.sub("\ufffd", str(value)), style)


def show_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_header=any(header), pad_edge=False)
    for name in header:
        table.add_column(plain(name), overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else plain(cell) for cell in row))
    console().print(table)


def show_sentences(title: str, sentences: Sequence[str], stderr: bool = False) -> None:
    if not sentences:
        return
    out = console(stderr)
    out.print(plain(title, "bold"), soft_wrap=True)
    for sentence in sentences:
        lines = plain(sentence).wrap(out, out.width - 4) if out.is_terminal else [plain(sentence)]
        out.print("  - " + "\n    ".join(line.plain.rstrip() for line in lines), soft_wrap=True)


def show_problems(source: str, error: InvalidInput) -> None:
    show_sentences(f"{source} is refused:", [str(problem) for problem in error.problems], stderr=True)


def status_text(status: str) -> Text:
    return Text(status.replace("_", " ").upper(), f"bold {_COLOURS.get(status, 'red')}")


def show_result(result: Result, with_assumptions: bool) -> None:
    verdict = result["verdict"]
    target = "" if verdict["target_sil"] is None else f", target SIL {verdict['target_sil']}"
    achieved = f"SIL {verdict['achieved_sil']}" if verdict["achieved_sil"] else "no SIL"
    summary = f"  achieves {achieved}{target}  ({result['engine']}/{result['variant']})"
    console().print(plain(result["tag"], "bold") + "  " + status_text(verdict["status"]) + summary)
    limits = [(f"SIL by {name}", "not assessed" if sil is None else sil) for name, sil in three_limits(verdict).items()]
    figures = [(name, value) for key, name in _FIGURES.items() if (value := result.get(key)) is not None]
    if (response := result.get("response_time")) is not None:
        figures.append(("Response time", duration(response)))
    show_table(["", ""], [*figures, *limits])
    show_table(
        ["Subsystem", "Voting", "HFT", "PFDavg", "PFH [/h]", "Share"],
        (
            [row["name"], row["voting"], row["hft"], row["pfd_avg"], row["pfh"], f"{row['share']:.1%}"]
            for row in result["subsystems"]
        ),
    )
    if causes := cast(dict[str, float] | None, result.get("causes")):
        shares = [(name.capitalize(), causes[cause]) for cause, name in CAUSE_NAMES.items() if causes[cause]]
        shares.append(("Common cause, across these", result.get("common_cause_share") or 0.0))
        show_table(["Cause", "Share"], ([name, f"{share:.1%}"] for name, share in shares))
    if compared := result.get("cross_check"):
        rows = ([f"{r['engine']}/{r['variant']}", r["pfd_avg"], r["pfh"], r["sil"]] for r in compared["engines"])
        show_table(["Engine", "PFDavg", "PFH [/h]", "SIL"], rows)
    show_sentences("Reasons", verdict["reasons"])
    show_sentences("Warnings", result["warnings"])
    if with_assumptions:
        show_sentences("Assumptions", result["assumptions"])
    else:
        console().print(f"{len(result['assumptions'])} assumptions and defaults apply; --assumptions lists them.")


def show_overview(results: Sequence[tuple[str, Result]]) -> None:
    """One line for each file, and the reasons of those that do not pass."""
    show_table(
        ["File", "SIF", "Verdict", "SIL", "Target", "PFDavg", "PFH [/h]"],
        (
            [name, r["tag"], status_text(v["status"]), v["achieved_sil"], v["target_sil"], r["pfd_avg"], r["pfh"]]
            for name, r in results
            for v in [r["verdict"]]
        ),
    )
    for _, result in results:
        if result["verdict"]["status"] in ("fail", "incomplete"):
            show_sentences(f"Reasons for {result['tag']}", result["verdict"]["reasons"])
        show_sentences(f"Warnings for {result['tag']}", result["warnings"])


def show_values(values: Mapping[str, Any]) -> None:
    """Any result: its single values, then a table for each list of objects, then its sentences."""
    flat = _flattened({key: value for key, value in values.items() if key not in _SENTENCES})
    tables = {key: rows for key, rows in flat.items() if isinstance(rows, list) and rows and isinstance(rows[0], dict)}
    show_table(
        ["", ""],
        ((units.heading(key), value) for key, value in flat.items() if key not in tables and value not in (None, [])),
    )
    for rows in tables.values():
        cells = [_flattened(row) for row in rows]
        show_table(list(map(units.heading, cells[0])), ([row.get(key) for key in cells[0]] for row in cells))
    for key, title in _SENTENCES.items():
        show_sentences(title, values.get(key, []))


def _flattened(values: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if key == "figures" and value:
            flat |= {f"SIF {name}": value[name] for name in ("pfd_avg", "pfh")}
            flat |= {"verdict": value["verdict"]["status"], "SIL": value["verdict"]["achieved_sil"]}
        elif key == "sif":
            continue  # a whole document, which --json gives
        elif isinstance(value, dict):
            flat |= {f"{key} {name}": inner for name, inner in value.items()}
        else:
            flat[key] = value
    return flat
