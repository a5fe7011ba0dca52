"""CSV as people save it, read through the table of devices."""

import pytest

from sifproof.document.quantities import per_hour
from sifproof_service.imports import Options
from tests.imports.files import devices, faults

PLAIN = "id,description,lambda_du (FIT),type\nV1,Kugelhahn für Öl,90.5,A\n"
VALVE = {"V1": {"description": "Kugelhahn für Öl", "lambda_du": "90.5 FIT", "type": "A"}}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert devices(PLAIN.encode(encoding)) == VALVE


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|").replace("\n", "\r"),
        "sep=;\r\n" + PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("90.5", '"90,5"'),
        "Failure data, unit 3; 2026\n\n" + PLAIN.replace("\n", "\n,,,\n\n"),
        PLAIN + PLAIN.upper().splitlines()[0] + "\n" + PLAIN.splitlines()[1],
        " Device ID , DESCRIPTION,λDU [fit],Type (A/B)\nV1 , Kugelhahn für Öl,9.05E+01,type a\n# checked\n",
        "id,description,Lambda DU in FIT,type,type,Remarks,\nV1,Kugelhahn für Öl,90.5,A,A,ask the vendor,\n",
        "id,description,lambda_du,type\n,,[FIT],-\nV1,Kugelhahn für Öl,90.5,A\n",
        PLAIN.replace(" (FIT)", "（FIT）"),
        PLAIN.replace(" (FIT)", "").replace("90.5", "90.5 FIT"),
    ],
)
def test_layouts(text):
    assert devices(text) == VALVE


def test_a_code_page_is_taken_only_where_it_leaves_one_reading():
    def described(text, page, **options):
        return devices(f"id;description;pfd\nV1;{text};0,01".encode(page), **options)["V1"]["description"]

    assert described("Przepływ", "cp1250") == "Przepływ"
    for text, page in [("Sèvres", "cp1252"), ("Клапан", "cp1251"), ("Ständer", "cp850"), ("遮断弁", "cp932")]:
        assert "`encoding`" in faults(described, text, page)["row 2"]
        assert described(text, page, encoding=page) == text


@pytest.mark.parametrize(
    ("header", "cell", "options", "rate"),
    [
        ("lambda_du (1/h)", "8,0E-07", {}, 8e-7),
        ("lambda_du/h", "8×10⁻⁷", {}, 8e-7),
        ("lambda_du_fit", "1 234,5", {}, 1.2345e-6),
        ("lambda_du (FIT)", "1.234,5", {}, 1.2345e-6),
        ("λDU (×10⁻⁶/h)", "0,8", {}, 8e-7),
        ("λDU (per 10⁶ h)", "0,8", {}, 8e-7),
        ("λDU per year", "0,876", {}, 1e-4),
        ("lambda_du (/h)", "90 FIT", {}, 9e-8),
        ("lambda_du", "90", {"rate_unit": "fit"}, 9e-8),
        ("lambda_du (/h)", "1e-7", {"rate_unit": "FIT"}, 1e-7),
        ("lambda_du (FIT)", "1.234", {"decimal": "comma"}, 1.234e-6),
        ("lambda_du (FIT)", "1.234", {"decimal": "."}, 1.234e-9),
        ("lambda_du", "1,200 FIT", {"decimal": "comma"}, 1.2e-9),
        ("lambda_du", "1,200 FIT", {"decimal": "point"}, 1.2e-6),
        ("lambda_du", "0", {}, 0),
    ],
)
def test_rates(header, cell, options, rate):
    read = devices(f"id;{header}\nV1;{cell}", **options)["V1"]["lambda_du"]
    assert per_hour(read) == pytest.approx(rate, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("id;lambda_du\nV1;8e-7", "B2", "`rate_unit`"),
        ("id;lambda_du (FIT)\nV1;1.234", "B2", "`decimal`"),
        ("id;lambda_du\nV1;1,234 FIT", "B2", "`decimal`"),
        ("id,lambda_du (FIT)\nV1,1.200", "B2", "`decimal`"),
        ('id,lambda_du (FIT)\nV1,1.234\nV2,"0,5"', "B2", "`decimal`"),
        ("id;lambda_du (FIT)\nV1;8e-7", "B2", "per hour"),
        ("id;lambda_du (/h)\nV1;0,000000", "B2", "rounded"),
        ("id;lambda_du (/h)\nV1;90", "B2", "every hour"),
        ("id;lambda_du (/h)\nV1;n/a", "B2", "not a number"),
        ("id;lambda_du (/h)\nV1;#DIV/0!", "B2", "error"),
        ("id;lambda_du (per 106 h)\nV1;0,8", "B1", "superscript"),
        ("id;lambda_du (E-6)\nV1;0,8", "B1", "no unit of a rate"),
        ("id;lambda_d (FIT);dc (%)\nV1;90;0,99", "C2", "99 %"),
        ("id;pfd;useful_life\nV1;0,01;15", "C2", "`time_unit`"),
        ("id;lambda_du (FIT);λDU (FIT)\nV1;90;80", "C2", "two different values"),
        ("id;lambda_du (FIT);lamda_dd\nV1;90;80", "C1", 'Did you mean "lambda_dd"'),
        ("id;pfd\nV1;0,01\nV1;0,02", "A3", "row 2"),
        ("id,lambda_du (FIT),lambda_dd (FIT)\nV1,90,5,", "row 2", "90,5 may be one number"),
        ("id;pfd\nV1;0,01;B", "C2", "no header"),
        ('id;pfd;description\nV1;0,01;"open\nV2;0,01;x', "row 2", "quotation marks"),
        ("", "", "No header"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "", ".xls"),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, place, cause):
    assert cause in faults(devices, text)[place]


def test_a_point_between_commas_is_the_decimal_mark():
    assert devices("id,lambda_du (FIT)\nV1,1.234") == {"V1": {"lambda_du": "1.2340 FIT"}}


def test_the_unit_of_failure_rates_is_not_lent_to_a_pfh():
    assert "no unit" in faults(devices, "id;pfh\nV1;1e-7", rate_unit="/y")["B2"]
    assert devices("id;pfh\nV1;1e-7", rate_unit="1/h") == {"V1": {"pfh": 1e-7}}


def test_every_bad_row_is_listed_in_order():
    text = "Title\nid;lambda_du;type\nV1;5;A\nV2;5 FIT;C\nV3;5 FIT;A\n;-5 FIT;A"
    assert list(faults(devices, text)) == ["B3", "C4", "A6", "B6"]


def test_columns_are_left_out_on_request():
    text = "id;pfd;Price;#checked;\nV1;0,01;12;yes;x"
    assert devices(text, ignore_columns="price, E") == {"V1": {"pfd": 0.01}}


def test_every_bad_option_is_named():
    bad = {
        "encoding": "hex",
        "separator": ":",
        "decimal": "dot?",
        "date_order": "ydm",
        "time_zone": "../UTC",
        "rate_unit": "h",
        "time_unit": "m",
        "hidden_rows": "yes",
    }
    assert faults(Options, **bad).keys() == bad.keys()
