"""The upgrade of a 1.0.0 database in which a tag was corrected and a device type swapped."""

import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.pages.site import Site, words

DUMP = Path(__file__).parents[1] / "data" / "inflated-hours-1.0.0.sql"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    with closing(sqlite3.connect(folder / "sifproof.db")) as database:
        database.executescript(DUMP.read_text("utf-8"))
    return Site(folder)


def hours_since(moment):
    return pytest.approx((time.time() - moment.timestamp()) / 3600, abs=0.1)


def test_the_hours_are_corrected_from_the_revisions(site):
    rates = {rate["device"]: rate["device_hours"] for rate in site.get("/v1/field-rates").json["items"]}
    swapped = datetime.fromisoformat(site.get("/v1/sifs/SWAPPED/revisions").json["items"][0]["at"])
    whole = hours_since(datetime(2016, 1, 1, tzinfo=UTC))
    assert (rates["renamed"], rates["honest"], rates["first-type"] + rates["second-type"]) == (whole, whole, whole)
    assert rates["second-type"] == hours_since(swapped)


def test_rates_that_were_lowered_on_inflated_hours_are_listed_until_they_are_changed(site):
    def listed():
        return [rate["device"] for rate in site.get("/v1/field-rates?review=true").json["items"]]

    assert listed() == ["renamed", "second-type"]
    assert "Review the rates" in words(site.get("/"))
    assert site.client.patch("/v1/devices/renamed", json={"lambda_du": "30000 FIT"}).status_code == 200
    assert listed() == ["second-type"]


def test_equipment_and_protection_come_from_what_was_stored(site):
    assert [piece["tag"] for piece in site.get("/v1/equipment").json["items"]] == ["XV-101", "XV-201", "XV-301"]
    states = {one["tag"]: one["protection"]["state"] for one in site.get("/v1/verdicts").json["items"]}
    # In 1.0.0 a failure without `until` did not mean an open one.
    assert states == {"HONEST": "available", "RENAMED": "disabled", "SWAPPED": "unknown"}
