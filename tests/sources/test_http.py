"""Maximo and OData sources, against servers that page, throttle, time out, repeat rows and die."""

import base64
import json
import logging
import shutil
import ssl
import subprocess
import time

import pytest

from sifproof.bundled import EXAMPLES
from tests.sources.plant import clean_import, order
from tests.sources.systems import System, answering, dying, hanging

ORDERS = [order(number) for number in range(1, 8)]
KEY = "key-that-must-not-show"


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    held = clean_import(tmp_path_factory.mktemp("clean"), ORDERS)
    assert (len(held[0]), held[2]) == (7, 4)
    return held


@pytest.fixture(autouse=True)
def key(monkeypatch):
    monkeypatch.setenv("KEY", KEY)


def connect(plant, system, **keys):
    return plant.configure(**{"type": "maximo", "url": system.url, "api_key_env": "KEY"} | keys)


@pytest.mark.parametrize("serving", [{}, {"envelope": "oslc"}, {"repeats": 1}])
def test_every_page_is_followed_and_then_only_changes_are_asked_for(plant, clean, serving):
    with System(list(ORDERS), **serving) as system:
        assert connect(plant, system, where='siteid="A"').sync().error is None
        assert plant.held() == clean
        first = system.requests[0]
        assert (first["headers"]["apikey"], first["query"]["lean"]) == (KEY, "1")
        assert first["query"]["oslc.where"] == 'siteid="A"'
        assert {"wonum", "status", "changedate", "failurereport{*}"} <= set(first["query"]["oslc.select"].split(","))

        system.rows[0] = order(1, status="CAN", changedate="2025-09-01T00:00:00+00:00")
        assert plant.sync().counts["deleted"] == 1
        assert system.requests[-1]["query"]["oslc.where"] == 'siteid="A" and changedate>="2025-08-08T08:00:00+00:00"'


def test_a_change_dated_in_the_future_hides_no_later_one(plant):
    with System([order(1, changedate="2999-01-01T00:00:00+00:00")]) as system:
        connect(plant, system).sync()
        system.rows.append(order(3, changedate=time.strftime("%Y-%m-%dT%H:%M:%S+00:00", time.gmtime())))
        assert plant.sync().counts["created"] == 1


def test_passing_faults_are_tried_again_and_throttling_is_honoured(plant, clean):
    with System(ORDERS) as system:
        system.faults = {1: [answering(429, Retry_After=1)], 2: [dying, answering(503)], 3: [hanging(1)]}
        assert connect(plant, system, timeout="0.5 s").sync().error is None
    assert system.requests[1]["at"] - system.requests[0]["at"] >= 1
    assert plant.held() == clean


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ([dying] * 4, "No whole answer"),
        ([answering(500)] * 4, "answered 500"),
        ([answering(401, {"message": f"{KEY} is unknown"})], "Check the credentials"),
        ([answering(200, b"<html>Sign in</html>")], "no whole JSON"),
        ([answering(200, {"Error": {"message": "No"}})], "no list of rows"),
        ([answering(429, Retry_After=7200)], "a pause of 7200 s"),
    ],
)
def test_a_run_that_fails_part_way_moves_no_marker_and_loses_nothing(plant, clean, caplog, faults, cause):
    caplog.set_level(logging.DEBUG)
    with System(ORDERS[::-1]) as system:  # the newest first, so that a marker would hide the rest
        system.faults = {3: list(faults)}
        assert cause in connect(plant, system).sync().error
        assert (plant.row().marker, plant.status()["state"], len(plant.records())) == (None, "failing", 4)
        assert ("7200" in cause) == (plant.row().due_at > time.time() + 7000)
        assert KEY not in caplog.text + plant.get("/sources").text + json.dumps([plant.status(), plant.events("*")])
        assert plant.sync().error is None
    assert plant.held() == clean


@pytest.mark.parametrize(("limit", "value"), [("max_pages", 2), ("max_bytes", 900), ("max_page_bytes", 100)])
def test_pages_and_bytes_are_bounded(plant, limit, value):
    with System(ORDERS) as system:
        assert f"(`{limit}`)" in connect(plant, system, **{limit: value}).sync().error


def test_time_is_bounded_and_so_is_a_circle_of_pages(plant):
    with System(ORDERS) as system:
        system.faults = {2: [answering(200, {"member": [], "responseInfo": {"nextPage": {"href": "?page=2"}}})] * 2}
        assert "circle" in connect(plant, system).sync().error
        system.faults = {1: [hanging(2)]}
        assert "(`max_time`)" in connect(plant, system, max_time="0.2 s").sync().error


def test_credentials_go_to_the_configured_origin_alone(plant):
    with System(ORDERS) as system, System(ORDERS) as other:
        link = answering(200, {"member": [], "responseInfo": {"nextPage": {"href": other.url}}})
        system.faults = {1: [link, answering(302, Location=other.url), answering(307, Location="/moved")]}
        connect(plant, system)
        assert ["alone" in (plant.sync().error or "") for _ in range(3)] == [True, True, False]
    assert (other.requests, len(plant.records())) == ([], 7)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_tls_is_verified(plant, tmp_path):
    words = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem -days 1"
    named = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*words.split(), *named], cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "ca.pem", tmp_path / "key.pem")
    with System(ORDERS, tls=tls) as system:
        assert "`ca_file`" in connect(plant, system).sync().error
        assert system.requests == []
        assert connect(plant, system, ca_file="ca.pem").sync().counts["created"] == 7


def test_a_bad_row_holds_back_no_other_and_is_doubtful_until_mended(plant, clean):
    with System([order(1, reportdate="soon"), *ORDERS[1:]]) as system:
        run = connect(plant, system).sync()
        assert (run.error, run.counts["created"], run.counts["unmatched"]) == (None, 6, 1)
        assert "doubtful" in plant.status()["passed_over"][0]["detail"]
        assert [one["record"]["tag"] for one in plant.held()[1]] == ["S-0"]
        system.rows[0] = order(1, changedate="2025-09-01T00:00:00+00:00")
        plant.sync()
    assert plant.held() == clean


def test_a_dry_run_counts_and_stores_nothing(plant):
    with System(ORDERS) as system:
        assert connect(plant, system).sync(dry_run=True).counts["created"] == 7
    assert (plant.records(), plant.row().marker, plant.status()["state"]) == ([], None, "waiting")


@pytest.mark.parametrize(
    ("envelope", "changed", "literal"),
    [
        ("v2", "/Date(1767229200000+0000)/", "datetimeoffset'2026-01-01T00:00:00Z'"),
        ("v4", "2026-01-01T01:00:00Z", "2026-01-01T00:00:00Z"),
    ],
)
def test_odata_with_oauth(plant, tmp_path, envelope, changed, literal):
    data = (EXAMPLES / "imports" / "sap-odata.json").read_bytes()
    rows = [row | {"LastChangeDateTime": changed} for row in json.loads(data)["d"]["results"]]
    first, *others = rows[0]["to_Item"]["results"][::-1]
    rows[0]["to_Item"] = {"results": [first], "__next": "?page=9"}
    with System(rows, 1, envelope) as system:
        system.faults = {2: [answering(401)], 9: [answering(200, {"d": {"results": others}})] * 2}
        oauth = {"client_id": "me", "client_secret_env": "KEY", "token_url": system.url}
        plant.configure(type="odata", url=f"{system.url}?sap-client=100", profile="sap_odata", **oauth)
        assert (plant.sync().error, plant.sync().error) == (None, None)
    assert plant.held() == clean_import(tmp_path, data, "sap_odata")
    assert system.grants[0] == (
        f"Basic {base64.b64encode(f'me:{KEY}'.encode()).decode()}",
        b"grant_type=client_credentials",
    )
    last = system.requests[-1]
    assert last["headers"]["Authorization"] == "Bearer granted-3"
    asked = [last["query"][key] for key in ("$filter", "$expand", "sap-client")]
    assert asked == [f"LastChangeDateTime ge {literal}", "to_Item", "100"]


def test_devices_over_several_pages_with_basic_authentication(plant):
    rows = [{"@odata.etag": "1", "id": f"D{number}", "lambda_du": "100 FIT"} for number in range(5)]
    with System(rows, envelope="v4", repeats=1) as system:
        run = plant.configure(type="odata", kind="devices", url=system.url, username="me", password_env="KEY").sync()
    assert (run.error, run.counts["created"]) == (None, 5)
    assert base64.b64decode(system.requests[0]["headers"]["Authorization"].split()[1]).decode() == f"me:{KEY}"
