"""Tables to fill in, with the usual columns and a few rows of made-up examples."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sifproof.errors import refusal
from sifproof.wording import quoted
from sifproof_service.imports.formats.writing import Guide, write_table
from sifproof_service.imports.records import own_records
from sifproof_service.imports.register import devices, equipment, sif_columns
from sifproof_service.imports.values.columns import Vocabulary

_VOCABULARIES: dict[str, Callable[[], Vocabulary]] = {
    "devices": devices.known_columns,
    "sifs": sif_columns.vocabulary,
    "records": own_records.known_columns,
    "equipment": lambda: equipment.VOCABULARY,
}
KINDS = tuple(_VOCABULARIES)
_SILS = ("1", "2", "3", "4")
# Drop-downs beyond the schema's own choices.
_SUGGESTED: dict[str, tuple[str, ...]] = {"target_sil": _SILS, "systematic_capability": _SILS, "deleted": ("yes", "no")}
_SUGGESTED |= {"voting": ("1oo1", "1oo2", "2oo2", "1oo2D", "1oo3", "2oo3", "2oo4", "series")}
_OPEN = ("voting",)


def template(kind: str, format: str) -> bytes:
    if kind not in KINDS:
        raise refusal("kind", f"There are templates for {', '.join(KINDS)}, and none for {quoted(kind)}.")
    header, *rows = _rows(kind)
    notes, columns = dict(_rows("notes")), _VOCABULARIES[kind]().columns
    guides = [
        Guide(
            notes.get(f"{kind}.{name}") or notes[name],
            _SUGGESTED.get(name, () if columns[name].kind == "pairs" else columns[name].choices),
            name not in _OPEN,
        )
        for name in header
    ]
    cells = ([int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows)
    return write_table(header, cells, format, guides)


def _rows(name: str) -> list[Any]:
    path = Path(__file__).with_name("template_rows") / f"{name}.csv"
    return list(csv.reader(path.read_text("utf-8").splitlines()))
