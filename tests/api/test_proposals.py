"""Management of change, with approval required."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from tests.harness.client import WAIT, eventually
from tests.harness.documents import using
from tests.harness.plant import MAPPED, bypass, days_ago, failure, from_now, imported, protection, send
from tests.harness.processes import DATABASES, Running, database_url

WORSE = MAPPED | {"lambda_du": "400 FIT"}


@pytest.fixture(scope="module", params=DATABASES)
def service(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    (folder / "rates").mkdir()
    source = f'[vendor]\ntype = "folder"\nkind = "devices"\npath = "{folder / "rates"}"\nevery = "1 h"\n'
    (folder / "sources.toml").write_text(source)
    with database_url(request.param) as url:
        running = Running(folder, database_url=url, require_approval="true", sources=folder / "sources.toml")
        running.tokens = [
            running.command("token", "create", name, "--scope", "write") for name in ("author", "checker")
        ]
        with running:
            yield running


@pytest.fixture
def author(service):
    with service.client(service.tokens[0]) as client:
        yield client


@pytest.fixture
def checker(service):
    with service.client(service.tokens[1]) as client:
        yield client


def propose(client, **changes):
    answer = client.post("/v1/proposals", json={"title": "A change", **changes}, headers=WAIT)
    assert answer.status_code == 201, answer.text
    return answer.json()


def decide(client, proposal, action="approve", **options):
    return client.post(f"/v1/proposals/{proposal['id']}/{action}", **options)


def register(author, checker, tag, device, **more):
    changes = {"devices": [{"id": tag, "document": device}], "sifs": [{"id": tag, "document": using(tag, tag, **more)}]}
    assert decide(checker, propose(author, **changes)).status_code == 200


def test_good_news_waits_for_a_second_person_and_bad_news_does_not(author, checker):
    register(author, checker, "NEWS", MAPPED)
    approval = author.current_verdict("NEWS")["approval"]
    assert (approval["proposed_by"], approval["approved_by"], approval["data_changed"]) == ("author", "checker", False)
    author.put_device("NEWS", WORSE)
    verdict = author.current_verdict("NEWS")
    assert (verdict["status"], verdict["approval"]["changed_devices"]) == ("fail", ["NEWS"])
    report = author.get(f"/v1/verifications/{verdict['verification']['id']}/report.html").text
    assert "By checker on" in report and "The data of NEWS has changed since" in report
    day = author.every("/v1/devices/NEWS/revisions")[0]["at"][:10]
    assert f"<dt>Device NEWS</dt><dd>Revision 2, by author on {day}" in report

    refused, end = author.put("/v1/devices/NEWS", json=MAPPED), author.every("/v1/events", type="*")[-1]["cursor"]
    assert (refused.status_code, "POST /v1/proposals" in refused.json()["detail"]) == (403, True)
    proposal = propose(author, devices=[{"id": "NEWS", "document": MAPPED}])
    (field,) = proposal["differences"][0]["fields"]
    assert (field["name"], field["before"], field["after"]) == ("λDU", "400 FIT", "200 FIT")
    (shown,) = proposal["preview"]["sifs"]
    assert (shown["before"]["design"]["status"], shown["after"]["design"]["status"]) == ("fail", "pass")
    for action in ("approve", "reject"):
        assert decide(author, proposal, action, params={"author": "checker"}).status_code == 403
    assert decide(checker, proposal, "withdraw").status_code == 403
    decide(checker, proposal, "comments", json={"text": "Which certificate?"})
    assert author.current_verdict("NEWS")["status"] == "fail"
    done = decide(checker, proposal, json={"reason": "Seen it"}).json()
    assert [comment["text"] for comment in done["comments"]] == ["Which certificate?", "Seen it"]
    assert author.current_verdict("NEWS")["status"] == "pass"
    told = author.every("/v1/events", type="proposal.changed", after=end)
    assert [event["data"]["outcome"] for event in told] == ["created", "commented", "approved"]


def test_an_approval_needs_all_that_it_rests_on_to_be_as_it_was(author, checker):
    register(author, checker, "REST", MAPPED)
    shorter = [{"id": "REST", "document": using("REST", "REST", proof_test={"interval": "6 months"})}]
    of_sif, of_device = (
        propose(author, sifs=shorter),
        propose(author, devices=[{"id": "REST", "document": MAPPED | {"hft": 1}}]),
    )
    assert decide(checker, propose(author, sifs=[{"id": "NEW-USER", "document": using("NEW-USER", "REST")}])).is_success
    assert "SIF NEW-USER" in decide(checker, of_device).json()["detail"]
    author.put_device("REST", WORSE)
    assert (decide(checker, of_sif).status_code, author.read(f"/v1/proposals/{of_sif['id']}")["outdated"]) == (
        409,
        ["device REST"],
    )
    assert decide(author, of_sif, "withdraw").json()["status"] == "withdrawn"
    assert decide(checker, of_device, "reject").json()["status"] == "rejected"
    assert (decide(checker, of_device).status_code, author.get("/v1/sifs/REST").headers["ETag"]) == (409, '"1"')
    assert author.post("/v1/proposals", json={"title": "Nothing"}).status_code == 422


def test_approvals_that_race_apply_once(author, checker):
    register(author, checker, "RACE", WORSE)
    proposal = propose(author, devices=[{"id": "RACE", "document": MAPPED}])
    with ThreadPoolExecutor(8) as pool:
        answers = sorted(pool.map(lambda _: decide(checker, proposal).status_code, range(8)))
    assert (answers, len(author.every("/v1/devices/RACE/revisions"))) == ([200, *[409] * 7], 2)


def test_records_flow_and_their_softening_does_not(author, checker):
    register(author, checker, "REC", MAPPED)
    opened = bypass("b", "REC-0", at=from_now(hours=-9))
    for allowed in (opened, opened | {"until": from_now(hours=-1)}, opened):
        send(author, allowed)
    for refused in (opened | {"until": from_now(hours=-8)}, opened | {"tag": "P-1"}, {"id": "b", "deleted": True}):
        assert author.post("/v1/records", json={"records": [refused]}).status_code == 403
    done = imported(author, "records", b"id,type,tag,at,deleted\nb,,,,yes\nnew,demand,REC,2026-01-05,\n")
    assert (done["counts"]["created"], done["counts"]["deleted"], protection(author, "REC")["state"]) == (
        1,
        0,
        "disabled",
    )
    assert decide(checker, {"id": done["proposal"]}).is_success
    assert protection(author, "REC")["state"] == "available"
    assert "approved by checker" in author.every("/v1/records/b/revisions")[0]["reason"]


def test_field_rates(author, checker):
    observed = {"field_data": {"observed_since": "2000-01-01"}}
    register(author, checker, "FIELD", MAPPED | observed | {"lambda_du": "50000 FIT"}, commissioned="2000-01-01")
    assert author.post("/v1/devices/FIELD/field-rate").status_code == 403
    estimate = author.read("/v1/devices/FIELD/field-rate")["estimate"]
    overtaken = propose(author, field_rates=[{"id": "FIELD", "estimate": estimate}])
    send(author, failure("f-1", "FIELD-0", until=str(days_ago(30) + timedelta(1))))
    assert decide(checker, overtaken).status_code == 409
    estimate = author.read("/v1/devices/FIELD/field-rate")["estimate"]
    assert decide(checker, propose(author, field_rates=[{"id": "FIELD", "estimate": estimate}])).is_success
    send(author, failure("f-2", "FIELD-0"))
    assert author.ok("POST", "/v1/devices/FIELD/field-rate")["revision"] == 3  # a worse one needs nobody


def test_an_import_and_a_source_propose(service, author, checker):
    header = "id,lambda_du,lambda_su,type,systematic_capability\n"
    rows = f"{header}up,200 FIT,9000 FIT,A,3\ndown,200 FIT,9000 FIT,A,3\n"
    assert author.post("/v1/imports/devices", content=rows).status_code == 403
    assert decide(checker, {"id": imported(author, "devices", rows, proposal="Two devices")["proposal"]}).is_success

    def synced(name, rate):
        (service.folder / "rates" / name).write_text(f"{header}up,300 FIT,9000 FIT,A,3\ndown,{rate},9000 FIT,A,3\n")

        def proposed():
            service.command("sync")
            ours = [one for one in author.every("/v1/proposals", status="open") if one["author"] == "source vendor"]
            return ours and rate in author.get(f"/v1/proposals/{ours[0]['id']}").text and ours

        return eventually(proposed, 60)

    synced("first.csv", "150 FIT")
    (proposal,) = synced("second.csv", "100 FIT")
    assert [author.read(f"/v1/devices/{name}")["lambda_du"] for name in ("up", "down")] == ["300 FIT", "200 FIT"]
    assert decide(author, proposal).is_success
    assert author.read("/v1/devices/down")["lambda_du"] == "100 FIT"
