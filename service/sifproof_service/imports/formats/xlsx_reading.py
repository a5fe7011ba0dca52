"""Rows of a workbook.

The XML is read here because the fast libraries hide what decides a safety figure: they give a percentage, an error and
a formula that was never calculated as 0.05, "" and "", and they fill in the whole rectangle around a far-off cell.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple
from xml.parsers import expat

from sifproof import limits
from sifproof.errors import InvalidInput, refusal
from sifproof_service.imports.formats.cells import Cell, Row
from sifproof_service.imports.formats.number_formats import BUILT_IN_FORMATS, number_reader
from sifproof_service.imports.formats.xlsx_cells import Attributes, SharedStrings, SheetCells, TextParser, local_name

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    expat.ExpatError,
    EOFError,
    LookupError,
    RuntimeError,
    ValueError,
    OverflowError,
)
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
}


class Sheet(NamedTuple):
    name: str
    rows: list[Row]


def read_xlsx(data: bytes, wanted: str | None) -> list[Sheet]:
    """The rows of the workbook's sheet named `wanted`, or of all visible sheets if that is None."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _Workbook(archive).sheets(wanted)
    except InvalidInput:
        raise
    except _DAMAGE:
        raise refusal("", "The file is damaged, or is no xlsx workbook. Save it again as xlsx or CSV.") from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        # zipfile gives no more than a member's declared size, so a false size gains nothing.
        limits.UNPACKED_BYTES.check(sum(member.file_size for member in archive.infolist()))
        self.archive = archive
        self.members = {member.filename.replace("\\", "/").lower(): member for member in archive.infolist()}
        path = dict(self.relations("").values())["officeDocument"]
        self.parts = self.relations(path)
        self.contents = self.elements(path)

    def chunks(self, path: str) -> Iterator[bytes]:
        member = self.members[path.lower()]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without bound
            raise ValueError(path)
        with self.archive.open(member) as file:
            while chunk := file.read(1 << 20):
                yield chunk

    def parse(self, path: str, start: Callable[[str, Attributes], None], cells: TextParser | None = None) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = start
        if cells:
            parser.EndElementHandler, parser.CharacterDataHandler = cells.end, cells.characters
        for chunk in self.chunks(path):
            parser.Parse(chunk)
        parser.Parse(b"", True)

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
        if wanted:
            chosen = [sheet for sheet in listed if sheet["name"].strip().casefold() == wanted.strip().casefold()]
        else:
            chosen = [sheet for sheet in listed if sheet.get("state", "visible") == "visible"]
        if not chosen:
            names = ", ".join(sheet["name"] for sheet in listed)
            raise refusal("sheet", f"The option `sheet` must name one of the workbook's sheets: {names}.")
        names_by_path = {self.parts[sheet["id"]][1].lower(): sheet["name"] for sheet in chosen}
        for path in names_by_path:
            self.count_rows(path)
        strings = SharedStrings()
        for path in self.paths("sharedStrings"):
            self.parse(path, strings.start, strings)
        readers = self.number_readers()
        # Libraries that write formulas without calculating them store 0, and ask the spreadsheet to do it on loading.
        uncalculated = any(about.get("fullCalcOnLoad") in ("1", "true") for _, about in self.contents)
        sheets = []
        for path, name in names_by_path.items():
            cells = SheetCells(strings.found, readers, uncalculated)
            self.parse(path, cells.start, cells)
            sheets.append(Sheet(name, cells.merged_rows()))
        return sheets

    def count_rows(self, path: str) -> None:
        """Refuse a long sheet before the slow work of parsing it."""
        count = 0
        for chunk in self.chunks(path):
            count += chunk.count(b"<row") or chunk.count(b":row") // 2  # the second with a namespace prefix
            limits.SPREADSHEET_ROWS.check(count)

    def number_readers(self) -> list[Callable[[str], Cell]]:
        """For each cell style, by its number, the function that reads a cell's stored digits."""
        from_1904 = any(about.get("date1904") in ("1", "true") for _, about in self.contents)
        epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        reader_of = lru_cache(maxsize=None)(lambda code: number_reader(code, epoch))
        codes, readers, section = dict(BUILT_IN_FORMATS), [], ""
        for path in self.paths("styles"):
            for tag, about in self.elements(path):
                if tag == "numFmt" and section == "numFmts":
                    codes[about["numFmtId"]] = about["formatCode"]
                elif tag == "xf" and section == "cellXfs":
                    readers.append(reader_of(codes.get(about.get("numFmtId", ""), "")))
                elif tag not in ("numFmt", "xf"):
                    section = tag
        return readers or [reader_of("")]


def _refuse_doctype(*declaration: object) -> None:
    raise ValueError("No workbook declares entities.")
