"""Rows of a workbook.

The XML is read here because the fast libraries hide what decides a safety figure: they give a percentage, an error and
a formula that was never calculated as 0.05, "" and "", and they fill in the whole rectangle around a far-off cell.
"""

import posixpath
import re
from functools import lru_cache

from sifproof import limits
from sifproof.errors import refusal
from sifproof_service.imports.formats.number_formats import BUILT_IN_FORMATS, cell_format, epoch_of
from sifproof_service.imports.formats.packages import Package
from sifproof_service.imports.formats.sheets import Sheet, chosen_sheets, merged_rows
from sifproof_service.imports.formats.xlsx_cells import Attributes, SharedStrings, SheetCells, Style, is_on, local_name

_VALUE = re.compile(rb"[<:][vt](?: [^<>]*)?>[^<\s]")
_STRUCTURE = {
    "Relationship",
    "sheet",
    "workbookPr",
    "calcPr",
    "numFmts",
    "numFmt",
    "cellStyleXfs",
    "cellXfs",
    "dxfs",
    "xf",
    "fonts",
    "font",
    "strike",
}


def read_xlsx(package: Package, wanted: str | None) -> list[Sheet]:
    """The rows of the workbook's sheet named `wanted`, or of all visible sheets if that is None."""
    return _Workbook(package).sheets(wanted)


class _Workbook:
    def __init__(self, package: Package) -> None:
        self.chunks, self.parse = package.chunks, package.parse
        path = dict(self.relations("").values())["officeDocument"]
        if path.endswith(".bin"):
            raise refusal("", "The file is an .xlsb workbook. Save it as xlsx or CSV.")
        self.parts = self.relations(path)
        self.contents = self.elements(path)

    def elements(self, path: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []

        def start(name: str, attributes: Attributes) -> None:
            if local_name(name) in _STRUCTURE:
                found.append((local_name(name), {local_name(key): value for key, value in attributes.items()}))

        self.parse(path, start)
        return found

    def relations(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that this one refers to, by id."""
        folder, name = posixpath.split(path)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link["Target"]))[1:],
            )
            for _, link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def paths(self, kind: str) -> list[str]:
        return [path for its_kind, path in self.parts.values() if its_kind == kind][:1]

    def sheets(self, wanted: str | None) -> list[Sheet]:
        listed = [sheet for tag, sheet in self.contents if tag == "sheet" and self.parts[sheet["id"]][0] == "worksheet"]
        visible_by_name = [(sheet["name"], sheet.get("state", "visible") == "visible") for sheet in listed]
        chosen = [listed[index] for index in chosen_sheets(visible_by_name, wanted)]
        names_by_path = {self.parts[sheet["id"]][1].lower(): sheet["name"] for sheet in chosen}
        for path in names_by_path:
            self.count_rows(path)
        strings = SharedStrings()
        for path in self.paths("sharedStrings"):
            self.parse(path, strings.start, strings)
        styles = self.styles()
        # Libraries that write formulas without calculating them store 0, and ask the spreadsheet to do it on loading.
        uncalculated = any(about.get("fullCalcOnLoad") in ("1", "true") for _, about in self.contents)
        sheets = []
        for path, name in names_by_path.items():
            cells = SheetCells(strings.found, styles, uncalculated)
            self.parse(path, cells.start, cells)
            sheets.append(Sheet(name, merged_rows(cells.rows, cells.merges)))
        return sheets

    def count_rows(self, path: str) -> None:
        """Refuse a long sheet before the slow work of parsing it. Rows without a value do not count."""
        count = 0
        for chunk in self.chunks(path):
            count += sum(1 for row in chunk.split(b"row>")[1:] if _VALUE.search(row))  # the first may be counted
            limits.SPREADSHEET_ROWS.check(count)

    def styles(self) -> list[Style]:
        """The cell styles, by their number."""
        epoch = epoch_of(any(about.get("date1904") in ("1", "true") for _, about in self.contents))
        format_of = lru_cache(maxsize=None)(lambda code: cell_format(code, epoch))
        codes, styles, section = dict(BUILT_IN_FORMATS), [], ""
        fonts, struck = 0, set()
        for path in self.paths("styles"):
            for tag, about in self.elements(path):
                if tag == "numFmt" and section == "numFmts":
                    codes[about["numFmtId"]] = about["formatCode"]
                elif tag == "font" and section == "fonts":
                    fonts += 1
                elif tag == "strike" and section == "fonts" and is_on(about):
                    struck.add(str(fonts - 1))
                elif tag == "xf" and section == "cellXfs":
                    code = codes.get(about.get("numFmtId", ""), "")
                    styles.append(Style(format_of(code), about.get("fontId") in struck))
                elif tag not in ("numFmt", "font", "strike", "xf"):
                    section = tag
        return styles or [Style(format_of(""))]
