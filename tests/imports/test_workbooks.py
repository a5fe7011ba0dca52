import re
import struct
from datetime import date, datetime

import pytest

from sifproof import limits
from sifproof_service.imports import Options, read_records
from tests.imports.files import devices, faults, repacked, workbook

HEADER = ["id", "lambda_d (FIT)", "dc"]
VALVE = {"V1": {"lambda_d": "900 FIT", "dc": 0.9}}
PLAIN = workbook([HEADER, ["V1", 900, 0.9]])


@pytest.mark.parametrize("header", ["dc", "DC (%)"])
@pytest.mark.parametrize(("cell", "dc"), [((0.57, "0%"), "57 %"), ((0.005, 10), "0.5 %"), ((99, '0"%"'), "99 %")])
def test_a_percentage_is_read_as_it_is_shown(header, cell, dc):
    assert devices(workbook([["id", "lambda_d (FIT)", header], ["V1", 900, cell]]))["V1"]["dc"] == dc


def test_number_formats():
    rows = [["id", "lambda_du", "hft"], [(42, "0000"), (1234.5, '#,##0.0 "FIT"'), (1, "0.00_);[Red](0.00)")]]
    assert devices(workbook(rows)) == {"0042": {"lambda_du": "1234.5 FIT", "hft": 1}}


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ((date(2026, 5, 1), "d.m"), "date"),  # what a German Excel makes of 1.5
        ((900_000, "0,"), "another amount"),
        ((0.9, "0%"), "no unit of a rate"),
        ("=800+100", "no stored result"),
        (True, "not a number"),
    ],
)
def test_cells_that_are_no_rate(cell, cause):
    assert cause in faults(devices, workbook([HEADER, ["V1", cell, 0.9]]))["B2"]


def test_formulas():
    def with_result(result):
        return workbook([HEADER, ["V1", 900]], lambda book, sheet: sheet.write_formula("C2", "=9/10", None, result))

    assert devices(with_result(0.9)) == VALVE
    assert "#REF!" in faults(devices, with_result("#REF!"))["C2"]
    uncached = repacked(with_result(0.9), lambda xml: xml.replace(b"<v>0.9</v>", b""))
    assert "no stored result" in faults(devices, uncached)["C2"]
    as_text = repacked(uncached, lambda xml: xml.replace(b'r="C2"', b'r="C2" t="str"'))
    assert "no stored result" in faults(devices, as_text)["C2"]


def test_merged_cells():
    def merged(cells):
        def merge(book, sheet):
            sheet.merge_range("A1:C1", "Failure data")
            sheet.merge_range(cells, 900)

        return workbook([[], HEADER, ["V1", None, 0.9], ["V2", None, 0.9]], merge)

    assert devices(merged("B3:B4")) == {"V1": VALVE["V1"], "V2": VALVE["V1"]}
    assert "merged" in faults(devices, merged("B3:C3"))["C3"]


def test_hidden_rows_need_a_decision():
    data = workbook(
        [HEADER, ["V1", 900, 0.9], ["V2", 900, 0.9]], lambda book, sheet: sheet.set_row(2, options={"hidden": True})
    )
    assert "`hidden_rows`" in faults(devices, data)["row 3"]
    assert list(devices(data, hidden_rows="skip")) == ["V1"]
    assert list(devices(data, hidden_rows="read")) == ["V1", "V2"]


def test_sheets():
    def with_second(rows, hidden=False):
        def add(book, sheet):
            other = book.add_worksheet("Old")
            for number, row in enumerate(rows):
                other.write_row(number, 0, row)
            if hidden:
                other.hide()

        return workbook([HEADER, ["V1", 900, 0.9]], add)

    old = [HEADER, ["V0", 1, 0.5]]
    assert devices(with_second([["Read me"]])) == devices(with_second(old, hidden=True)) == VALVE
    assert "Data, Old" in faults(devices, with_second(old))["sheet"]
    assert list(devices(with_second(old), sheet="old")) == ["V0"]
    assert "Data, Old" in faults(devices, with_second(old), sheet="New")["sheet"]


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates(from_1904):
    times = [(date(2026, 3, 2), 14), (datetime(2026, 7, 2, 8, 30), "dd/mm/yyyy hh:mm")]
    data = workbook([["id", "type", "tag", "at", "until"], [7, "bypass", "XV-1", *times]], date_1904=from_1904)
    record = read_records(data, Options(time_zone="Europe/Warsaw"), None).entries[0].document
    assert (record["id"], record["at"], record["until"]) == ("7", "2026-03-02", "2026-07-02T06:30:00Z")


def test_xml_as_other_programs_write_it():
    def respelled(xml):
        xml = re.sub(rb' r="[A-Z]*[0-9]+"', b"", xml)
        xml = xml.replace(
            b'<c t="s"><v>3</v>', b'<c t="inlineStr"><is><r><t>V</t></r><r><t>1</t></r><rPh><t>x</t></rPh></is>'
        )
        assert b"inlineStr" in xml
        return re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")

    assert devices(repacked(PLAIN, respelled)) == VALVE


def test_a_far_off_cell_is_named():
    data = workbook([HEADER, ["V1", 900, 0.9]], lambda book, sheet: sheet.write("XFD1048576", 1))
    assert "no header" in faults(devices, data)["XFD1048576"]


def test_rows_are_limited(monkeypatch):
    monkeypatch.setenv(limits.SPREADSHEET_ROWS.setting, "2")
    assert devices(PLAIN) == devices('id,lambda_d (FIT),dc\n"V1\n\n",900,0.9\n') == VALVE
    formatted = workbook([HEADER, ["V1", 900, 0.9], *[[(None, "0.0")]] * 5])
    assert devices(formatted) == devices("id,lambda_d (FIT),dc\nV1,900,0.9\n,,\n,,\n\n") == VALVE
    for data in (
        workbook([HEADER, ["V1"], ["V2"]]),
        "id,pfd\nV1\nV2",
        repacked(PLAIN, lambda xml: xml.replace(b"</sheetData>", b"<row><c><v>1</v></c></row></sheetData>")),
    ):
        assert limits.SPREADSHEET_ROWS.setting in faults(devices, data)[""]
    assert limits.SPREADSHEET_ROWS.setting in faults(read_records, b"[{}, {}, {}]", Options(), None)[""]


def test_a_zip_bomb_is_not_unpacked(monkeypatch):
    monkeypatch.setenv(limits.UNPACKED_BYTES.setting, "1000000")
    bomb = repacked(PLAIN, lambda xml: xml + b" " * 2_000_000)
    assert limits.UNPACKED_BYTES.setting in faults(devices, bomb)[""]
    size = re.search(rb"PK\x01\x02.{20}(.{4}).{18}xl/worksheets/sheet1", bomb, re.DOTALL)
    understated = bomb[: size.start(1)] + struct.pack("<I", 5000) + bomb[size.end(1) :]
    assert "damaged" in faults(devices, understated)[""]


def test_entities_are_refused():
    data = repacked(PLAIN, lambda xml: xml.replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "1">]><worksheet', 1))
    assert "damaged" in faults(devices, data)[""]
