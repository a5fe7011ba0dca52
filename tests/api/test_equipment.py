"""Equipment, its aliases and its hours, and the tags that name none."""

import time
from datetime import UTC, datetime
from pathlib import Path

import pytest
from scipy.stats import gamma

from tests.harness.documents import using
from tests.harness.plant import MAPPED, bypass, days_ago, failure, imported, protection, send

CASES = Path(__file__).parents[1] / "imports" / "cases"


def hours(client, device):
    return client.read(f"/v1/devices/{device}/field-rate")["device_hours"]


def with_valve(tag, valve, device, days=1000):
    return using(tag, commissioned=str(days_ago(days)), subsystems=[{"tag": valve, "device": device}])


def test_no_better_rate_while_failures_lie_under_prefixed_tags(client):
    imported(client, "devices", (CASES / "better-devices.csv").read_bytes())
    imported(client, "sifs", (CASES / "better-sifs.csv").read_bytes())
    options = {"profile": "sap_list", "date_order": "dmy", "time_zone": "UTC"}
    imported(client, "records", (CASES / "better-sap.csv").read_bytes(), **options)
    path = "/v1/devices/ball-valve"
    assert client.post(f"{path}/field-rate").status_code == 409
    client.ok("PATCH", path, json={"field_data": {"observed_since": "2016-01-01"}})
    client.ok("PUT", "/v1/tag-rules", json={"dismissed_patterns": ["*"]})
    assert "unknown tags" in client.post(f"{path}/field-rate").json()["detail"]
    unknown = client.every("/v1/unknown-tags")
    assert (len(unknown), unknown[0]["tag"], unknown[0]["resembles"]) == (8, "1010-U7-XV-701", ["XV-701"])

    client.ok("PUT", "/v1/tag-rules", json={"prefixes": ["1010-U7-"]})
    rate, valves = client.read(f"{path}/field-rate"), len(client.every("/v1/equipment", q="XV-7"))

    def expected(now):
        service = (now - datetime(2016, 1, 1, tzinfo=UTC).timestamp()) / 3600
        return gamma.ppf(0.7, 1 + 8, scale=1 / (1 / 3e-6 + valves * service))

    assert expected(datetime(2026, 12, 21, tzinfo=UTC).timestamp()) == pytest.approx(7.95e-6, abs=5e-9)
    assert (rate["comparison"], rate["estimate"]) == ("worse", pytest.approx(expected(time.time()), rel=1e-6))
    assert client.post(f"{path}/field-rate", params={"estimate": 0.98 * rate["estimate"]}).status_code == 409
    assert client.post(f"{path}/field-rate", json={"estimate": 1.02 * rate["estimate"]}).status_code == 409
    client.ok("POST", f"{path}/field-rate", params={"estimate": rate["estimate"]})
    assert client.current_verdict("SIF-701")["status"] == "fail"


def test_renaming_retiring_and_restoring_add_no_hours_and_drop_no_failure(client):
    client.put_device("renamed", MAPPED)
    client.put_sif(with_valve("RENAMED", "XV-1O1", "renamed"))
    send(client, failure("before", "XV-1O1"))
    before = hours(client, "renamed")
    client.put_sif(with_valve("RENAMED", "XV-101", "renamed"))
    client.delete("/v1/sifs/RENAMED")
    client.put_sif(with_valve("RENAMED", "XV-101", "renamed"))
    client.put_sif(with_valve("COPY", "XV-101", "renamed"))
    assert before == pytest.approx(24012, abs=13)
    assert hours(client, "renamed") == pytest.approx(before, abs=0.1)
    assert client.read("/v1/devices/renamed/field-rate")["records"] == ["before"]
    assert client.read("/v1/equipment/XV-101")["sifs"] == ["COPY", "RENAMED"]
    assert [piece["state"] for piece in client.every("/v1/equipment", q="xv-1o1", retired=True)] == ["retired"]


def test_another_type_counts_from_its_revision_unless_installations_say_otherwise(client):
    for name in ("old-type", "new-type"):
        client.put_device(name, MAPPED)
        client.put_sif(with_valve("SWAP", "XV-S", name))
    send(client, failure("swap-1", "XV-S"))
    assert (hours(client, "old-type"), hours(client, "new-type")) == (
        pytest.approx(24012, abs=13),
        pytest.approx(0, abs=0.1),
    )
    assert client.read("/v1/devices/old-type/field-rate")["records"] == ["swap-1"]
    old = {"device": "old-type", "from": str(days_ago(1000)), "until": str(days_ago(100))}
    new = {"device": "new-type", "from": str(days_ago(100))}
    overlapping = client.put("/v1/equipment/XV-S", json={"installations": [old, new | {"from": str(days_ago(101))}]})
    assert overlapping.json()["errors"][0]["pointer"] == "/installations/1"
    client.ok("PUT", "/v1/equipment/XV-S", json={"installations": [old, new]}, params={"reason": "From the log"})
    assert (hours(client, "old-type"), hours(client, "new-type")) == (21600, pytest.approx(2412, abs=13))
    assert client.read("/v1/devices/new-type/field-rate")["records"] == ["swap-1"]
    assert client.read("/v1/equipment/XV-S/revisions")["items"][0]["reason"] == "From the log"
    assert client.put("/v1/equipment/XV-S", json={}, headers={"If-Match": '"7"'}).status_code == 412


def test_a_resembling_tag_is_doubtful_until_it_is_an_alias(client):
    client.put_device("aliased", MAPPED)
    client.put_sif(with_valve("ALIAS", "Zaw\u00f3r-55", "aliased"))
    send(client, bypass("alias-1", "zaw\u00f3r55"))
    assert protection(client, "ALIAS")["state"] == "unknown"
    assert "resembles" in client.get("/v1/equipment/zaw\u00f3r55").json()["detail"]
    client.ok("PUT", "/v1/equipment/Zawo\u0301r-55", json={"aliases": ["zawo\u0301r55", "40001234"]})
    assert (protection(client, "ALIAS")["state"], client.read("/v1/equipment/40001234")["state"]) == (
        "disabled",
        "bypassed",
    )
    for query in ({"tag": "40001234"}, {"q": "zaw\u00f3r-55"}):
        assert [sif["id"] for sif in client.every("/v1/sifs", **query)] == ["ALIAS"]
    client.put_sif(with_valve("OTHER", "XV-O", "aliased"))
    for taken in ("40001234", "Zaw\u00f3r-55", "ALIAS"):
        assert client.put("/v1/equipment/XV-O", json={"aliases": [taken]}).status_code == 422
    client.ok("PUT", "/v1/equipment/40001234", json={})
    assert (client.read("/v1/equipment/Zaw\u00f3r-55")["aliases"], protection(client, "ALIAS")["state"]) == (
        [],
        "unknown",
    )


def test_two_device_types_under_one_tag_are_a_conflict_and_give_no_hours(client):
    for name in ("one-type", "other-type"):
        client.put_device(name, MAPPED)
        client.put_sif(with_valve(name.upper(), "XV-TWICE", name))
    (piece,) = client.every("/v1/equipment", conflicts=True)
    assert (piece["tag"], piece["device"], piece["devices"]) == ("XV-TWICE", None, ["one-type", "other-type"])
    assert "conflict" in protection(client, "ONE-TYPE")["warnings"][0]
    assert hours(client, "other-type") == 0
    client.delete("/v1/sifs/OTHER-TYPE")
    assert (client.every("/v1/equipment", conflicts=True), protection(client, "ONE-TYPE")["warnings"]) == ([], [])


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_equipment_by_spreadsheet(client, file_format):
    client.put_device("sheet", MAPPED)
    tag = f"XV-{file_format}"
    client.put_sif(with_valve(file_format, tag, "sheet"))
    rows = f"Tag,Functional location,Device,From,Until\n{tag},U1/{tag},sheet,2020-01-01,2021-01-01\n"
    rows += f"{tag},,sheet,2022-01-01,\n"
    assert imported(client, "equipment", rows.encode())["counts"]["created"] == 1
    imported(client, "equipment", f"tag,asset number\n{tag},A-{file_format}\n".encode())
    piece = client.read(f"/v1/equipment/{tag}")
    assert piece["aliases"] == [f"U1/{tag}", f"A-{file_format}"]
    assert [one["until"] for one in piece["installations"]] == ["2021-01-01T00:00:00.000Z", None]
    exported = client.get("/v1/exports/equipment", params={"format": file_format}).content
    assert imported(client, "equipment", exported)["changes"] == []
    refused = client.post("/v1/imports/equipment", content=f"tag,device,from\n{tag},sheet,\nXV-NONE,,\n".encode())
    assert [fault["pointer"] for fault in refused.json()["errors"]] == ["C2"]
    assert "row 2" in client.post("/v1/imports/equipment", content=b"tag,aliases\nXV-NONE,x\n").text


def test_a_new_alias_is_followed_by_the_policy(client):
    client.put_device("reviewed", MAPPED | {"field_data": {"policy": "apply"}})
    client.put_sif(with_valve("FIRST", "XV-R1", "reviewed"))
    send(client, failure("early", "XV-R2"))
    assert client.read("/v1/devices/reviewed")["lambda_du"] == "200 FIT"
    client.ok("PUT", "/v1/equipment/XV-R1", json={"aliases": ["XV-R2"]})
    assert client.read("/v1/devices/reviewed")["lambda_du"] > 4e-7
