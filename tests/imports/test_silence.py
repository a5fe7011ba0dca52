"""Silence never removes bad news."""

import json
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sifproof.errors import InvalidInput
from sifproof.plant import load_record
from sifproof.plant.records import classify
from sifproof_service.imports import (
    BUILT_IN_PROFILES,
    Entry,
    JsonPage,
    Options,
    Reading,
    ids_to_look_up,
    read_records,
    reconciled,
    write_table,
)
from tests.imports.files import as_bytes, case

DEVICE = {"failure_modes": {"FTC": "dangerous", "SPO": "safe", "DANG 0010": "dangerous", "SAFE 0010": "safe"}}
OWN = "id;type;tag;at;until;failure_mode;classification\n"
REPAIR = {"wonum": "1", "location": "X", "worktype": "CM", "status": "COMP", "reportdate": "2026-03-01"}
REPAIR |= {"actfinish": "2026-03-02", "problemcode": "FTC"}


class Register(dict):
    def take(self, file, profile=None):
        source = json.dumps(file) if isinstance(file, list) else file
        reading = read_records(as_bytes(source), Options(time_zone="UTC"), BUILT_IN_PROFILES.get(profile))
        reading = reconciled(reading, {name: self[name] for name in ids_to_look_up(reading) if name in self})
        for name in reading.withdrawn:
            self.pop(name, None)
        for entry in reading.entries:
            self[entry.id] = load_record(entry.document).as_json()
            if entry.document.get("deleted"):
                del self[entry.id]
        return reading

    def bad_news(self):
        """Counts by tag, day and class."""
        found = [(record, classify(load_record(record), DEVICE)) for record in self.values()]
        return Counter(
            (record["type"], record["tag"], record["at"][:10], kind)
            for record, its_class in found
            if record["type"] in ("failure", "bypass")
            for kind in {"any", its_class} & {"any", "dangerous_undetected"}
        )


def holding(file, profile=None):
    register = Register()
    register.take(file, profile)
    return register


def test_a_list_without_the_damage_code_keeps_it():
    register = holding(case("sap-iw69-first.csv"), "sap_list")
    register.take(case("sap-iw29-after.csv"), "sap_list")
    assert register["sap:10000701"]["failure_mode"] == "FTC"


@pytest.mark.parametrize(
    "change",
    [
        {"worktype": "ODD", "problemcode": None},
        {"worktype": "PM", "problemcode": None},
        {"worktype": "PT", "problemcode": None},
        {"istask": True},
        {"location": None},
        {"problemcode": None},
    ],
)
def test_a_row_that_changes_keeps_its_failure(change):
    register = holding([REPAIR], "maximo")
    before = dict(register)
    reading = register.take([REPAIR | change], "maximo")
    assert register == before
    assert [entry.id for entry in reading] == ["maximo:1"]
    assert bool(reading.unclear) == (change.get("worktype") == "ODD")


def test_a_failure_moves_with_its_test_and_counts_once():
    register, test = Register(), REPAIR | {"worktype": "PT"}
    for change, expected in [
        ({"status": "INPRG"}, {"maximo:1": "failure"}),
        ({}, {"maximo:1": "proof_test", "maximo:1#failure": "failure"}),
        ({"problemcode": None}, {"maximo:1": "proof_test", "maximo:1#failure": "failure"}),
        ({"status": "INPRG"}, {"maximo:1#failure": "failure"}),
        ({"status": "CAN"}, {}),
        ({"status": "INPRG"}, {"maximo:1": "failure"}),
        ({"description": "Aborted"}, {"maximo:1#failure": "failure"}),
    ]:
        register.take([test | change], "maximo")
        assert {name: record["type"] for name, record in register.items()} == expected


@pytest.mark.parametrize("change", [{"status": "INPRG"}, {"worktype": "ODD"}, {"description": "Deferred"}])
def test_a_test_that_is_no_longer_reported_is_withdrawn(change):
    test = REPAIR | {"worktype": "PT", "problemcode": None}
    register = holding([test], "maximo")
    assert len(register) == 1
    register.take([test | change], "maximo")
    assert register == {}


def test_what_a_row_states_is_taken():
    register = holding(OWN + "1;failure;X;2026-03-01;2026-03-02;SPO;safe")
    register.take("id;type;tag;at\n1;failure;Y;2026-03-01")
    assert [register["1"][key] for key in ("tag", "until", "classification")] == ["Y", "2026-03-02T00:00:00Z", "safe"]
    register.take("id;type;tag;at;until;failure_mode\n1;failure;Y;2026-03-01;;FTC")
    assert register["1"].keys() == {"id", "type", "tag", "at", "failure_mode"}
    assert "stays" in register.take(OWN + "1;proof_test;Y;2026-03-01;;;").passed_over[0].reason
    assert [row.id for row in register.take(OWN + "1;bypass;Y;2026-03-01;;;").unclear] == ["1"]
    assert register["1"]["failure_mode"] == "FTC"
    register.take("id;deleted\n1;yes")
    assert register == {}


def test_the_failure_of_an_undated_test_keeps_its_date():
    header, row = "wonum;location;worktype;status;reportdate;actfinish;problemcode", "1;X;PT;COMP;2026-03-03;;FTC"
    register = holding(f"{header};faildate\n{row};2026-03-01", "maximo")
    register.take(f"{header}\n{row}", "maximo")
    assert register["maximo:1#failure"]["at"] == "2026-03-01T00:00:00Z"


def test_rows_without_item_numbers_change_no_other_item():
    header = "Notification;Equipment;Notif.date;System status;Damage Code"
    rows = {"2": "1;X;2026-03-01;DLFL;ELU", "3": "1;X;2026-03-01;;SPO", "1": "1;X;2026-03-01;;FTC"}
    register = holding("\n".join([f"{header};Item", *(f"{row};{item}" for item, row in rows.items())]), "sap_list")
    register.take("\n".join([header, *rows.values()]), "sap_list")
    assert [register[name]["failure_mode"] for name in ("sap:1", "sap:1#3")] == ["FTC", "SPO"]


def test_a_reopened_order_has_no_end():
    register = holding([REPAIR], "maximo")
    register.take([REPAIR | {"status": "INPRG"}], "maximo")
    assert "until" not in register["maximo:1"]


def test_a_field_that_was_asked_for_is_empty_and_not_unknown():
    stored = holding([REPAIR], "maximo")
    for selected, at in (((), "2026-03-01"), (["faildate"], "2026-02-01")):
        page = JsonPage([REPAIR | {"reportdate": "2026-02-01"}], selected)
        (entry,) = reconciled(read_records(page, Options(), BUILT_IN_PROFILES["maximo"]), stored)
        assert entry.document["at"].startswith(at)


def test_a_record_given_whole_replaces():
    whole = Reading([Entry("maximo:1", {"id": "maximo:1", "type": "demand", "tag": "X", "at": "2026-01-01"}, "/0")])
    assert reconciled(whole, holding([REPAIR], "maximo")) == whole


MODES, TAGS, DAYS = ["FTC", "SPO", "0010", None], ["XV-1", "XV-2"], ["2026-03-01", "2026-03-02"]
ENDS = ["2026-03-04", None]
SYSTEMS = {
    None: {
        "type": ["failure"],
        "tag": TAGS,
        "at": DAYS,
        "until": ENDS,
        "failure_mode": MODES,
        "detection": ["diagnostics", "demand", None],
        "classification": ["dangerous_undetected", "safe", None],
    },
    "maximo": {
        "location": [*TAGS, None],
        "assetnum": ["7"],
        "worktype": ["CM", "PM", "PT", "ODD"],
        "status": ["COMP", "COMP", "INPRG", "CAN"],
        "description": ["Proof test", "Proof test deferred", "Stuck"],
        "faildate": [*DAYS, None],
        "reportdate": ["2026-03-03"],
        "actfinish": ENDS,
        "problemcode": MODES,
    },
    "sap_list": {
        "Notifictn type": ["M1", "M2", "Z9"],
        "Functional Loc.": TAGS,
        "Equipment": ["7"],
        "Malfunct. start": [*DAYS, None],
        "Start Malfn (T)": ["08:30:00"],
        "Notif.date": ["2026-03-03"],
        "Malfunct.end": ENDS,
        "Code group": ["DANG", "SAFE"],
        "Damage Code": MODES,
        "Detection Method": ["diagnostics", None],
        "System status": ["NOCO", "NOCO", "DLFL"],
    },
}


@pytest.mark.parametrize("examples", [60, pytest.param(500, marks=pytest.mark.slow)])
@pytest.mark.parametrize("profile", SYSTEMS)
def test_no_subset_of_a_files_columns_lowers_a_failure_count(profile, examples):
    row = st.fixed_dictionaries({name: st.sampled_from(values) for name, values in SYSTEMS[profile].items()})

    @settings(derandomize=True, deadline=None, database=None, max_examples=examples)
    @given(st.lists(row, min_size=1, max_size=7), st.data())
    def run(rows, data):
        for number, each in enumerate(rows):
            of_notification = {"Notification": 1 + number // 6, "Item": 1 + number % 6}
            each |= {None: {"id": str(number)}, "maximo": {"wonum": number}, "sap_list": of_notification}[profile]
        rows, as_json = data.draw(st.permutations(rows)), data.draw(st.booleans())

        def file(without):
            header = [name for name in rows[0] if name not in without]
            if as_json:
                return [{name: each[name] for name in header if each[name] is not None} for each in rows]
            return write_table(header, ([each[name] for name in header] for each in rows), "csv")

        register = holding(file(()), profile)
        before = register.bad_news()
        for _ in range(2):
            try:
                register.take(file(data.draw(st.sets(st.sampled_from(sorted(rows[0]))))), profile)
            except InvalidInput:
                continue
            assert not before - register.bad_news()

    run()
