import pytest

from sifproof.verification import verify
from sifproof_service.imports import template
from tests.imports.files import REACTOR, SAMPLES, devices, faults, sifs, workbook

HEADER = "sif;mission_time;sif_mttr;TI;subsystem;voting;beta;channel;tag;lambda_du (FIT)\n"
COMMON = {"tag": "S", "mission_time": "10 y", "mttr": "8 h"}


def element(rate, **more):
    return {"lambda_du": f"{rate} FIT", "proof_test": {"interval": "1 y"}, **more}


@pytest.mark.parametrize("name", ["sifs.csv", "sifs.xlsx"])
def test_the_samples_are_the_example_document(name):
    assert sifs((SAMPLES / name).read_bytes()) == [REACTOR]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_the_templates_import(format):
    (sif,) = sifs(template("sifs", format))
    assert verify(sif)["verdict"]["status"] == "pass"
    assert len(devices(template("devices", format))) == 2


@pytest.mark.parametrize(
    ("rows", "subsystem"),
    [
        ("S;10 y;8 h;1 y;V;;;;X;5", element(5, tag="X")),
        ("S;10 y;8 h;1 y;V;2oo3;2%;;;5", {"voting": "2oo3", "beta": "2%", "each": element(5)}),
        (
            "S;10 y;8 h;1 y;V;1oo2;2%;;;5\n;;;1 y;;;;;;6",
            {"voting": "1oo2", "beta": "2%", "members": [element(5), element(6)]},
        ),
        (
            "S;10 y;8 h;;;;;;;\nS;;;;V;1oo2;2%;;;\nS;10 y;;1 y;V;1oo2;;A;;5\n;;;1 y;;;;B;;6\n;;;1 y;;;;A;;7",
            {
                "voting": "1oo2",
                "beta": "2%",
                "members": [
                    {"name": "A", "voting": "series", "members": [element(5), element(7)]},
                    element(6, name="B"),
                ],
            },
        ),
    ],
)
def test_rows_as_people_type_them(rows, subsystem):
    assert sifs(HEADER + rows) == [{**COMMON, "subsystems": [{"name": "V", **subsystem}]}]


@pytest.mark.parametrize(
    ("rows", "place", "cause"),
    [
        ("S;10 y;8 h;1 y;V;1oo2;;;;5", "G2", "Required"),
        ("S;10 y;8 h;1 y;V;;;;;5\nS;;;1 y;W;;;;;-5", "J3", "0 or more"),
        ("S;10 y;8 h;1 y;V;;;;;5\nS;;;;W;;;;;5", "D3", "`proof_test_interval`"),
        ("S;10 y;8 h;1 y;V;;;;;5\nS;15 y;;1 y;W;;;;;5", "B3", "row 2"),
        ("S;10 y;8 h;1 y;V;;;;;5\nS;;;1 y;;;;;;5", "F2", "needs a `voting`"),
        ("S;10 y;8 h;1 y;V;2oo3;2%;;;5\nS;;;1 y;V;;;;;5", "F2", "needs 3 members"),
        ("S;10 y;8 h;1 y;V;1oo2;2%;;X;5", "I2", "copy the tag"),
        ("S;10 y;8 h;1 y;V;1oo2;2%;A;;5\nS;;;1 y;V;;;;;5", "H3", "every row"),
        ("S;10 y;8 h;1 y;V;1oo2;2%;A;;5\nS;;;1 y;V;;;a;;5", "H3", "nearly"),
        ("S;10 y;8 h;1 y;V;1oo2;2%;;;5\nS;;;1 y;V.;;;;;5", "E3", "nearly"),
        ("S 1;10 y;8 h;1 y;V;;;;;5\ns-1;10 y;8 h;1 y;W;;;;;5", "A3", "nearly"),
        (";10 y;8 h;1 y;V;;;;;5", "A2", "Required"),
        ("S;10 y;8 h;1 y;V;;;;;5\nTotal", "A3", "no row with a subsystem"),
    ],
)
def test_faults_are_shown_at_their_cells(rows, place, cause):
    assert cause in faults(sifs, HEADER + rows)[place]


def test_one_time_unit_is_not_stretched_over_intervals_and_repairs():
    rows = HEADER + "S;10;8;1;V;;;;;5"
    assert list(faults(sifs, rows, time_unit="y")) == ["C2"]
    assert list(faults(sifs, rows, time_unit="h")) == ["B2", "D2"]


def test_devices_come_from_the_register():
    rows = "sif,mission_time,mttr,test interval (months),subsystem,device\nS,10 y,8 h,6,V,valve"
    (sif,) = sifs(rows, {"valve": {"lambda_du": 1e-6}})
    assert sif["subsystems"] == [
        {"name": "V", "device": "valve", "mttr": "8 h", "proof_test": {"interval": "6 months"}}
    ]
    assert "Unknown device" in faults(sifs, rows)["F2"]


def test_only_a_whole_sif_is_skipped():
    def hiding(row):
        rows = [
            ["sif", "mission_time", "subsystem", "pfd"],
            *([tag, "1 y", name, 0.01] for tag, name in ("SV", "SW", "TV")),
        ]
        return workbook(rows, lambda book, sheet: sheet.set_row(row, options={"hidden": True}))

    assert [sif["tag"] for sif in sifs(hiding(3), hidden_rows="skip")] == ["S"]
    assert "whole SIF" in faults(sifs, hiding(2), hidden_rows="skip")["A3"]
