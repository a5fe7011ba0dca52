"""The dossier's section on a SIF as it is operated, with the records that it rests on."""

from collections.abc import Iterator, Sequence

from sifproof.json_types import AsOperated, Protection
from sifproof.plant.records import Record, time_text
from sifproof.report.blocks import Block, Facts, Paragraph, RowGroup, Section, Sentences, Table
from sifproof.report.notation import ABSENT, decimal, moment, per_hour, scientific, years

_MOST_RECORDS = 200


def in_words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def evidence(protection: Protection, status: str, result: AsOperated | None, records: Sequence[Record]) -> Section:
    """`status` is the as-operated one in words, which also says if it is not current."""
    since = f", since {moment(protection['since'])}" if protection["since"] else ""
    blocks: list[Block] = [Facts([("Protection", in_words(protection["state"]) + since), ("As operated", status)])]
    if causes := [*protection["reasons"], *protection["warnings"]]:
        blocks.append(Sentences.of(causes))
    return Section("As operated", [*blocks, *(_figures(result) if result else ()), _records(records)])


def _figures(result: AsOperated) -> Iterator[Block]:
    def both(pfd_avg: float | None, pfh: float | None) -> str:
        return f"PFDavg {scientific(pfd_avg)}, PFH {per_hour(pfh)}"

    facts = [
        ("As of", moment(result["as_of"])),
        (f"Over the last {years(result['window'])}", both(result["pfd_avg"], result["pfh"])),
    ]
    if achieved := result.get("at_achieved_intervals"):
        facts.append(("At the intervals achieved", both(achieved["pfd_avg"], achieved["pfh"])))
    down = f"{decimal(result['bypass_hours'])} h bypassed, {decimal(result['disabled_hours'])} h disabled"
    yield Facts(
        [
            *facts,
            ("Time down", down),
            ("Demands", str(result["demands"])),
            ("Target missed from, if nobody tests", result["expires_on"] or ABSENT),
        ]
    )
    yield Sentences.of([*result["verdict"]["reasons"], *result["warnings"]])
    rows = [
        [
            test["name"],
            in_words(test["type"]),
            test["last_done"] or "Never",
            test["due_on"] + ", overdue" * test["overdue"],
        ]
        for test in result["tests"]
    ]
    if rows:
        yield Table("Tests", ["Element", "Test", "Last done", "Due"], [RowGroup(rows)])


def _records(records: Sequence[Record]) -> Block:
    if not records:
        return Paragraph("No maintenance record bears on this SIF.")
    # If the list must be cut, what goes is the oldest routine tests.
    newest = sorted(
        records, key=lambda one: (one.type not in ("proof_test", "partial_test"), one.at, one.id), reverse=True
    )
    shown = sorted(newest[:_MOST_RECORDS], key=lambda one: (one.at, one.id), reverse=True)
    rows = [
        [one.id, one.tag or "", f"{in_words(one.type or '')} {one.failure_mode or ''}".strip()]
        + [moment(time_text(time))[:16] if time else ABSENT for time in (one.at, one.until)]
        for one in shown
    ]
    cut = f": {len(shown)} of {len(records):,}, without the oldest tests" if len(shown) < len(records) else ""
    columns = ["Record", "Tag", "Type", "From", "Until"]
    return Table(f"Records, in UTC{cut}", columns, [RowGroup(rows)], (0, 1, 2), (5, 3.5, 3, 3.3, 3.3))
