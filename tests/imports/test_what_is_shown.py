"""A cell is what a person sees in it, in every format."""

import random
import re
from contextlib import suppress

import pytest

from sifproof import limits
from sifproof.document.quantities import per_hour
from sifproof.errors import InvalidInput
from tests.imports.files import case, devices, faults, repacked, workbook
from tests.imports.formatted import BAD, formatted_workbook
from tests.imports.test_records import records

HEAD = "<table><tr><th>id<th>&lambda;<sub>DU</sub> (FIT)"


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def book(request):
    return formatted_workbook() if request.param == "xlsx" else case(f"formatted.{request.param}")


def test_rates_as_they_are_shown(book):
    rates = {name: per_hour(device["lambda_du"]) for name, device in devices(book, sheet="Good").items()}
    expected = {"plain": 80.25e-9, "unit": 2 / 8760, "grouped": 1.2e-6, "tiny": 2.55e-8, "power": 2e-7}
    assert rates == pytest.approx(expected | {"bold unit": 8e-8}, rel=1e-12, abs=0)


def test_cells_that_show_no_one_rate(book):
    refused = {place.removeprefix("B").removeprefix("row ") for place in faults(devices, book, sheet="Bad")}
    assert [name for row, name in enumerate(BAD, 3) if str(row) not in refused] == []


def test_tags_and_times_as_they_are_shown(book):
    read = records(book, time_zone="UTC").values()
    assert [record["tag"] for record in read] == ["XV-101", "PT-007A", "XV-101A", "101-XV", "0042", "12-34"]
    assert {record["at"] for record in read} == {"2026-03-02T08:30:00Z"}
    assert records(book, "sap_list", time_zone="UTC")["sap:451"]["at"] == "2026-03-02T08:30:00Z"


def test_the_cases():
    for name in ("devices-inline-with-v.xlsx", "devices-empty-style.xlsx"):
        assert devices(case(name)) == {"valve": {"lambda_du": "80 FIT"}}
    assert "struck" in faults(devices, case("devices-strikethrough.xlsx"))["B2"]
    assert devices(case("devices-merged-header.xlsx"))["valve"]["lambda_du"] == "800 FIT"
    assert records(case("records-tag-format.xlsx"))["r1"]["tag"] == "XV-101"


@pytest.mark.parametrize("text", ["80¹", "80①", "80₁", "2×10⁻⁷¹ /h", "80*"])
def test_typed_footnote_marks(text):
    assert list(faults(devices, f"id;λDU (FIT)\nV;{text}")) == ["B2"]
    assert "footnote" in faults(records, "id;type;tag;at\n1;demand;XV-101¹;2026-03-02")["C2"]


def test_a_description_may_have_formats():
    def write(book, sheet):
        sheet.write_rich_string("C2", "Area 5 m", book.add_format({"font_script": 1}), "2")

    assert devices(workbook([["id", "pfd", "description"], ["V", 0.1]], write))["V"]["description"] == "Area 5 m²"


@pytest.mark.parametrize(
    "page",
    [
        f"{HEAD}<tr><td> V <td><span>8</span>0&nbsp;</table>",
        f"<!DOCTYPE html><table><tr><td>Menu<td>{HEAD}<tr><td>V<td>80<script>1</script></table></table>",
        f'{HEAD}<tr><td>V<td><span style="display: none">9</span>80</table>',
        "<table><tr><th rowspan=2>id<th colspan=2>Rates in FIT<tr><th>λDU<th>λSU<tr><td>V<td>80<td></table>",
        "MIME-Version: 1.0\nContent-Type: multipart/related; boundary=b\n\n--b\n"
        "Content-Type: text/html; charset=utf-8\n"
        f"Content-Transfer-Encoding: quoted-printable\n\n{HEAD}<tr><td class=3Dx>V<td>8=\n0</table>\n--b--\n",
    ],
)
def test_web_pages(page):
    assert devices(page) == {"V": {"lambda_du": "80 FIT"}}


@pytest.mark.parametrize(
    "cell", ["<td><s>800</s>950", "<td>80<sup>1</sup>", "<td><b>800</b>950", "<td>80<br>950", "<td class=old>80"]
)
def test_web_cells_that_show_no_one_rate(cell):
    page = f"<style>.old {{text-decoration: line-through}}</style>{HEAD}<tr><td>V{cell}</table>"
    assert list(faults(devices, page)) == ["B2"]


def test_files_that_are_not_all_there():
    assert "cut short" in faults(devices, f"{HEAD}<tr><td>V<td>8")[""]
    assert "no table" in faults(devices, "<html><body>Sign in</body></html>")[""]
    for name in ("formatted.xls", "formatted.ods"):
        assert "damaged" in faults(devices, case(name)[:3000])[""]


def test_a_repeated_row_counts_towards_the_limit(monkeypatch):
    def repeat(xml):
        return xml.replace(b"<table:table-row ", b'<table:table-row table:number-rows-repeated="999999999" ', 1)

    monkeypatch.setenv(limits.SPREADSHEET_ROWS.setting, "100")
    assert (
        limits.SPREADSHEET_ROWS.setting in faults(devices, repacked(case("formatted.ods"), repeat, "content.xml"))[""]
    )


@pytest.mark.parametrize("count", [15, pytest.param(200, marks=pytest.mark.slow)])
def test_damage_gives_a_reading_or_a_refusal(count):
    chance = random.Random(61511)
    words = [b"", b"-1", b"0", b"99999", b"x", b"time", b"date", b"percentage", b"<", b"<![", b"<table>", b"</td>"]

    def with_other_bytes(data):
        start = chance.randrange(len(data))
        return data[:start] + chance.choice([*words, chance.randbytes(2)]).ljust(2) + data[start + 2 :]

    def with_another_value(xml):
        values = [found.span() for found in re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', xml)]
        start, end = chance.choice(values[len(values) // 2 :])
        return xml[:start] + chance.choice(words) + xml[end:]

    read = 0
    for _ in range(count):
        for data, sheet in (
            (with_other_bytes(case("formatted.xls")), "Good"),
            (repacked(case("formatted.ods"), with_another_value, "content.xml"), "Good"),
            (with_other_bytes(f"{HEAD}<tr><td rowspan=2>V<td><b>80</b></table>".encode()), None),
        ):
            with suppress(InvalidInput):
                read += bool(devices(data, sheet=sheet))
    assert 0 < read < 3 * count
