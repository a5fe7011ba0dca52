"""Small files for the tests of imports."""

import io
import json
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from sifproof.bundled import EXAMPLES
from sifproof.errors import InvalidInput
from sifproof_service.imports import Options, read_devices, read_sifs

SAMPLES = EXAMPLES / "imports"
# Made-up files, each of a kind that release 1.0.0 misread or refused.
CASES = Path(__file__).with_name("cases")
REACTOR = json.loads((EXAMPLES / "reactor-pressure.json").read_bytes())


def as_bytes(file):
    return file.encode() if isinstance(file, str) else file


def devices(file, **options):
    return {entry.id: entry.document for entry in read_devices(as_bytes(file), Options(**options))}


def sifs(file, register=None, **options):
    return [entry.document for entry in read_sifs(as_bytes(file), Options(**options), lambda ids: register or {})]


def faults(read, *arguments, **options):
    with pytest.raises(InvalidInput) as refusal:
        read(*arguments, **options)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


def workbook(rows, then=None, **settings):
    """A cell is a value, or a value and its number format. `then` gets the book and the sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, **settings}) as book:
        sheet = book.add_worksheet("Data")
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                sheet.write(number, column, value, code and book.add_format({"num_format": code}))
        if then:
            then(book, sheet)
    return file.getvalue()


def repacked(data, change, part="xl/worksheets/sheet1.xml"):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return file.getvalue()


def case(name):
    return (CASES / name).read_bytes()
