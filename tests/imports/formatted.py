"""A workbook with every format that changes what a cell says.

`python -m tests.imports.formatted` has LibreOffice save it as cases/formatted.xls and cases/formatted.ods.
"""

import subprocess
import tempfile
from datetime import date, datetime, time
from pathlib import Path

from tests.imports.files import CASES, workbook

SCRIPT, STRIKE = "font_script", "font_strikeout"
# By the id of a row, its `lambda_du (FIT)`: a value, a value and its format, or runs of text with their fonts.
GOOD = {
    "plain": (80.25, "0"),
    "unit": (2, '0 "/y"'),
    "grouped": (1200, "#,##0"),
    "tiny": (2.55e-08, '0.00E+00 "/h"'),
    "power": ["2×10", ({SCRIPT: 1}, "-7"), " /h"],
    "bold unit": ["80", ({"bold": 1}, " FIT")],
}
BAD = {
    "struck run": [({STRIKE: 1}, "800"), "950"],
    "struck cell": None,
    "coloured": [({"font_color": "red"}, "800"), "950"],
    "footnote": ["80", ({SCRIPT: 1}, "1")],
    "footnote to ten": ["10", ({SCRIPT: 1}, "2")],
    "subscript": ["80", ({SCRIPT: 2}, "1")],
    "two lines": "80\n950",
    "thousands": (900_000, "0,"),
    "below": (5, '"<"0'),
    "blanked": (5, ";;;"),
    "percentage": (0.9, "0%"),
    "date": (date(2026, 5, 1), "d.m"),
    "error": None,
    "hidden": 5,
}


def formatted_workbook():
    def table(book, name, cells):
        sheet = book.add_worksheet(name)
        sheet.merge_range("A1:A2", "id")
        sheet.merge_range("B1:C1", "Failure rates (FIT)")
        sheet.write_rich_string("B2", "λ", book.add_format({SCRIPT: 2}), "DU", book.add_format({SCRIPT: 1}), "1")
        sheet.write("C2", "λSU")
        for row, (key, cell) in enumerate(cells.items(), 2):
            sheet.write(row, 0, key)
            if isinstance(cell, list):
                runs = ([run] if isinstance(run, str) else [book.add_format(run[0]), run[1]] for run in cell)
                sheet.write_rich_string(row, 1, *(part for run in runs for part in run))
            elif key == "struck cell":
                sheet.write(row, 1, 800, book.add_format({STRIKE: 1}))
            elif key == "error":
                sheet.write_formula(row, 1, "=1/0", None, "#DIV/0!")
            else:
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                sheet.write(row, 1, value, book.add_format({"num_format": code} if code else {"text_wrap": 1}))
            sheet.set_row(row, options={"hidden": key == "hidden"})
        return sheet

    def more(book, first):
        table(book, "Good", GOOD).write_comment("B3", "Was 70")
        table(book, "Bad", BAD).hide()
        orders = book.add_worksheet("Orders")
        orders.write_row(0, 0, ["Notification", "Typ", "Equipment", "Malfunct. start", "Start Malfn (T)"])
        orders.write_row(1, 0, [451, "M2", 4711])
        orders.write(1, 3, date(2026, 3, 2), book.add_format({"num_format": "dd.mm.yyyy"}))
        orders.write(1, 4, time(8, 30), book.add_format({"num_format": "hh:mm:ss"}))

    at = (datetime(2026, 3, 2, 8, 30), "dd/mm/yyyy hh:mm")
    tags = [(101, '"XV-"000'), (7, '"PT-"000"A"'), ("101A", '"XV-"@'), (101, '0"-XV"'), (42, "0000"), (1234, "00\\-00")]
    return workbook([["id", "type", "tag", "at"], *([n, "demand", tag, at] for n, tag in enumerate(tags))], more)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "formatted.xlsx")).write_bytes(formatted_workbook())
        for ending in ("xls", "ods"):
            profile = f"-env:UserInstallation=file://{folder}/profile"
            subprocess.run(
                ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", CASES, source], check=True
            )
