"""Partial files and patches, against the real store."""

import json
from concurrent.futures import ThreadPoolExecutor

from tests.harness.documents import VALVE
from tests.imports.files import CASES, case


def test_a_later_list_erases_nothing_and_a_posted_record_replaces(client):
    for name in ("sap-iw69-first.csv", "sap-iw29-after.csv"):
        done = client.ok("POST", "/v1/imports/records?profile=sap_list", content=case(name))
    assert done["counts"]["unchanged"] == 1 and "Damage Code" in done["notes"][0]
    (stored,) = client.every("/v1/records", tag="XV-501A")
    assert stored["record"].pop("failure_mode") == "FTC"
    client.ok("POST", "/v1/records", json={"records": [stored["record"]]})
    assert client.every("/v1/records", tag="XV-501A")[0]["record"] == stored["record"]


def test_a_stored_profile_maps_a_table_of_devices(client):
    profile = {"columns": {"id": ["Part"], "lambda_du": ["Bad"]}, "options": {"rate_unit": "FIT"}}
    client.ok("PUT", "/v1/profiles/vendor", json=profile)
    client.ok("POST", "/v1/imports/devices?profile=vendor", content=b"Part,Bad\nmapped,80\n")
    assert client.read("/v1/devices/mapped") == {"lambda_du": "80 FIT"}


def test_a_printed_profile_can_be_given_back(service, tmp_path):
    assert "sap_order_list" in service.command("profile")
    profile = json.loads(service.command("profile", "maximo")) | {"options": {"time_zone": "UTC"}}
    (path := tmp_path / "own.json").write_text(json.dumps(profile))
    shown = service.command("import", "records", CASES / "maximo-ui-list.csv", "--profile", path, "--dry-run")
    assert "1 created" in shown and "not found" in shown


def test_a_patch_changes_only_its_fields(client):
    path = "/v1/devices/patched"
    assert client.patch(path, json={}).status_code == 404
    client.put_device("patched", VALVE | {"source": "Old", "labels": {"a": "1"}})
    patch = {"lambda_du": "950 FIT", "source": None, "labels": {"b": "2"}}
    done = client.ok("PATCH", path, content=json.dumps(patch), headers={"Content-Type": "application/merge-patch+json"})
    assert (done["outcome"], done["revision"]) == ("updated", 2)
    assert client.read(path) == VALVE | {"lambda_du": "950 FIT", "labels": {"a": "1", "b": "2"}}
    assert client.patch(path, json={"lambda_du": None}).status_code == 422
    assert client.patch(path, json={"type": "B"}, headers={"If-Match": '"1"'}).status_code == 412
    assert client.patch(path, json={"type": "B"}, headers={"If-Match": '"2"'}).status_code == 200


def test_patches_at_one_time_all_hold(client):
    client.put_device("contested", VALVE)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda key: client.ok("PATCH", "/v1/devices/contested", json={"labels": {key: "x"}}), "abcdef"))
    assert sorted(client.read("/v1/devices/contested")["labels"]) == list("abcdef")
