"""SIFs from a table with a row for each element."""

from collections.abc import Callable, Mapping
from typing import Any

from sifproof.document.rules import device_ids
from sifproof.errors import InvalidInput
from sifproof.verification import check
from sifproof_service.imports.entries import Entry
from sifproof_service.imports.lines import Lines
from sifproof_service.imports.options import Options
from sifproof_service.imports.sif_assembly import Assembly, split
from sifproof_service.imports.sif_layout import SIF, SUBSYSTEM, vocabulary
from sifproof_service.imports.table import Wanted, find_table


def read_sifs(
    data: bytes, options: Options, devices: Callable[[list[str]], Mapping[str, Mapping[str, Any]]]
) -> list[Entry]:
    """`devices` is called once, with every id that the file names, and gives those that exist."""
    wanted = Wanted(lambda headers: vocabulary().fit(headers, [SIF, SUBSYSTEM]), "`sif` and `subsystem`")
    table = Lines(find_table(data, options, wanted), vocabulary(), options)
    sifs = [
        (tag, lines, Assembly(tag, lines, table.refuse)) for tag, lines in split(table.lines, SIF, table.refuse).items()
    ]
    known = devices(sorted({device for _, _, sif in sifs for device in device_ids(sif.document)}))
    for _, _, sif in sifs:
        try:
            check(sif.document, known)
        except InvalidInput as error:
            for fault in error.faults:
                table.refuse(*sif.locate(fault.pointer), fault.detail)
    table.raise_faults()
    return [Entry(tag, sif.document, lines[0].row.place) for tag, lines, sif in sifs]
