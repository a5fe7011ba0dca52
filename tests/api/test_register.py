"""Devices, SIFs, and verdicts that follow their data."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import update

import sifproof
from sifproof_store.tables import sif_states, verdicts
from tests.harness.client import WAIT, eventually, step
from tests.harness.documents import VALVE, using
from tests.harness.processes import store_of

WORSE = VALVE | {"lambda_du": "400 FIT"}


def register(client, devices, sifs):
    changes = {"devices": [{"id": name, "document": data} for name, data in devices.items()]}
    changes["sifs"] = [{"id": document["tag"], "document": document} for document in sifs]
    made = client.ok("POST", "/v1/changes", json=changes)
    for run in made["runs"]:
        assert client.ok("GET", f"/v1/runs/{run}", headers=WAIT)["status"] == "successful"


def test_revisions_and_etags(client):
    url = "/v1/devices/revised"
    created = client.put(url, json=VALVE, params={"reason": "Z katalogu, żółw", "author": "Asset system"})
    repeated = client.put(url, json=dict(reversed(VALVE.items())))
    assert (created.status_code, repeated.status_code, repeated.json()["outcome"]) == (201, 200, "unchanged")
    assert client.put(url, json=WORSE, headers={"If-Match": created.headers["ETag"]}).json()["revision"] == 2
    for stale in ({"If-Match": created.headers["ETag"]}, {"If-None-Match": "*"}, {"If-Match": '"", W/"1"'}):
        assert client.put(url, json=VALVE, headers=stale).status_code == 412
    assert client.put("/v1/devices/absent", json=VALVE, headers={"If-Match": "*"}).status_code == 412
    assert client.read(url) == WORSE
    assert client.get(url, headers={"If-None-Match": '"2"'}).status_code == 304
    newest, first = client.every(f"{url}/revisions", limit=1)
    assert (newest["document"], first["document"]) == (WORSE, VALVE)
    assert (first["reason"], first["author"]) == ("Z katalogu, żółw", "Asset system (via local)")


@pytest.mark.parametrize("tag", ["A/1 B", "Zawór ½/verdict", "50%2F?#", "/lead", "'; DROP TABLE jobs; --"])
def test_real_tags(client, tag):
    client.put_device(tag, VALVE)
    client.put_sif(using(tag, tag))
    assert client.current_verdict(tag)["device_revisions"] == {tag: 1}
    assert client.read(f"/v1/sifs/{step(tag)}") == using(tag, tag)


def test_retirement(client):
    register(client, {"old": VALVE}, [using("OLD", "old")])
    assert "OLD" in client.delete("/v1/devices/old").json()["detail"]
    assert [client.delete(url).json()["outcome"] for url in ("/v1/sifs/OLD", "/v1/devices/old")] == ["retired"] * 2
    assert [client.get(url).status_code for url in ("/v1/sifs/OLD", "/v1/sifs/OLD/verdict", "/v1/devices/old")] == [
        410
    ] * 3
    assert "OLD" not in [verdict["tag"] for verdict in client.every("/v1/verdicts")]
    assert [entry["id"] for entry in client.every("/v1/sifs", retired=True)] == ["OLD"]
    assert len(client.every("/v1/sifs/OLD/history")) == 1
    assert client.put("/v1/sifs/OLD", json=using("OLD", "old")).json()["errors"][0]["pointer"] == "/subsystems/0/device"
    register(client, {"old": WORSE}, [using("OLD", "old")])
    assert (client.current_verdict("OLD")["sif_revision"], client.current_verdict("OLD")["status"]) == (3, "fail")


def test_bulk_changes_are_all_or_nothing(client):
    client.put_device("bulk-1", VALVE)
    end, new = client.feed_end(), {"id": "bulk-2", "document": VALVE}
    invalid = [{"id": "B1", "document": using("B1", "nothing")}, {"id": "B2", "document": using("B3", "bulk-2")}]
    refused = client.post("/v1/changes", json={"devices": [new], "sifs": invalid}).json()
    assert [fault["pointer"] for fault in refused["errors"]] == [
        "/sifs/0/document/subsystems/0/device",
        "/sifs/1/document/tag",
    ]
    stale = [{"id": "B1", "document": using("B1", "bulk-2"), "if_revision": 4}]
    assert client.post("/v1/changes", json={"devices": [new], "sifs": stale}).status_code == 412
    assert client.ok("POST", "/v1/changes?dry_run=true", json={"devices": [new]})["devices"][0]["outcome"] == "created"
    assert client.get("/v1/devices/bulk-2").status_code == 404
    assert client.read("/v1/events", after=end)["items"] == []


def test_a_device_change_verifies_its_sifs_and_no_others(client):
    users = [using(f"U-{n}", "used", mttr=n + 1) for n in range(60)]
    register(client, {"used": VALVE, "other": VALVE}, [*users, using("BYSTANDER", "other")])
    end, bystander = client.feed_end(), client.current_verdict("BYSTANDER")

    run = client.ok("GET", f"/v1/runs/{client.put_device('used', WORSE)['run']}", headers=WAIT)
    assert (run["total"], run["done"], run["changed"]) == (60, 60, 60)
    changed = {verdict["tag"]: verdict for verdict in client.every("/v1/verdicts", device="used", limit=25)}
    for document in users:
        assert changed[document["tag"]]["current"]
        assert changed[document["tag"]]["verification"]["result"] == sifproof.verify(document, devices={"used": WORSE})
    assert client.current_verdict("BYSTANDER") == bystander
    first, *events = client.every("/v1/events", after=end)
    assert (first["type"], {event["type"] for event in events}) == ("device.changed", {"verdict.changed"})
    assert sorted(event["data"]["tag"] for event in events) == sorted(changed)
    assert (events[0]["data"]["previous"]["achieved_sil"], events[0]["data"]["achieved_sil"]) == (3, 2)
    assert client.verified(users[0])["id"] == changed["U-0"]["verification"]["id"]


def test_data_that_makes_a_sif_invalid_says_so(client):
    register(client, {"fickle": VALVE}, [using("FICKLE", "fickle")])
    client.put_device("fickle", {"pfh": 1e-9})
    verdict = client.current_verdict("FICKLE")
    assert (verdict["status"], verdict["verification"]["status"]) == ("invalid", "failed")
    assert "needs a `pfd`" in verdict["verification"]["error"]["detail"]
    assert [v["tag"] for v in client.every("/v1/verdicts", status="invalid")] == ["FICKLE"]
    client.put_device("fickle", VALVE)
    assert client.current_verdict("FICKLE")["status"] == "pass"


def test_history_names_what_changed_and_keeps_the_input(client):
    register(client, {"storied": VALVE}, [using("STORY", "storied")])
    client.put_device("storied", WORSE, reason="Field report")
    client.current_verdict("STORY")
    client.put_sif(using("STORY", "storied", proof_test={"interval": "6 months"}))
    client.current_verdict("STORY")
    third, second, first = client.every("/v1/sifs/STORY/history", limit=2)
    assert [verdict["status"] for verdict in (first, second, third)] == ["pass", "fail", "pass"]
    (cause,) = second["changes"]
    assert (cause["id"], cause["from_revision"], cause["to_revision"], cause["reason"]) == (
        "storied",
        1,
        2,
        "Field report",
    )
    assert cause["fields"] == [{"pointer": "/lambda_du", "before": "200 FIT", "after": "400 FIT"}]
    assert third["changes"][0]["fields"][0]["pointer"] == "/proof_test/interval"
    past = client.read(f"/v1/sifs/STORY/history/{second['verdict_id']}")
    assert past["input"] == {"document": using("STORY", "storied"), "devices": {"storied": WORSE}}
    assert past["verification"]["result"] == sifproof.verify(
        past["input"]["document"], devices=past["input"]["devices"]
    )


def test_impact_stores_nothing_and_follows_the_register(client):
    register(
        client,
        {"previewed": VALVE},
        [using("TIGHT", "previewed"), using("LOOSE", "previewed", proof_test={"interval": 730})],
    )
    end = client.feed_end()
    job = client.ok("POST", "/v1/devices/previewed/impact", json=WORSE)
    (changed,) = job["result"]["changed"]
    assert (job["result"]["checked"], changed["tag"]) == (2, "TIGHT")
    assert (changed["before"]["status"], changed["after"]["status"]) == ("pass", "fail")
    assert (client.read("/v1/devices/previewed"), client.feed_end()) == (VALVE, end)
    assert client.read(f"/v1/impacts/{job['id']}") == job
    client.delete("/v1/sifs/TIGHT")
    assert client.ok("POST", "/v1/devices/previewed/impact", json=WORSE)["result"]["changed"] == []


def test_filters(client):
    sifs = [
        using("F-1", "filtered", labels={"site": "Płock", "unit": "a=b"}, external_id="EQ 1", description="ŻÓŁTY 100%"),
        using("F-2", "filtered", labels={"site": "Płock"}, target={"sil": 4}),
        using("F-3", "filtered", labels={"site": "Gdańsk"}),
    ]
    register(client, {"filtered": VALVE}, sifs)

    def tags(**query):
        return [verdict["tag"] for verdict in client.every("/v1/verdicts", device="filtered", limit=1, **query)]

    assert tags() == tags(current=True) == ["F-1", "F-2", "F-3"]
    assert tags(label="site=Płock") == ["F-1", "F-2"]
    assert (
        tags(label=["site=Płock", "unit=a=b"]) == tags(external_id="EQ 1") == tags(q="żółty") == tags(q="%") == ["F-1"]
    )
    assert (tags(status="fail"), tags(current=False)) == (["F-2"], [])


def test_another_engines_verdicts_are_not_current_and_are_verified_again(service, client):
    register(client, {"aged": VALVE}, [using("AGED", "aged")])
    old = client.current_verdict("AGED")
    with store_of(service) as store, store.write() as transaction:
        for table in (sif_states, verdicts):
            transaction.connection.execute(update(table).where(table.c.tag == "AGED").values(engine_version=0))
    assert client.current_verdict("AGED")["verdict_id"] > old["verdict_id"]
    assert client.read("/v1/sifs/AGED/history")["items"][0]["changes"][0]["kind"] == "engine"


def test_concurrent_writers(service, client):
    names, tags = ["c0", "c1", "c2"], [f"C-{n}" for n in range(24)]
    register(
        client, dict.fromkeys(names, VALVE), [using(tag, names[n % 3], names[n % 2]) for n, tag in enumerate(tags)]
    )
    start, seen, done = client.feed_end(), [], threading.Event()

    def write(seed):
        choose = random.Random(seed)
        with service.client() as own:
            for _ in range(12):
                name = choose.choice(names)
                revision = own.put_device(name, VALVE | {"lambda_du": f"{choose.randrange(1, 10**6)}e-3 FIT"})[
                    "revision"
                ]
                own.put_sif(using(choose.choice(tags), *choose.sample(names, 2), mttr=choose.randrange(1, 99)))
                verdict = own.read(f"/v1/sifs/{choose.choice(tags)}/verdict")
                assert not verdict["current"] or verdict["device_revisions"].get(name, revision) >= revision

    def follow():
        with service.client() as own:
            while True:
                last = done.is_set()
                page = own.read("/v1/events", after=seen[-1]["cursor"] if seen else start, limit=7)
                seen.extend(page["items"])
                if last and not page["next"]:
                    return

    with ThreadPoolExecutor(5) as pool:
        following = pool.submit(follow)
        try:
            list(pool.map(write, range(4)))
            eventually(lambda: not client.every("/v1/verdicts", current=False))
        finally:
            done.set()
        following.result()

    devices = {name: client.read(f"/v1/devices/{name}") for name in names}
    for tag in tags:
        expected = sifproof.verify(client.read(f"/v1/sifs/{tag}"), devices=devices)
        assert client.current_verdict(tag)["verification"]["result"] == expected
    assert seen == client.every("/v1/events", after=start, limit=1000)
    assert len(seen) > 96
