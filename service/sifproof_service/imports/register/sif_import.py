"""SIFs from a table with a row for each element."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sifproof.document.rules import device_ids
from sifproof.errors import InvalidInput
from sifproof.verification import check
from sifproof_service.imports.entries import Entry
from sifproof_service.imports.formats.table_finder import HeaderTest, find_table
from sifproof_service.imports.options import Options
from sifproof_service.imports.register.sif_assembly import Assembly, split
from sifproof_service.imports.register.sif_columns import SIF, SUBSYSTEM, columns_at, vocabulary
from sifproof_service.imports.values.rows import TableReader


def read_sifs(
    data: bytes, options: Options, devices: Callable[[list[str]], Mapping[str, Mapping[str, Any]]]
) -> list[Entry]:
    """The checked SIF documents in a CSV or xlsx file. Raises `InvalidInput` with the cell of each problem.

    `devices` is called once, with every device id that the file names, and gives the data of those that exist.
    """
    wanted = HeaderTest(lambda headers: vocabulary().fit(headers, [SIF, SUBSYSTEM]), "`sif` and `subsystem`")
    skipping = options.hidden_rows == "skip"
    table = TableReader(
        find_table(data, replace(options, hidden_rows="read") if skipping else options, wanted), vocabulary(), options
    )
    sifs = []
    for tag, lines in split(table.lines, SIF, table.refuse).items():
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
                table.refuse(*sif.locate(problem.pointer), problem.detail)
    table.raise_problems()
    return [Entry(sif.document["tag"], sif.document, row.place) for row, sif in sifs]
