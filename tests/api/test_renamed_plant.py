"""Renames, retirements and aliases make no rate better, and no SIF available."""

import pytest

from tests.harness.documents import using
from tests.harness.plant import MAPPED, bypass, days_ago, failure
from tests.pages.site import Site

# Without a failure, 1000 days of one valve give 1.204/(10,000 + 24,000 h) = 3.5e-5, which is `better`.
DEVICE = MAPPED | {"lambda_du": 1e-4, "field_data": {"observed_since": "2000-01-01"}}
ONE_VALVE = pytest.approx(24012, abs=13)
REPAIRED = {"until": str(days_ago(29))}


class Plant(Site):
    def put(self, tag, *subsystems):
        nodes = [{"tag": one, "device": "valve"} if isinstance(one, str) else one for one in subsystems]
        self.register(sifs={tag: using(tag, commissioned=str(days_ago(1000)), subsystems=nodes)})

    def retire(self, tag):
        self.register(sifs={tag: None})

    def ok(self, method, path, body):
        response = self.client.open(path, method=method, json=body)
        assert response.status_code < 300, response.text

    def record(self, *records):
        self.ok("POST", "/v1/records", {"records": records})

    def describe(self, tag, **document):
        self.ok("PUT", f"/v1/equipment/{tag}", document)

    def rate(self):
        return self.get("/v1/devices/valve/field-rate").json

    def bar(self):
        """Why a better rate is refused."""
        response = self.client.post("/v1/devices/valve/field-rate")
        assert (response.status_code, self.rate()["comparison"]) == (409, "same")
        return response.json["detail"]

    def state(self, tag):
        return self.get(f"/v1/sifs/{tag}/verdict").json["protection"]["state"]


@pytest.fixture
def plant(tmp_path):
    plant = Plant(tmp_path)
    plant.register({"valve": DEVICE, "other": DEVICE})
    return plant


def installed(since, until=None):
    return [{"device": "valve", "from": str(days_ago(since))} | ({"until": str(days_ago(until))} if until else {})]


@pytest.mark.parametrize("order", ["retire first", "register first"])
def test_a_plant_registered_again_under_new_tags_gets_no_better_rate_until_it_is_explained(plant, order):
    plant.put("OLD", "XV-1")
    if order == "retire first":
        plant.retire("OLD")
    plant.put("NEW", "SDV-7")
    if order == "register first":
        plant.retire("OLD")
    assert "XV-1" in plant.bar()
    plant.describe("XV-1", installations=installed(1000, 1))
    assert (plant.rate()["comparison"], plant.rate()["device_hours"]) == ("better", pytest.approx(47988, abs=13))
    plant.describe("XV-1")
    plant.describe("SDV-7", aliases=["XV-1"])
    assert (plant.rate()["comparison"], plant.rate()["device_hours"]) == ("better", ONE_VALVE)


def test_hours_that_may_count_twice_hide_no_worse_rate_in_silence(plant):
    """Four failures, where the design rate predicts 2.4 for one valve and 4.8 for two."""
    plant.put("OLD", "XV-1")
    plant.record(*(failure(str(number), "XV-1", **REPAIRED) for number in range(4)))
    plant.retire("OLD")
    plant.put("NEW", "SDV-7")
    assert "worse than the rate in force" in " ".join(plant.rate()["notes"])


def test_a_plain_correction_or_retirement_bars_nothing(plant):
    for tag, valve in [("A", "XV-1O1"), ("B", "XV-2"), ("A", "XV-101"), ("C", "XV-3")]:
        plant.put(tag, valve)
    plant.retire("C")
    assert plant.rate()["comparison"] == "better"


def test_a_corrected_tag_whose_successor_has_the_same_hours(plant):
    plant.put("B", "XV-101")
    plant.put("A", "XV-1O1")
    plant.put("A", "XV-101")
    assert "XV-1O1" in plant.bar()


def test_installations_stated_after_a_correction_do_not_double_the_hours_in_silence(plant):
    plant.put("A", "XV-1O1")
    plant.put("A", "XV-101")
    plant.describe("XV-101", installations=installed(1000))
    assert "XV-1O1" in plant.bar()


def test_an_alias_does_not_drop_the_installations_of_its_tag(plant):
    plant.put("A", "XV-1")
    plant.describe("XV-1", installations=installed(100))
    plant.put("A", "SDV-7")
    assert "installations" in plant.client.put("/v1/equipment/SDV-7", json={"aliases": ["XV-1"]}).text
    plant.describe("SDV-7", aliases=["XV-1"], installations=installed(100))
    assert plant.rate()["device_hours"] == pytest.approx(2412, abs=13)


def test_the_aliases_of_an_alias_keep_their_failures(plant):
    plant.put("A", "XV-1")
    plant.describe("XV-1", aliases=["40001234"])
    plant.record(failure("by-asset", "40001234", **REPAIRED), failure("by-tag", "XV-1", **REPAIRED))
    for sif, old, new in [("B", "XV-1", "SDV-7"), ("C", "SDV-7", "ESV-9")]:
        plant.retire(chr(ord(sif) - 1))
        plant.put(sif, new)
        plant.describe(new, aliases=[old])
        assert (plant.rate()["records"], plant.rate()["device_hours"]) == (["by-asset", "by-tag"], ONE_VALVE)
    plant.record(bypass("now", "40001234"))
    assert plant.state("C") == "disabled"


def loop(tag):
    members = [{"tag": "XV-1", "device": "valve"}, {"tag": "SOV-1", "device": "other"}]
    return {"voting": "1oo1", "tags": [tag], "each": {"voting": "series", "members": members}}


@pytest.mark.parametrize("tag", ["LOOP-A", "A"])
@pytest.mark.parametrize("change", ["retired", "renamed", "rebuilt"])
def test_an_uncounted_failure_bars_a_better_rate_for_as_long_as_its_hours_count(plant, tag, change):
    plant.put("A", loop("LOOP-A"))
    plant.ok("PUT", "/v1/tag-rules", {"dismissed_patterns": ["*"]})
    plant.record(failure("wide", tag, **REPAIRED))
    assert "not counted" in plant.bar()
    if change == "retired":
        plant.retire("A")
    else:
        plant.put("A", loop("CH-9") if change == "renamed" else {"tag": "SOV-1", "device": "other"})
    assert "failures may be missing" in plant.bar()
    plant.record(failure("wide", "XV-1", **REPAIRED))
    assert plant.rate()["comparison"] == "better"


@pytest.mark.parametrize(
    ("bypassed", "valve"),
    [("XV-101", "10-XV-101"), ("FIRST", "XV-101"), ("XV-1O1", "XV-101")],
    ids=["a resembling tag", "the SIF's tag", "a former tag"],
)
@pytest.mark.parametrize("retire_first", [True, False])
def test_a_bypass_outlasts_the_renaming_of_its_sif(plant, bypassed, valve, retire_first):
    plant.put("FIRST", "XV-1O1")
    plant.put("FIRST", "XV-101")
    plant.record(bypass("open", bypassed))
    assert plant.state("FIRST") == "disabled"
    if retire_first:
        plant.retire("FIRST")
    plant.put("SECOND", valve)
    if not retire_first:
        plant.retire("FIRST")
    assert plant.state("SECOND") == "unknown"
    assert [one["tag"] for one in plant.get("/v1/unknown-tags").json["items"]] == [bypassed]
    plant.ok("PUT", "/v1/tag-rules", {"dismissed_tags": [bypassed]})
    assert plant.state("SECOND") == "available"


def test_a_retired_sifs_bypass_is_listed_and_spares_those_that_only_shared_with_it(plant):
    plant.put("GONE", "PLC-1", "XV-1")
    plant.put("STAYS", "PLC-1", "XV-2")
    plant.record(bypass("whole", "GONE"), bypass("valve", "XV-1"))
    plant.retire("GONE")
    assert plant.state("STAYS") == "available"
    assert {one["record"]["id"] for one in plant.get("/v1/open-bypasses").json["items"]} == {"whole", "valve"}


def test_equipment_that_is_taken_out_stays_doubtful_under_a_former_tag(plant):
    plant.put("A", "XV-1")
    plant.record(bypass("out", "XV-1", type="out_of_service"))
    plant.record(bypass("stop", "A", type="out_of_service", at=str(days_ago(9)), until=str(days_ago(8))))
    plant.record(bypass("a resembling tag shuts nothing down", "a", type="out_of_service"))
    plant.put("A", "SDV-7")
    assert plant.state("A") == "unknown"
    assert [one["record"]["id"] for one in plant.get("/v1/records?doubtful=true").json["items"]] == ["out"]


@pytest.mark.parametrize(("since", "hours"), [(900, 2400), (850, 1200)])
def test_a_table_of_equipment_without_the_column_until_reopens_no_installation(plant, since, hours):
    plant.put("A", "XV-1")
    plant.describe("XV-1", installations=installed(900, 800))
    table = f"tag,device,from\nXV-1,valve,{days_ago(since)}\n"
    assert plant.client.post("/v1/imports/equipment", data=table).status_code == 200
    assert plant.rate()["device_hours"] == hours
