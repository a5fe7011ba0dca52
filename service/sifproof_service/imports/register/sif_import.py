"""SIFs from a table with a row for each element, or for each SIF."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sifproof.document.rules import device_ids
from sifproof.errors import InvalidInput
from sifproof.verification import check
from sifproof_service.imports.entries import Entry, Reading
from sifproof_service.imports.formats.given_rows import Source
from sifproof_service.imports.formats.table_finder import HeaderTest, find_table
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.profile import Profile, columns_in, options_with
from sifproof_service.imports.register import certificates
from sifproof_service.imports.register.sif_assembly import Assembly, split
from sifproof_service.imports.register.sif_columns import ELEMENT, SIF, SUBSYSTEM, columns_at, vocabulary
from sifproof_service.imports.register.sif_rows import SideBySide, as_element_rows
from sifproof_service.imports.values.columns import Renames
from sifproof_service.imports.values.rows import ReadRow, TableReader

# The checks speak of a JSON document, and a sheet has rows and columns.
_IN_A_SHEETS_TERMS = {
    r'`each` would copy the tag "(.*)", but.*': (
        r'The one row stands for every channel of the vote, which would copy the tag "\1" to each. '
        r'Give each channel a tag, as in "\1A; \1B", or a row of its own.'
    ),
    r"`tags` goes with `each`.*": "`tags` names the channels of a single row. Give each of these rows its own `tag`.",
    r"The node in `each` is named already.*": "Give either `tag` or `tags`.",
    r"A series of `each` needs": "A series of identical elements needs",
    r"`(proof_test|partial_test|weibull)\.": r"`\1_",
}


def read_sifs(
    source: Source,
    options: Options,
    devices: Callable[[list[str]], Mapping[str, Mapping[str, Any]]],
    profile: Profile | None = None,
) -> Reading:
    """The checked SIF documents in a file or in given rows. Raises `InvalidInput` with the cell of each problem.

    `devices` is called once, with every device id that the file names, and gives the data of those that exist.
    """
    options = options_with(options, profile)
    skipping = options.hidden_rows == "skip"
    table, rows = _element_rows(
        source, replace(options, hidden_rows="read") if skipping else options, columns_in(profile)
    )
    notes = certificates.settle_rates(table, rows, certificates.failure_columns(columns_at(ELEMENT).values()))
    for line in rows:
        _share_out_tags(table, line)
    sifs = []
    for tag, lines in split(rows, SIF, table.refuse).items():
        hidden = [line.row for line in lines if skipping and line.row.hidden]
        if len(hidden) < len(lines):
            sifs.append((lines[0].row, Assembly(tag, lines, table.refuse)))
            for row in hidden:  # a SIF without one of its elements would look safer than it is
                table.refuse(
                    row, columns_at(SIF)[SIF,], "Only a whole SIF can be skipped. Show this row, or delete it."
                )
    known = devices(sorted({device for _, sif in sifs for device in device_ids(sif.document)}))
    for _, sif in sifs:
        try:
            if sif.document["subsystems"]:
                check(sif.document, known)
        except InvalidInput as error:
            for problem in error.problems:
                table.refuse(*sif.locate(problem.pointer), _reworded(problem.detail))
    table.raise_problems()
    entries = [Entry(sif.document["tag"], sif.document, row.place) for row, sif in sifs]
    return Reading(entries, notes=notes + table.vocabulary.not_found(table.table.headers.values()))


def _element_rows(source: Source, options: Options, renames: Renames) -> tuple[TableReader, list[ReadRow]]:
    by_element, by_sif = vocabulary(), SideBySide()
    if any(meaning[0] in by_sif.origins for name in renames if (meaning := by_sif.meaning(name))):
        by_sif = by_sif.renamed(renames)
    else:
        by_element = by_element.renamed(renames)
        by_sif = by_sif.renamed({name: labels for name, labels in renames.items() if by_sif.meaning(name)})
    wanted = HeaderTest(
        lambda headers: by_element.fit(headers, [SIF, SUBSYSTEM]) or by_sif.fit_of(headers),
        "`sif` and `subsystem`, or with `sif` and columns such as `sensor_lambda_du`",
    )
    found = find_table(source, options, wanted)
    if by_element.fit(list(found.headers.values()), [SIF, SUBSYSTEM]):
        table = TableReader(found, by_element, options)
        return table, table.lines
    table = TableReader(found, by_sif, options)
    return table, as_element_rows(table, by_sif)


def _share_out_tags(table: TableReader, line: ReadRow) -> None:
    """Several tags in the `tag` cell of a row with a vote are those of its channels."""
    tag, tags, voting = columns_at(ELEMENT)["tag",], columns_at(SUBSYSTEM)["tags",], columns_at(SUBSYSTEM)["voting",]
    stated = line.values.get(tag)
    if not isinstance(stated, str) or stated not in line.row.cells.values() or tags in line.values:
        return
    names = [name.strip() for name in re.split("[;,\n]", stated) if name.strip()]
    if len(names) > 1 and voting in line.values:
        del line.values[tag]
        line.values[tags] = names
    elif len(names) > 1 and (table.sections or re.search("[;\n]", stated)):  # it would count as one element
        table.refuse(line.row, tag, "Several tags need a `voting` in their row, such as 1oo2 or series, or a row each.")


def _reworded(detail: str) -> str:
    for pattern, wording in _IN_A_SHEETS_TERMS.items():
        detail = re.sub(pattern, wording, detail)
    return detail
