"""What Maximo and SAP send, read strictly, leniently and in parts."""

import copy
import json
from datetime import UTC, date, datetime

import pytest

from sifproof_service.imports import BUILT_IN_PROFILES, JsonPage, Options, Rows, read_records, read_records_in_parts
from tests.imports.files import case, faults
from tests.imports.test_records import failure, reading, records

MAXIMO, SAP = BUILT_IN_PROFILES["maximo"], BUILT_IN_PROFILES["sap_list"]
ORDER = {"wonum": "1", "location": "X", "worktype": "PT", "status": "COMP", "reportdate": "2026-03-01"}
TEST = ORDER | {"actfinish": "2026-03-02"}


@pytest.mark.parametrize(
    ("name", "key", "expected"),
    [
        ("sap-type-header.csv", "at", ["2026-03-02", "2026-05-18"]),
        ("sap-end-time-header.csv", "until", ["2026-03-03T16:00:00Z", "2026-05-18T16:00:00Z"]),
        ("sap-code-groups.csv", "failure_mode", ["VLV-SAFE 0010", "VLV-DANG 0010"]),
        ("sap-long-headers.csv", "until", ["2026-03-03", "2026-05-18"]),
        ("sap-german.csv", "at", ["2026-03-02"]),
        ("maximo-own-statuses.json", "until", ["2026-05-18T14:00:00Z"]),
        ("maximo-tasks.json", "failure_mode", ["FTC"]),
        ("maximo-ui-list.csv", "at", ["2026-05-18T08:20:00Z"]),
        ("maximo-ui-download.xls", "tag", ["XV-101B"]),
    ],
)
def test_failures(name, key, expected):
    profile = "maximo" if "maximo" in name else "sap_list"
    read = records(case(name), profile, time_zone="UTC").values()
    assert [(record["type"], record[key]) for record in read] == [("failure", value) for value in expected]
    assert reading(case(name), profile, time_zone="UTC").unclear == []
    assert profile in faults(reading, case(name))["profile"]


def test_one_label_for_the_date_and_the_time():
    text = "Meldung;Art;Equipment;Störungsbeginn;Störungsbeginn;Abschlussdatum\n1;M2;X;08:30:00;02.03.2026;04.03.2026"
    (record,) = records(text, "sap_list", time_zone="UTC").values()
    assert (record["at"], record["until"]) == ("2026-03-02T08:30:00Z", "2026-03-04")


def test_columns_that_were_not_found_are_named():
    (note,) = reading(case("sap-iw29-after.csv"), "sap_list").notes
    assert '"Damage Code"' in note and '"Notif.date"' not in note


@pytest.mark.parametrize("field", ["Damage Code", "Code group + Damage Code"])
def test_a_code_with_its_group(field):
    profile = copy.deepcopy(SAP) | {"codes": {"failure_mode": {"VLV-SAFE 0010": "SPO", "VLV-DANG/10": "FTC"}}}
    profile["fields"]["failure_mode"] = [field]
    assert [record["failure_mode"] for record in records(case("sap-code-groups.csv"), profile).values()] == [
        "SPO",
        "FTC",
    ]


def test_odata():
    assert records(case("sap-odata-deleted-header.json"), "sap_odata") == {"sap:10000601": {"deleted": True}}
    file = case("sap-odata-time-zone.json")
    assert records(file, "sap_odata", time_zone="America/Sao_Paulo")["sap:10000601"]["at"] == "2026-03-02T11:30:00Z"
    assert '{"time_zone": {"BRAZIL"' in str(faults(records, file, "sap_odata").values())


def test_pages():
    assert "one page of several" in reading(case("maximo-oslc.json"), "maximo").passed_over[0].reason
    page = JsonPage(json.loads(case("maximo-oslc.json")))
    assert page.next_page() == "https://maximo.example/page2"
    assert read_records(page, Options(), MAXIMO).passed_over == []
    assert JsonPage({"member": [], "responseInfo": {"pagenum": 2}}).next_page() is None
    assert JsonPage({"member": [], "responseInfo": {"nextPage": {"href": "2"}}}).next_page() == "2"


def test_sap_orders():
    text = case("sap-iw39-orders.csv").decode()
    test = {"sap_order:4000101": {"type": "proof_test", "tag": "XV-101A", "at": "2026-03-02"}}
    assert records(text, "sap_order_list") == test
    for wrong in (None, "sap_list"):
        assert "sap_order_list" in str(faults(reading, text, wrong))
    for slip in [("TECO CNF", "REL"), ("TECO CNF", "TECO PCNF"), ("TECO CNF", "CLSD NCMP"), ("02.03.2026", "")]:
        undone = reading(text.replace(*slip), "sap_order_list")
        assert (undone.entries, undone.unclear, len(undone.passed_over)) == ([], [], 1)
    order = {"MaintenanceOrder": "4000101", "MaintenanceOrderDesc": "Proof test", "FunctionalLocation": "XV-101A"}
    order["MaintOrderReferenceDate"] = "/Date(1772409600000)/"
    assert records([order | {"SystemStatusText": "TECO CNF  PRC"}], "sap_order_odata") == test
    assert records([order | {"SystemStatusText": "TECO PRC"}], "sap_order_odata") == {}


@pytest.mark.parametrize(
    "text", ["Postponed to May", "NOT DONE", "Couldn't be performed", "No access", "Scaffolding", "nicht durchgeführt"]
)
def test_a_test_that_was_not_done(text):
    for read in (
        reading([TEST | {"description": text}], "maximo"),
        reading(f"id;type;tag;at;description\nmaximo:1;proof_test;X;2026-03-02;{text}"),
    ):
        assert (read.entries, read.withdrawn[0], len(read.passed_over)) == ([], "maximo:1", 1)
    assert list(records([TEST | {"description": text, "problemcode": "FTC"}], "maximo")) == ["maximo:1#failure"]


def test_what_a_row_says_of_its_test():
    assert len(reading(case("maximo-pm-comp.json"), "maximo").passed_over) == 2
    assert records(case("maximo-pm-comp.json"), "maximo") == records([ORDER], "maximo") == {}
    assert records([TEST | {"status": "NOTDONE", "status_maxvalue": "CLOSE"}], "maximo") == {}
    assert len(records([TEST | {"description": "Proof test to procedure 12, reviewed, no leak"}], "maximo")) == 1
    assert [row.id for row in reading([TEST | {"description": "Test failed"}], "maximo").unclear] == [
        "maximo:1#failure"
    ]


def test_a_closed_order_ends_at_its_completion():
    order = ORDER | {"worktype": "CM", "problemcode": "FTC", "statusdate": "2026-03-05"}
    assert records([order], "maximo")["maximo:1"]["until"] == "2026-03-05"
    assert "until" not in records([order | {"status": "INPRG"}], "maximo")["maximo:1"]


@pytest.mark.parametrize("status", ["comp", "COMP.", "ＣＯＭＰ"])
def test_a_status_as_it_is_typed(status):
    assert records([TEST | {"status": status}], "maximo")["maximo:1"]["type"] == "proof_test"


def test_only_rows_that_may_be_news_are_unclear():
    kinds = [("PM", "WSCH"), ("MOD", "COMP"), ("CM", "APPR"), ("ODD", "COMP")]
    read = reading([ORDER | {"wonum": kind, "worktype": kind, "status": status} for kind, status in kinds], "maximo")
    assert [(row.id, row.tag, row.at) for row in read.unclear] == [
        (f"maximo:{k}", "X", "2026-03-01") for k in ("CM", "ODD")
    ]
    assert {"maximo:PM", "maximo:MOD"} <= set(read.withdrawn)


@pytest.mark.parametrize("kind", ["replacement", "out_of_service"])
def test_further_kinds_of_record(kind):
    assert records([TEST], MAXIMO | {"rules": [{"then": kind}]})["maximo:1"]["type"] == kind


OWN = {"id": "1", "type": "failure", "tag": "X", "at": "2026-03-01"}
NOTIFICATION = ["Notification", "Notifictn type", "Equipment", "Notif.date", "Damage Code"]


@pytest.mark.parametrize(
    ("source", "profile"),
    [
        (b"id;type;tag;at\n1;failure;X;2026-03-01\n2;failure;Y;soon\n;failure;Z;2026-03-01\n4;failure;;", None),
        (JsonPage([OWN, OWN | {"id": "2", "tag": "Y", "at": 5}, OWN | {"id": None, "tag": "Z"}, 4]), None),
        (JsonPage([TEST, TEST | {"wonum": "2", "location": "Y", "actfinish": "?"}, {"location": "Z"}, 4]), MAXIMO),
        (Rows(NOTIFICATION, [(1, "M2", "X", date(2026, 3, 1)), (2, "M2", "Y", "?"), (None, "M2", "Z"), (b"", 4)]), SAP),
    ],
)
def test_a_lenient_reading_takes_the_good_rows(source, profile):
    assert faults(read_records, source, Options(), profile)
    read = read_records(source, Options(), profile, lenient=True)
    assert [entry.document["tag"] for entry in read.entries] == ["X"]
    assert [row.tag for row in read.unclear] == ["Y", "Z"] and read.unclear[0].id.endswith("2")
    assert len(read.passed_over) >= 3
    assert read == read_records(source, Options(), profile, lenient=True)


def test_parts_keep_an_orders_rows_together_and_are_read_on_demand():
    at = datetime(2026, 3, 1, 8, tzinfo=UTC)
    rows = [(number, "M2", "X", at, mode) for number in range(100) for mode in ("A", "B", "C")] + [
        (0, "M2", "X", at, "D")
    ]
    stream = iter(rows)
    parts = read_records_in_parts(Rows(NOTIFICATION, stream), Options(), SAP, size=4)
    first = next(parts)
    assert [entry.id for entry in first] == ["sap:0", "sap:0#2", "sap:0#3", "sap:1", "sap:1#2", "sap:1#3"]
    assert stream.__length_hint__() > 200
    together = [*first, *(entry for part in parts for entry in part)]
    assert together == read_records(Rows(NOTIFICATION, rows), Options(), SAP).entries
    assert together[-1].document == {"id": "sap:0#4", **failure("X", "2026-03-01T08:00:00Z", "D")}
