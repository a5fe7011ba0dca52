"""Whether a SIF can act now, its events, the history of records, and previews."""

import time
from datetime import UTC, datetime

import pytest

from tests.harness.client import WAIT, eventually
from tests.harness.documents import VALVE, sif, using
from tests.harness.plant import MAPPED, bypass, days_ago, failure, from_now, imported, operated, protection, send
from tests.harness.processes import Running


def voted(tag, **more):
    sensors = {"voting": "2oo3", "beta": "5 %", "tags": [f"{tag}-{letter}" for letter in "ABC"], "each": VALVE}
    return sif(sensors, tag=tag, target={"sil": 2}, labels={"unit": tag}, **more)


def events(client, after, *types):
    return [event["data"] for event in client.every("/v1/events", type=list(types), after=after)]


def previewed(client, **question):
    job = client.ok("POST", "/v1/previews", json=question, headers=WAIT)
    assert client.read(f"/v1/previews/{job['id']}") == job and job["status"] == "successful", job
    return job["result"]


def test_bypasses_degrade_and_then_disable_a_sif_that_has_no_commissioning_date(client):
    client.put_sif(voted("VOTE", max_bypass_time="30 min"))
    client.current_verdict("VOTE")
    end, etag = client.feed_end(), client.get("/v1/sifs/VOTE/verdict").headers["ETag"]
    assert protection(client, "VOTE")["state"] == "available"
    send(client, bypass("a", "VOTE-A"))
    assert protection(client, "VOTE")["state"] == "degraded"
    assert client.get("/v1/sifs/VOTE/verdict", headers={"If-None-Match": etag}).status_code == 200
    eventually(lambda: events(client, end, "protection.changed"))
    second = bypass("b", "VOTE-B", at=str(days_ago(0)) + f"T{datetime.now(UTC):%H:%M:%S}Z")
    send(client, second)
    now = protection(client, "VOTE")
    assert (now["state"], now["since"], now["records"]) == ("disabled", second["at"], ["a", "b"])
    assert [verdict["tag"] for verdict in client.every("/v1/verdicts", protection="disabled", tag="VOTE-C")] == ["VOTE"]
    listed = client.every("/v1/open-bypasses", label="unit=VOTE", limit=1)
    assert [(one["record"]["id"], one["overrun"], one["sifs"]) for one in listed] == [
        ("a", True, {"VOTE": "disabled"}),
        ("b", False, {"VOTE": "disabled"}),
    ]
    send(client, bypass("lost", "NO-SUCH-THING"))
    assert client.every("/v1/open-bypasses")[1]["doubt"] == "its tag is unknown"
    metrics = client.get("/metrics").text
    assert 'sifproof_sifs_by_protection{state="disabled"} 1.0' in metrics and "sifproof_overrun_bypasses 1.0" in metrics
    eventually(lambda: len(events(client, end, "protection.changed")) == 2)
    assert [(one["tag"], one["state"]) for one in events(client, end, "protection.changed")] == [
        ("VOTE", "degraded"),
        ("VOTE", "disabled"),
    ]
    assert events(client, end) == []  # a client of release 1.0.0 would raise on the new types
    assert client.get("/v1/events?type=protection.chnaged").status_code == 422
    send(client, {"id": "stop", "type": "out_of_service", "tag": "VOTE", "at": from_now(seconds=-1)})
    assert protection(client, "VOTE")["state"] == "out_of_service"


def test_a_deleted_record_leaves_its_trace(client):
    client.put_sif(voted("TRACE"))
    end, record = client.feed_end(), bypass("trace", "TRACE", at="2026-01-05T08:00:00Z")
    send(client, record)
    send(client, {"id": "trace", "deleted": True}, author="Night shift", reason="Never happened")
    deletion, creation = client.every("/v1/records/trace/revisions")
    assert (creation["after"], deletion["before"], deletion["after"]) == (record, record, None)
    assert (deletion["author"], deletion["reason"]) == ("Night shift (via local)", "Never happened")
    told = events(client, end, "record.changed")[-1]
    assert (told["before"], told["author"], told["reason"]) == (record, deletion["author"], "Never happened")
    end = client.feed_end()
    send(client, *({"id": f"many-{n}", "type": "demand", "tag": "P-1", "at": "2026-01-05"} for n in range(100)))
    (large,) = (one for one in events(client, end, "record.changed") if "counts" in one)
    assert len(client.every("/v1/record-changes", batch=large["batch"])) == large["counts"]["created"] == 100
    assert client.get("/v1/records/never/revisions").status_code == 404


def test_a_row_that_fits_no_rule_is_doubtful_until_it_is_understood(client):
    client.put_device("unclear", MAPPED)
    client.put_sif(using("ROW", "unclear"))
    order = "wonum,siteid,worktype,status,location,reportdate,actfinish\n77,N,{},COMP,ROW-0,{at},{at}\n"
    imported(client, "records", order.format("ZZ", at="2025-10-01T10:00:00Z").encode(), profile="maximo")
    assert (protection(client, "ROW")["state"], client.every("/v1/records", tag="ROW-0")) == ("unknown", [])
    assert [one["doubts"] for one in client.every("/v1/records", tag="ROW-0", doubtful=True)] == [["unclear"]]
    imported(client, "records", order.format("PT", at="2025-10-01T10:00:00Z").encode(), profile="maximo")
    assert protection(client, "ROW")["state"] == "available"


def test_open_failures_and_monthly_indicators(client):
    client.put_device("counted", MAPPED)
    for tag in ("M1", "M2"):
        valve = {"tag": "XV-M", "device": "counted"}
        client.put_sif(using(tag, subsystems=[valve], commissioned="2023-03-10", labels={"unit": "M"}))
    send(
        client,
        {"id": "m-1", "type": "proof_test", "tag": "XV-M", "at": "2024-03-08"},
        failure("m-2", "XV-M", at="2024-03-31T20:00:00Z", until="2024-04-01T02:00:00Z"),
        {"id": "m-3", "type": "demand", "tag": "M1", "at": "2024-04-20"},
        failure("m-4", "XV-M"),
    )
    (open_one,) = client.every("/v1/open-failures", label="unit=M")
    assert (open_one["record"]["id"], open_one["sifs"]) == ("m-4", {"M1": "disabled", "M2": "disabled"})

    def months(first, last):
        found = client.read("/v1/indicators", label="unit=M", **{"from": first, "until": last})["items"]
        return [list(month.values()) for month in found]

    eventually(lambda: months("2024-03", "2024-04") == [["2024-03", 0, 1, 1, 1, 1, 8], ["2024-04", 1, 0, 0, 0, 0, 4]])
    assert months("2025-03", "2025-03") == [["2025-03", 0, 1, 0, 0, 0, 0]]
    assert len(client.every("/v1/indicators")) == 12


def test_may_a_channel_be_bypassed_and_may_a_test_wait(client):
    client.put_sif(voted("ASK", commissioned=str(days_ago(300))))
    client.put_device("asked", VALVE)
    client.put_sif(using("WAIT", "asked", commissioned=str(days_ago(300))))
    assert [operated(client, tag)["verdict"]["status"] for tag in ("ASK", "WAIT")] == ["pass", "pass"]
    stored = client.every("/v1/events", type="*"), client.every("/v1/records")

    def after(**question):
        (one,) = previewed(client, **question)["sifs"]
        assert (one["before"]["protection"]["state"], one["before"]["as_operated"]["status"]) == ("available", "pass")
        return one["after"]["protection"]["state"], one["after"]["as_operated"]["status"]

    tomorrow = {"type": "bypass", "at": from_now(hours=24), "until": from_now(hours=32)}
    assert after(records=[tomorrow | {"tag": "ASK-A"}]) == ("degraded", "pass")
    assert after(records=[tomorrow | {"tag": "ASK-A"}, tomorrow | {"tag": "ASK-B"}]) == ("disabled", "fail")
    # The last year's mean, λ(t − 4380 h), reaches 1e-3 at t = 9380 h, which is 391 days.
    assert after(deferred_tests=[{"tag": "WAIT-0", "until": str(days_ago(300 - 388))}]) == ("available", "pass")
    assert after(deferred_tests=[{"tag": "WAIT-0", "until": str(days_ago(300 - 394))}]) == ("available", "fail")
    (retired,) = previewed(client, sifs=[{"id": "ASK", "retire": True}])["sifs"]
    assert retired["after"] is None
    refused = client.post("/v1/previews", json={"deferred_tests": [{"tag": "wait0", "until": "2030-01-01"}]})
    assert (refused.status_code, "WAIT-0" in refused.text) == (422, True)
    assert (client.every("/v1/events", type="*")[: len(stored[0])], client.every("/v1/records")) == stored
    assert events(client, stored[0][-1]["cursor"], "record.changed", "sif.changed") == []


def test_a_dry_run_says_how_many_sifs_would_fail(client):
    client.put_device("dry", VALVE)
    for number in range(10):
        client.put_sif(using(f"DRY-{number}", "dry"))
    eventually(lambda: not client.every("/v1/verdicts", current=False))
    failing = len(client.every("/v1/verdicts", status="fail"))
    worse = b"id,lambda_du,lambda_su,type,systematic_capability\ndry,400 FIT,9000 FIT,A,3\n"
    preview = client.ok("POST", "/v1/imports/devices?dry_run=true", content=worse, headers=WAIT)["preview"]
    assert preview["summary"] == [f"SIFs that fail by design go from {failing} to {failing + 10}."]
    assert (len(preview["changed"]), client.read("/v1/devices/dry")) == (10, VALVE)
    asked = client.ok("POST", "/v1/records?dry_run=true", json={"records": [bypass("dry", "DRY-1")]}, headers=WAIT)
    assert asked["preview"]["changed"][0]["after"]["protection"]["state"] == "disabled"


@pytest.mark.slow
def test_each_event_of_the_clock_comes_once_also_across_a_restart(tmp_path):
    kinds = ("protection.changed", "bypass.overrun", "test.overdue", "as_operated.expiring")
    service = Running(tmp_path)
    with service, service.client() as client:
        client.put_device("valve", VALVE)
        client.put_sif(using("LATE", "valve", commissioned=str(days_ago(380))))
        for tag in ("RUNNING", "STOPPED"):
            client.put_sif(
                using(tag, "valve", commissioned=str(days_ago(10)), target={"sil": 1}, max_bypass_time="2 s")
            )
        operated(client, "LATE"), operated(client, "RUNNING")
        start = time.time()
        send(client, bypass("running", "RUNNING-0", at=from_now(seconds=6)))
        assert operated(client, "RUNNING")["verdict"]["status"] == "pass"
        time.sleep(max(start + 6.2 - time.time(), 0))
        verdict = client.read("/v1/sifs/RUNNING/verdict")
        assert verdict["protection"]["state"] == "disabled"
        assert not verdict["as_operated"]["current"] or verdict["as_operated"]["verdict"]["status"] == "fail"
        eventually(lambda: events(client, "0", "bypass.overrun"), 15)
        send(client, bypass("stopped", "STOPPED-0", at=from_now(seconds=4)))
    time.sleep(6)
    for _ in range(2):
        with service, service.client() as client:
            eventually(lambda: len(events(client, "0", "bypass.overrun")) >= 2)
            send(client, {"id": f"news-{_}", "type": "demand", "tag": "LATE", "at": str(days_ago(379 - 370 * _))})
            operated(client, "LATE")
            told = {kind: [one["tag"] for one in events(client, "0", kind)] for kind in kinds}
        assert [told[kind] for kind in kinds[:3]] == [["RUNNING", "STOPPED"], ["RUNNING", "STOPPED"], ["LATE"]]
        # A bypass that is to come, and has no end, may announce an expiry too.
        expiring = told["as_operated.expiring"]
        assert "LATE" in expiring and len(set(expiring)) == len(expiring)


def test_record_types_that_release_1_0_0_lacks_are_counted_and_listed_on_request(client):
    send(client, *(bypass(kind, "TYPES", type=kind) for kind in ("demand", "out_of_service", "replacement")))
    plain = client.get("/v1/records?tag=TYPES")
    assert [one["record"]["id"] for one in plain.json()["items"]] == ["demand"]
    assert plain.headers["Sifproof-Left-Out"] == "2"
    assert [len(client.every("/v1/records", tag="TYPES", type=asked)) for asked in ("*", "replacement")] == [3, 1]
    assert client.get("/v1/records?type=replacment").status_code == 422
