"""Files and maintenance records in, and changed verdicts out."""

import csv
import io

import pytest
from scipy.stats import gamma
from sqlalchemy import update

import sifproof
from sifproof.bundled import EXAMPLES
from sifproof_store.tables import sif_states
from tests.harness.client import WAIT, eventually
from tests.harness.documents import VALVE, example, using
from tests.harness.plant import MAPPED, days_ago, failure, imported, operated, send
from tests.harness.processes import store_of

OBSERVED = {"observed_since": "2010-01-01"}
FILES = EXAMPLES / "imports"


def test_from_a_sap_export_to_a_changed_verdict_and_its_event(client):
    client.put_device("sap-valve", MAPPED | {"field_data": {"policy": "apply"}})
    document = using("SAP", "sap-valve", commissioned=str(days_ago(1000)))
    client.put_sif(document)
    assert client.current_verdict("SAP")["status"] == "pass"
    end, day = client.feed_end(), f"{days_ago(40):%d.%m.%Y}"
    export = (
        "Notification;Notifictn type;Notif.date;Functional Loc.;Malfunct. start;Damage Code;Description\r\n"
        f"0010000451;M2;{day};SAP-0;{day};FTC;Stuck\r\n0010000452;M2;{day};SAP-0;{day};SPO;Closed by itself\r\n"
    ).encode()
    options = {"profile": "sap_list", "date_order": "dmy", "time_zone": "UTC"}
    assert imported(client, "records", export, **options)["counts"]["created"] == 2

    (event,) = client.ok("GET", f"/v1/events?type=verdict.changed&after={end}", headers=WAIT)["items"]
    assert [event["data"][key] for key in ("tag", "status", "achieved_sil")] == ["SAP", "fail", 2]
    # The prior is gamma(1, 1/λ0). With one failure in some 1000 days, the 70 % bound is:
    expected = gamma.ppf(0.7, 2, scale=1 / (1 / 2e-7 + 1000.5 * 24))
    device = client.read("/v1/devices/sap-valve")
    assert device["lambda_du"] == pytest.approx(expected, rel=1e-5)
    assert client.current_verdict("SAP")["verification"]["result"] == sifproof.verify(
        document, devices={"sap-valve": device}
    )
    evidence = client.read("/v1/devices/sap-valve/revisions")["items"][0]["evidence"]
    assert (evidence["estimator"], evidence["failures"], len(evidence["records"])) == ("bayes", 1, 1)

    assert imported(client, "records", export, **options)["counts"]["unchanged"] == 2
    client.put_device("sap-valve", device | {"description": "The failure must not count twice after this"})
    rate = client.read("/v1/devices/sap-valve/field-rate")
    assert (rate["design_lambda_du"], rate["comparison"]) == (pytest.approx(2e-7), "same")

    end = client.feed_end()
    client.put_device("sap-valve", MAPPED | {"field_data": {"policy": "apply"}})  # as a nightly sync would
    assert client.current_verdict("SAP")["status"] == "fail"
    assert client.every("/v1/events", type="verdict.changed", after=end) == []


def test_a_corrected_work_order_that_fits_no_rule_is_withdrawn(client):
    order = "wonum,siteid,worktype,status,location,reportdate,actfinish\n9,N,{},COMP,XV-T,{at},{at}\n"
    for work, outcome in (("PT", "created"), ("CAL", "deleted")):
        data = order.format(work, at="2025-10-01T10:00:00Z").encode()
        assert imported(client, "records", data, profile="maximo")["counts"][outcome] == 1


def test_failures_stay_evidence_when_their_sif_retires(client):
    client.put_device("outlived", MAPPED)
    client.put_sif(using("GONE", "outlived", commissioned=str(days_ago(1000))))
    send(client, failure("g-1", "GONE-0"))
    client.delete("/v1/sifs/GONE")
    rate = client.read("/v1/devices/outlived/field-rate")
    assert (rate["records"], rate["device_hours"]) == (["g-1"], pytest.approx(24012, abs=13))


def test_a_failure_under_the_sifs_tag_is_listed_and_bars_a_better_rate(client):
    client.put_device("vague", MAPPED | {"lambda_du": "20000 FIT", "field_data": OBSERVED})
    client.put_sif(using("VAGUE", *["vague"] * 4, commissioned=str(days_ago(2000))))
    assert send(client, failure("v-1", "VAGUE"))["changes"][0]["problems"] == ["no_device"]
    rate = client.read("/v1/devices/vague/field-rate")
    assert (rate["estimate"] < 2e-5, rate["comparison"], rate["unclassified"]) == (True, "same", 1)
    assert client.post("/v1/devices/vague/field-rate").status_code == 409
    assert "v-1" in client.get("/records?problem=no_device").text
    send(client, failure("v-2", "vague-0"))
    assert "with a tag that no SIF has" in client.get("/").text and "vague-0" in client.get("/records").text
    send(client, {"id": "v-2", "deleted": True})


def test_a_worse_rate_is_proposed_by_default_and_can_be_accepted(client):
    client.put_device("proposed", MAPPED)
    for tag in ("P1", "P2"):  # both SIFs use the one valve, whose hours count once
        valve = {"tag": "XV-P", "device": "proposed"}
        client.put_sif(using(tag, commissioned=str(days_ago(1000)), subsystems=[valve]))
    end = client.feed_end()
    send(client, failure("p-1", "XV-P"))
    (event,) = client.ok("GET", f"/v1/events?type=device.rate_proposed&after={end}", headers=WAIT)["items"]
    assert (event["data"]["comparison"], event["data"]["device_hours"]) == ("worse", pytest.approx(24012, abs=13))
    assert client.read("/v1/devices/proposed") == MAPPED

    study = {
        "study": "uncertainty",
        "sif": client.read("/v1/sifs/P1"),
        "rates": [{"device": "proposed"}],
        "samples": 2000,
    }
    result = client.ok("POST", "/v1/studies", json=study, headers=WAIT)["result"]
    assert result["pfd_avg"]["mean"] == pytest.approx(event["data"]["bayes"]["mean"] * 4388, rel=0.05)

    assert client.post("/v1/devices/proposed/field-rate", headers={"If-Match": '"9"'}).status_code == 412
    assert client.ok("POST", "/v1/devices/proposed/field-rate")["revision"] == 2
    assert [client.current_verdict(tag)["status"] for tag in ("P1", "P2")] == ["fail", "fail"]
    assert client.post("/v1/devices/proposed/field-rate").status_code == 409


def test_a_better_rate_is_never_applied(client):
    quiet, end = MAPPED | {"lambda_du": "20000 FIT", "field_data": {"policy": "apply", **OBSERVED}}, client.feed_end()
    client.ok("PUT", "/v1/tag-rules", json={"dismissed_patterns": ["*"]})  # what the other tests have left
    client.put_device("quiet", quiet)
    client.put_sif(using("QUIET", *["quiet"] * 4, commissioned=str(days_ago(2000))))
    (event,) = client.ok("GET", f"/v1/events?type=device.rate_proposed&after={end}", headers=WAIT)["items"]
    assert (event["data"]["comparison"], client.read("/v1/devices/quiet")) == ("better", quiet)
    assert "quiet" in [rate["device"] for rate in client.every("/v1/field-rates")]
    client.ok("PUT", "/v1/tag-rules", json={})


def test_records_are_kept_listed_corrected_and_deleted(client):
    client.put_device("recorded", MAPPED)
    client.put_sif(using("REC", "recorded"))
    sent = send(client, failure("r-1", "REC-0", failure_mode="ODD"), failure("r-2", "LATER-0"))
    assert [row["problems"] for row in sent["changes"]] == [["unclassified"], ["unknown_tag", "unclassified"]]

    def listed(problem):
        found = (item["record"]["id"] for item in client.every("/v1/records", problem=problem, limit=1))
        return [name for name in found if name.startswith("r-")]

    assert (listed("unclassified"), listed("unknown_tag")) == (["r-1", "r-2"], ["r-2"])
    client.put_sif(using("LATER", "recorded"))
    assert send(client, failure("r-1", "REC-0"))["changes"][0]["fields"][0]["after"] == "FTC"
    assert (listed("unclassified"), client.read("/v1/devices/recorded/field-rate")["failures"]) == ([], 2)
    assert send(client, {"id": "r-1", "deleted": True})["counts"]["deleted"] == 1
    assert client.read("/v1/devices/recorded/field-rate")["records"] == ["r-2"]

    refused = client.post(
        "/v1/records", json={"records": [failure("r-3", "REC-0"), failure("r-4", "REC-0", at="soon")]}
    )
    assert [fault["pointer"] for fault in refused.json()["errors"]] == ["/records/1/at"]
    assert client.every("/v1/records", tag="REC-0") == []


def test_the_as_operated_verdict_follows_the_tests_and_the_clock(service, client):
    client.put_device("operated", VALVE)
    client.put_sif(using("OP", "operated", commissioned=str(days_ago(900)), labels={"unit": "op"}))
    neglected = operated(client, "OP")
    assert (client.current_verdict("OP")["status"], neglected["verdict"]["status"]) == ("pass", "fail")
    assert neglected["pfd_avg"] == pytest.approx(2e-7 * 24 * (900.5 - 365 / 2), rel=0.005)
    (due,) = client.every("/v1/tests-due", label="unit=op")
    assert (due["sif"], due["tag"], due["due_on"], due["overdue"]) == ("OP", "OP-0", str(days_ago(535)), True)
    tests = {status: client.get(f"/v1/exports/tests-due?as_operated={status}").text for status in ("fail", "pass")}
    assert (",OP-0," in tests["fail"], ",OP-0," in tests["pass"]) == (True, False)
    exported = csv.DictReader(io.StringIO(client.get("/v1/exports/verdicts?label=unit=op").content.decode("utf-8-sig")))
    assert [(row["as_operated"], row["as_operated_current"], row["expires_on"]) for row in exported] == [
        ("fail", "true", neglected["expires_on"])
    ]
    assert "OP" in [verdict["tag"] for verdict in client.every("/v1/verdicts", overdue=True, as_operated="fail")]

    end = client.feed_end()
    send(
        client,
        *({"id": f"t-{days}", "type": "proof_test", "tag": "OP-0", "at": str(days_ago(days))} for days in (535, 170)),
    )
    tested = operated(client, "OP")
    assert (tested["verdict"]["status"], tested["expires_on"] > str(days_ago(-195))) == ("pass", True)
    assert client.every("/v1/tests-due", label="unit=op", until=str(days_ago(-194))) == []
    (event,) = client.every("/v1/events", type="as_operated.changed", after=end)
    assert (event["data"]["previous"], event["data"]["status"]) == ("fail", "pass")

    with store_of(service) as store, store.write() as transaction:  # a day goes by
        transaction.connection.execute(
            update(sif_states).values(as_operated_due_at=sif_states.c.as_operated_due_at - 86400)
        )
    eventually(lambda: operated(client, "OP")["as_of"] > tested["as_of"])


def test_a_dry_run_then_an_import_then_nothing(client):
    data = (FILES / "devices.csv").read_bytes()
    assert imported(client, "devices", data, dry_run=True)["counts"]["created"] == 2
    assert client.get("/v1/devices/feed-valve").status_code == 404
    assert imported(client, "devices", data)["counts"]["created"] == 2
    assert imported(client, "devices", data)["changes"] == []
    (change,) = imported(client, "devices", data.replace(b",800,", b",900,"), dry_run=True)["changes"]
    assert change["fields"] == [{"pointer": "/lambda_du", "before": "800 FIT", "after": "900 FIT"}]


def test_an_import_lists_every_bad_row_and_stores_none(client):
    refused = client.post("/v1/imports/devices", content=b"id,lambda_du\ngood,1 FIT\nbare,1e-7\nnegative,-1 FIT\n")
    assert [fault["pointer"] for fault in refused.json()["errors"]] == ["B3", "B4"]
    assert client.get("/v1/devices/good").status_code == 404
    data = (FILES / "devices.csv").read_bytes()
    for curl_mistake in ({"content": data.replace(b"\n", b"").replace(b"\r", b"")}, {"files": {"file": data}}):
        assert "--data-binary" in client.post("/v1/imports/devices", **curl_mistake).json()["detail"]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_exports_import_back_unchanged(client, file_format):
    client.put_device("=1+1", VALVE | {"description": "@SUM(A1)"})
    client.put_sif(example())
    for kind in ("devices", "sifs"):
        exported = client.get(f"/v1/exports/{kind}", params={"format": file_format})
        again = imported(client, kind, exported.content)
        assert again["changes"] == []
        assert again["counts"]["unchanged"] + int(exported.headers["Sifproof-Left-Out"]) == len(
            client.every(f"/v1/{kind}")
        )
        assert client.get(f"/v1/templates/{kind}", params={"format": file_format}).content


def test_the_verdict_export(client):
    client.put_sif(example())
    result = client.current_verdict("SIF-101")["verification"]["result"]
    rows = {
        row["tag"]: row
        for row in csv.DictReader(io.StringIO(client.get("/v1/exports/verdicts").content.decode("utf-8-sig")))
    }
    assert (rows["SIF-101"]["status"], float(rows["SIF-101"]["pfd_avg"])) == ("pass", result["pfd_avg"])


def test_a_profile_can_be_edited(client):
    own = client.read("/v1/profiles/sap_list") | {"system": "site2", "tag_prefixes": ["PL01-"]}
    client.ok("PUT", "/v1/profiles/site2", json=own)
    assert "site2" in client.read("/v1/profiles")["items"]
    export = b"Notification;Notifictn type;Notif.date;Functional Loc.;Damage Code\n1;M2;23.03.2026;PL01-XV-9;FTC\n"
    imported(client, "records", export, profile="site2", time_zone="UTC")
    assert len(client.every("/v1/records", tag="XV-9")) == 1
    assert [client.delete("/v1/profiles/site2").status_code for _ in range(2)] == [204, 404]
    assert client.post("/v1/imports/records?profile=site2", content=export).status_code == 422


def test_remedies_take_the_alternatives_from_the_register(client):
    client.put_device("poor", VALVE | {"lambda_du": "900 FIT"})
    client.put_device("good", VALVE)
    study = {"study": "remedies", "sif": using("R", "poor"), "alternatives": {"poor": ["good"]}}
    remedies = client.ok("POST", "/v1/studies", json=study, headers=WAIT)["result"]["remedies"]
    assert any(r["change"].startswith("Use good") and r["figures"]["verdict"]["status"] == "pass" for r in remedies)
    assert client.post("/v1/studies", json=study | {"alternatives": {"poor": ["absent"]}}).status_code == 422
