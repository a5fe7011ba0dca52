"""Rows of an Excel 97-2003 workbook. xlrd gives the formats, errors and hidden rows that decide what a cell says."""

import io
from collections.abc import Iterator
from functools import cache
from typing import Any

import xlrd  # type: ignore[import-untyped]

from sifproof.errors import InvalidInput, refusal
from sifproof_service.imports.formats.cells import Cell, Row, Unreadable, text_of
from sifproof_service.imports.formats.number_formats import BUILT_IN_FORMATS, cell_format, epoch_of
from sifproof_service.imports.formats.sheets import (
    STRUCK,
    Area,
    Run,
    Sheet,
    cell_of_runs,
    chosen_sheets,
    merged_rows,
    put,
)
from sifproof_service.imports.formats.xlsx_cells import Style

_SUPERSCRIPT = 1


def read_xls(data: bytes, wanted: str | None) -> list[Sheet]:
    try:
        _refuse_endless_chains(data)
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        sheets = book.sheets()
        chosen = chosen_sheets([(sheet.name, not sheet.visibility) for sheet in sheets], wanted)
        return [Sheet(sheets[index].name, _rows(book, sheets[index])) for index in chosen]
    except InvalidInput:
        raise
    except Exception:  # xlrd meets damage with errors of any kind
        detail = "The file is a damaged .xls workbook, or one with a password. Save it as plain xlsx or CSV."
        raise refusal("", detail) from None


def _refuse_endless_chains(data: bytes) -> None:
    """xlrd would follow a damaged chain of short sectors round and round."""
    container = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    for stream in container.dirlist:
        if stream.name.lower() in ("workbook", "book") and stream.tot_size < container.min_size_std_stream:
            sector, seen = stream.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError(sector)
                seen.add(sector)
                sector = container.SSAT[sector]


def _rows(book: Any, sheet: Any) -> list[Row]:
    @cache
    def style(index: int) -> Style:
        about = book.xf_list[index]
        stated = book.format_map.get(about.format_key)
        code = BUILT_IN_FORMATS.get(str(about.format_key)) or (stated and stated.format_str) or ""
        return Style(cell_format(code, epoch_of(book.datemode)), bool(book.font_list[about.font_index].struck_out))

    def value(cell: Any, changes: list[tuple[int, int]]) -> Cell:
        if cell.ctype == xlrd.XL_CELL_TEXT:
            fonts = [(0, book.xf_list[cell.xf_index].font_index), *changes]
            return style(cell.xf_index).shown(cell_of_runs(_runs(book, cell.value, fonts)))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(f"The cell holds the error {xlrd.error_text_from_code[cell.value]}. Mend its formula.")
        if style(cell.xf_index).struck:
            return STRUCK
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return style(cell.xf_index).format.number(text_of(cell.value))

    rows: dict[int, Row] = {}
    for index in range(sheet.nrows):
        row = Row(index + 1, {}, index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden))
        for column, cell in enumerate(sheet.row(index)):
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                put(rows, row, column, value(cell, sheet.rich_text_runlist_map.get((index, column), [])))
    return merged_rows(rows, (Area(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells))


def _runs(book: Any, text: str, fonts: list[tuple[int, int]]) -> Iterator[Run]:
    """The text's runs. `fonts` has the offset at which each font takes over."""
    for (start, index), (end, _) in zip(fonts, [*fonts[1:], (len(text), 0)], strict=True):
        font = book.font_list[index]
        look = (font.name, font.height, font.weight, font.italic, font.underlined, font.colour_index, font.escapement)
        yield Run(text[start:end], look, bool(font.struck_out), font.escapement == _SUPERSCRIPT)
