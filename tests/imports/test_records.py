import copy
import json

import pytest

from sifproof_service.imports import BUILT_IN_PROFILES, Options, check_profile, read_records, template
from tests.imports.files import SAMPLES, as_bytes, faults


def reading(file, profile=None, **options):
    data = json.dumps(file) if isinstance(file, dict | list) else file
    return read_records(
        as_bytes(data), Options(**options), BUILT_IN_PROFILES[profile] if isinstance(profile, str) else profile
    )


def records(file, profile=None, **options):
    """Without their descriptions."""
    entries = reading(file, profile, **options).entries
    return {
        e.id: {key: value for key, value in e.document.items() if key not in ("id", "description")} for e in entries
    }


def sample(name):
    return (SAMPLES / name).read_bytes()


def failure(tag, at, mode, **more):
    return {"type": "failure", "tag": tag, "at": at, "failure_mode": mode, **more}


def instant(text, **options):
    return records(f"id;type;tag;at\n1;Proof test;X;{text}", **options)["1"]["at"]


def test_our_own_shape():
    listed = json.loads(sample("records.json"))["records"]
    for file in (sample("records.json"), json.dumps(listed).encode("utf-16"), sample("records.csv")):
        assert [entry.document for entry in reading(file).entries] == listed
    assert len(records(template("records", "xlsx"))) == 2


def test_repeats_are_listed_and_contradictions_refused():
    record = {"id": "1", "type": "demand", "tag": "X", "at": "2026-01-01"}
    assert [note.place for note in reading([record, record]).passed_over] == ["/1"]
    bad = {"records": [record, {**record, "tag": "Y"}, {**record, "at": "soon"}, 5]}
    assert list(faults(reading, bad)) == ["/records/1/id", "/records/2/at", "/records/3"]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        *((text, {}, "2026-03-02") for text in ("2026/3/2", "20260302", "02.03.2026", "2 Mar 2026", "02-MAR-26")),
        ("Monday, March 2nd, 2026", {}, "2026-03-02"),
        ("21/07/2026", {}, "2026-07-21"),
        ("7/21/2026", {}, "2026-07-21"),
        ("02/03/2026", {"date_order": "mdy"}, "2026-02-03"),
        ("02.03.26", {"date_order": "dmy"}, "2026-03-02"),
        ("2026-03-02 08:00:00.000+0530", {}, "2026-03-02T02:30:00Z"),
        ("7/21/2026 12:05 AM", {"time_zone": "america/chicago"}, "2026-07-21T05:05:00Z"),
        ("21.07.2026 24:00:00", {"time_zone": "-03:00"}, "2026-07-22T03:00:00Z"),
    ],
)
def test_dates(text, options, expected):
    assert instant(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("02/03/2026", {}, "`date_order`"),
        ("02.03.26", {}, "`date_order`"),
        ("21/07/2026", {"date_order": "mdy"}, "`date_order` mdy"),
        ("2026-03-02 08:00", {}, "`time_zone`"),
        ("2026-10-25 02:30", {"time_zone": "Europe/Warsaw"}, "clocks"),
        ("2026-02-30", {}, "not a date"),
        ("46224", {}, "not a date"),
        ("9999-12-31 24:00", {}, "year"),
    ],
)
def test_dates_in_doubt(text, options, cause):
    assert cause in faults(instant, text, **options)["D2"]


def test_maximo():
    assert records(sample("maximo.json"), "maximo") == {
        "maximo:NORTH/1001": {"type": "proof_test", "tag": "XV-101A", "at": "2026-03-02T09:00:00Z"},
        "maximo:NORTH/1001#failure": failure("XV-101A", "2026-03-02T09:00:00Z", "FTC", detection="proof_test"),
        "maximo:NORTH/1002": failure("XV-101B", "2026-05-18T06:00:00Z", "SPO", until="2026-05-18T18:00:00Z"),
        "maximo:NORTH/1004": {"deleted": True},
    }
    unfinished, preventive = reading(sample("maximo.json"), "maximo").passed_over
    assert (unfinished.place, preventive.place) == ("/member/2", "/member/4")
    assert "not finished" in unfinished.reason


def test_a_failure_counts_before_its_repair_is_finished():
    order = {"wonum": "7", "assetnum": "??", "worktype": "CM", "status": "INPRG", "reportdate": "2026-01-05"}
    order["failurereport"] = [{"type": "PROBLEM", "failurecode": "ODD"}]
    assert records({"member": [order]}, "maximo") == {"maximo:7": failure("??", "2026-01-05", "ODD")}


@pytest.mark.parametrize("correction", [{"problemcode": None}, {"status": "CAN"}, {"status": "INPRG"}])
def test_a_correction_withdraws_what_a_test_had_found(correction):
    order = json.loads(sample("maximo.json"))["member"][0]
    assert reading([order], "maximo").withdrawn == []
    assert "maximo:NORTH/1001#failure" in reading([order | correction], "maximo").withdrawn


def test_sap_odata():
    assert records(sample("sap-odata.json"), "sap_odata") == {
        "sap:10000451": failure("XV-101A", "2026-03-02T07:30:00Z", "FTC", until="2026-03-02T15:00:00Z"),
        "sap:10000451#2": {"deleted": True},
        "sap:10000502": failure("XV-101B", "2026-05-18", "SPO"),
    }


def test_odata_that_is_not_all_there():
    notification = json.loads(sample("sap-odata.json"))["d"]["results"][0]
    paged = reading({"d": {"results": [notification], "__next": "page-2"}}, "sap_odata")
    assert "next page" in paged.passed_over[0].reason
    deferred = {"d": {**notification, "to_Item": {"__deferred": {"uri": "items"}}}}
    assert "$expand=to_Item" in faults(reading, deferred, "sap_odata")["/d/to_Item"]
    untimed = records([{**notification, "MalfunctionEndTime": "PT00H00M00S"}], "sap_odata")
    assert untimed["sap:10000451"]["until"] == "2026-03-03"


@pytest.mark.parametrize("spelling", ["10000451", "000010000451", "10.000.451", "10000451.0"])
def test_sap_list(spelling):
    assert records(sample("sap-list.csv").decode().replace("10000451", spelling), "sap_list") == {
        "sap:10000451": failure("XV-101A", "2026-03-02", "FTC", until="2026-03-02"),
        "sap:10000502": failure("XV-101B", "2026-05-18", "SPO"),
    }


def test_a_printed_sap_list_with_a_row_for_each_item():
    header = "|Notification|Notif.date|Malfunct. start|Equipment|Damage Code|\n" + "-" * 40 + "\n"
    rows = [f"|  451|03/14/2026|00/00/0000|004711|{code} |\n" for code in ("FTC", "ELU", "FTC")]
    text = "03/20/2026  Dynamic List Display  1\n" + header + rows[0] + header + rows[1] + rows[2]
    assert records(text, "sap_list") == {
        "sap:451": failure("4711", "2026-03-14", "FTC"),
        "sap:451#2": failure("4711", "2026-03-14", "ELU"),
    }
    assert "rounded" in faults(records, text.replace("  451", "1,00E+11"), "sap_list")["B4"]


@pytest.mark.parametrize(
    ("name", "profile"), [("maximo.json", "maximo"), ("sap-odata.json", "sap_odata"), ("sap-list.csv", "sap_list")]
)
def test_the_profile_to_use_is_named(name, profile):
    assert profile in faults(reading, sample(name))["profile"]
    for other in BUILT_IN_PROFILES.keys() - {profile}:
        assert faults(reading, sample(name), other)


def test_an_edited_profile():
    profile = copy.deepcopy(BUILT_IN_PROFILES["sap_list"])
    profile["rules"].insert(0, {"when": {"Notifictn type": ["ZB"]}, "then": "bypass"})
    profile["tag_prefixes"] = ["PL1-", "PL1-U3-"]
    profile["codes"] = {"failure_mode": {"0010": "FTC"}, "detection": {"02": "proof_test"}}
    text = (
        "Notification;Notifictn type;Malfunct. start;Malfunct.end;Functional Loc.;Damage Code;Detection Method\n"
        "1;M2;02.03.2026;;PL1-U3-XV-101A;10;2\n2;zb;02.03.2026;02.03.2026;PL1-XV-101B;;"
    )
    assert records(text, profile) == {
        "sap:1": failure("XV-101A", "2026-03-02", "FTC", detection="proof_test"),
        "sap:2": {"type": "bypass", "tag": "XV-101B", "at": "2026-03-02", "until": "2026-03-03"},
    }


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"system": "a:b"}, "/system"),
        ({"rule": []}, "/rule"),
        ({"fields": {"id": [], "tag": ["a"], "at": ["b"]}}, "/fields/id"),
        ({"rules": [{"then": "failure"}, {"then": "demand"}]}, "/rules/0"),
        ({"codes": {"time_zone": {"X": "Mars"}}}, "/codes/time_zone/X"),
    ],
)
def test_bad_profiles(change, place):
    assert list(faults(check_profile, {**BUILT_IN_PROFILES["maximo"], **change})) == [place]
