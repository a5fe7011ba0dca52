"""Tables to fill in, with the usual columns and a few rows of made-up examples."""

import csv
from pathlib import Path

from sifproof.errors import refusal
from sifproof.wording import quoted
from sifproof_service.imports.formats.writing import write_table

KINDS = ("devices", "sifs", "records", "equipment")


def template(kind: str, format: str) -> bytes:
    if kind not in KINDS:
        raise refusal("kind", f"There are templates for {', '.join(KINDS)}, and none for {quoted(kind)}.")
    path = Path(__file__).with_name("template_rows") / f"{kind}.csv"
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    return write_table(
        header, ([int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows), format
    )
