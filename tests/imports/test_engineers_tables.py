"""Certificates, SIFs side by side, and tables under a profile's headers."""

from decimal import Decimal

import pytest

from sifproof_service.imports import BUILT_IN_PROFILES, JsonPage, Options, Rows, check_profile, read_devices, read_sifs
from tests.imports.files import case, devices, faults, sifs, workbook

WIDE = case("sif-one-row-per-sif.csv").decode()
CERTIFICATE = case("devices-certificate.csv").decode()


def test_a_certificate():
    rates = {"lambda_sd": "0 FIT", "lambda_su": "84 FIT", "lambda_dd": "258 FIT", "lambda_du": "32 FIT"}
    about = {"manufacturer": "Acme", "model": "PT-9", "type": "B", "systematic_capability": 3}
    assert devices(CERTIFICATE) == devices(CERTIFICATE.replace("91 %", "91.4 %")) == {"Acme PT-9": about | rates}


@pytest.mark.parametrize("slip", [("91 %", "95 %"), ("91 %", "90.5 %"), (",32,", ",3,"), (",84,", ",840,")])
def test_an_sff_that_the_rates_do_not_give(slip):
    assert "the rates give" in faults(devices, CERTIFICATE.replace(*slip))["I2"]


def test_safe_failures_as_one_rate():
    reading = read_devices(case("devices-lambda-s.csv"), Options())
    assert reading.entries[0].document == {"lambda_du": 2.55e-8, "lambda_dd": 0, "lambda_su": 0}
    assert "λSU" in reading.notes[0]
    both = "id;λDU (FIT);λS (FIT);λSD (FIT);λSU (FIT)\nV;10;50;20;30"
    assert devices(both)["V"] == {"lambda_du": "10 FIT", "lambda_sd": "20 FIT", "lambda_su": "30 FIT"}
    assert "sum" in faults(devices, both.replace("50", "90"))["C2"]


def test_messages_in_the_sheets_terms():
    assert "which failures are dangerous" in faults(devices, case("devices-mtbf.csv"))["B1"]
    results = faults(sifs, case("sif-result-columns.csv"))
    assert "Is it the target?" in results["H1"] and "`ignore_columns`: I" in results["I1"]
    engineers = case("sif-engineer-headers.csv").decode()
    assert "LT-201A; LT-201B" in faults(sifs, engineers)["C2"]
    assert sifs(engineers.replace("LT-201", "LT-201A; LT-201B"))[0]["subsystems"][0]["tags"] == ["LT-201A", "LT-201B"]


def test_one_row_for_each_sif():
    (sif,) = sifs(WIDE)
    sensor = {"voting": "1oo2", "beta": "5 %", "tags": ["LT-201A", "LT-201B"], "each": {"lambda_du": "150 FIT"}}
    valve = {"voting": "1oo1", "members": [{"tag": "XV-201", "lambda_du": "900 FIT"}]}
    assert sif == {
        "tag": "SIF-201",
        "description": "Separator high level",
        "target": {"sil": 2},
        "proof_test": {"interval": "12 months"},
        "mission_time": "15 y",
        "mttr": 8,
        "subsystems": [
            {"name": "Sensor", "role": "sensor", **sensor},
            {"name": "Logic solver", "role": "logic", "lambda_du": "10 FIT"},
            {"name": "Final element", "role": "final_element", **valve},
        ],
    }


@pytest.mark.parametrize(
    ("slip", "place"),
    [
        ((",900,", ",-900,"), "N2"),
        ((",900,", ",,"), "N2"),
        ((",150,5,", ",150,,"), "J2"),
        ((",5,10,", ",5,,"), "K2"),
        (("XV-201,1oo1", "XV-201A; XV-201B,"), "L2"),
        (("900,", "900,\n" + WIDE.splitlines()[1]), "A3"),
    ],
)
def test_faults_side_by_side_are_shown_at_their_cells(slip, place):
    assert list(faults(sifs, WIDE.replace(*slip))) == [place]


def test_the_order_of_columns_changes_nothing():
    assert sifs("\n".join(",".join(reversed(line.split(","))) for line in WIDE.splitlines())) == sifs(WIDE)


def test_a_row_of_units_may_repeat_the_headers():
    assert devices("id;λDU (FIT)\n;FIT\nV;80") == {"V": {"lambda_du": "80 FIT"}}
    assert "B2" in faults(devices, "id;λDU (FIT)\n;/h\nV;80")


def test_subsystems_named_above_their_columns():
    def merge(book, sheet):
        for cells, text in {
            "A1:A2": "SIF",
            "B1:B2": "Mission time",
            "C1:D1": "Sensor",
            "E1:F1": "Final element",
        }.items():
            sheet.merge_range(cells, text)

    rows = [[], [None, None, "Tag", "PFD", "Tag", "PFD"], ["S", "10 y", "PT-1", 0.001, "XV-1", 0.002]]
    (sif,) = sifs(workbook(rows, merge))
    assert [(part["tag"], part["pfd"]) for part in sif["subsystems"]] == [("PT-1", 0.001), ("XV-1", 0.002)]


def test_a_profile_for_tables():
    columns = {"id": ["Teil"], "lambda_du (FIT)": ["Gefährlich"], "lambda_su": ["Sicher"]}
    profile = {"columns": columns, "options": {"decimal": "comma", "ignore_columns": "Preis"}}
    text = "Teil;Gefährlich;Preis\nV;1,200;9".encode()
    reading = read_devices(text, Options(), profile)
    assert reading.entries[0].document == {"lambda_du": "1.2 FIT"} and '"lambda_su"' in reading.notes[0]
    assert read_devices(text, Options(decimal="point"), profile).entries[0].document == {"lambda_du": "1200 FIT"}
    renamed = WIDE.replace("SIF Tag", "Loop").replace("Sensor λDU (FIT)", "In").encode()
    profile = {"columns": {"sif": ["Loop"], "sensor_lambda_du (FIT)": ["In"]}}
    assert [entry.document for entry in read_sifs(renamed, Options(), lambda ids: {}, profile)] == sifs(WIDE)


def test_profiles_that_do_not_serve():
    assert "lambda_du" in faults(read_devices, b"", Options(), {"columns": {"lamda_du": ["x"]}})["profile"]
    assert "records" in faults(read_devices, b"", Options(), BUILT_IN_PROFILES["maximo"])["profile"]
    assert list(faults(check_profile, {"options": {"time_zone": "Mars"}})) == ["/options/time_zone"]
    assert list(faults(check_profile, {"system": "x"})) == ["/fields", "/rules"]


def test_rows_that_are_no_file():
    query = Rows(["id", "lambda_du (FIT)", "type"], iter([("V", Decimal("80.0"), None)]))
    page = JsonPage({"d": {"results": [{"__metadata": {}, "id": "V", "lambda_du": "80 FIT"}]}})
    for source in (query, page):
        assert [(one.id, one.document) for one in read_devices(source, Options())] == [("V", {"lambda_du": "80 FIT"})]
    assert "finite" in faults(read_devices, Rows(["id", "pfd"], [("V", float("nan"))]), Options())["B2"]
    (sif,) = read_sifs(
        Rows(["sif", "mission_time", "subsystem", "pfd"], [("S", "1 y", "V", 0.01)]), Options(), lambda ids: {}
    )
    assert sif.document["subsystems"] == [{"name": "V", "pfd": 0.01}]
