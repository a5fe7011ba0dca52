"""What the pages do with what they are sent, while no worker answers."""

import json
import re

from sifproof.bundled import EXAMPLES
from sifproof_store.work import jobs
from tests.harness.documents import VALVE, example, using
from tests.pages.site import hidden_fields, upload, words
from tests.report.sifs import DEVICES, SIFS

TABLE = b"id,lambda_du,type\nvalve,300 FIT,A\n"


def test_an_empty_register_says_how_to_begin(site):
    site = site()
    assert "sifproof demo" in words(site.get("/"))
    assert "Import devices" in words(site.get("/devices"))


def test_pending_sifs_are_paged_and_none_is_lost(site):
    site = site()
    tags = [f"S-{number:03}" for number in range(51)]
    site.register({"valve": VALVE}, {tag: using(tag, "valve") for tag in tags})
    for path in ("/", "/devices/valve"):
        pages = [site.get(f"{path}?page={number}") for number in (1, 9)]
        assert [tag for page in pages for tag in re.findall(r'href="/sifs/(S-\d+)"', page.text)] == tags
        assert "51 verdicts are not current" in words(pages[0])
    assert 'href="?q=s-0&amp;page=2"' in site.get("/?q=s-0").text
    assert "There is no verdict yet" in words(site.get("/sifs/S-000"))


def test_a_queued_verification_refreshes_itself_and_keeps_the_text_as_typed(site):
    site = site()
    typed = (EXAMPLES / "reactor-pressure.json").read_text()
    waiting = site.get(site.post("/try", document=typed.replace("\n", "\r\n")).location)
    assert "waiting for a worker" in words(waiting)
    assert 'http-equiv="refresh"' in waiting.text
    back = re.search(r'href="(/try\?verification=\w+)&amp;(draft=\w+)"', waiting.text)
    assert " ".join(typed.split()) in words(site.get(f"{back[1]}&{back[2]}"))
    assert '"tag": "SIF-101"' in words(site.get(back[1]))


def test_a_failed_verification_returns_to_the_editor_with_its_cause(site):
    site = site()
    location = site.post("/try", document=json.dumps(example())).location
    with site.store.write() as transaction:
        job_id = re.match(r"/try/(\w+)", location)[1]
        jobs.claim(transaction, job_id)
        jobs.finish(transaction, job_id, jobs.Outcome.failed("time_limit", "It took too long."))
    shown = words(site.get(location))
    assert "Not verified: 1 fault It took too long." in shown
    assert '"tag": "SIF-101"' in shown


def test_a_document_is_the_same_job_in_any_encoding(site):
    site = site()
    text = json.dumps(example() | {"tag": "Zażółć"}, ensure_ascii=False)
    job_id = site.client.post("/v1/verifications", data=text.encode()).json["id"]
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"):
        assert site.post("/try", file=upload(text.encode(encoding))).location.startswith(f"/try/{job_id}?")
    for data, cause in (
        (text.encode("cp1250"), "Save the file as UTF-8"),
        (b"", "Not valid JSON"),
        (b"[1]", "Must be a JSON object"),
        (b"[" * 100_000, "limit"),
        (b'{"\\ud800": 1, "a": "\\u0000"}', "surrogate"),
    ):
        answer = site.post("/try", file=upload(data))
        assert answer.status_code == 422
        assert cause in words(answer)


def test_a_full_queue_keeps_the_document_in_the_editor(site):
    answer = site(max_backlog=0).post("/try", document=json.dumps(example()))
    assert answer.status_code == 429
    assert "SIFPROOF_MAX_BACKLOG" in words(answer)
    assert '"tag": "SIF-101"' in words(answer)


def test_an_import_is_made_only_while_its_dry_run_holds(site):
    site = site()
    confirmation = hidden_fields(site.post("/import", kind="devices", file=upload(TABLE)))
    assert site.get("/v1/devices/valve").status_code == 404

    site.register({"valve": VALVE})
    again = site.post("/import", **confirmation)
    assert "The register has changed" in words(again)
    assert "200 FIT → 300 FIT" in words(again)
    assert site.get("/v1/devices/valve").json == VALVE

    assert site.post("/import", **hidden_fields(again)).status_code == 303
    assert site.get("/v1/devices/valve").json["lambda_du"] == "300 FIT"
    assert "Imported from table.csv" in words(site.get("/devices/valve"))


def test_records_are_read_by_a_profile_and_their_problems_shown(site):
    data = (EXAMPLES / "imports" / "sap-odata.json").read_bytes()
    site = site()
    answer = site.post("/import", kind="records", profile="sap_odata", time_zone="UTC", file=upload(data))
    assert "No SIF has this tag" in words(answer)
    assert "computed again" in words(site.get(site.post("/import", **hidden_fields(answer)).location))
    assert site.get("/v1/records").json["items"]


def test_an_export_names_what_it_leaves_out(site):
    site = site()
    site.register(DEVICES, {"SIF-1": SIFS["nested"], "SIF-101": example()})
    assert "The export leaves out 1 SIF" in words(site.get("/exports/sifs.csv"))
    assert "SIF-101" in site.get("/exports/sifs.csv?partial=yes").text


def test_a_proposal_is_accepted_only_as_it_was_seen(site):
    site = site()
    site.register({"valve": VALVE}, {"S": using("S", "valve", commissioned="2020-01-01")})

    def fail(name):
        record = {"id": name, "type": "failure", "tag": "S-0", "at": "2021-01-01"}
        records = [record | {"classification": "dangerous_undetected"}]
        assert site.client.post("/v1/records", json={"records": records}).status_code == 200

    fail("first")
    seen = hidden_fields(site.get("/devices/valve"))
    fail("second")
    assert site.post("/devices/valve/field-rate", **seen).status_code == 409
    seen = hidden_fields(site.get("/devices/valve"))
    assert site.post("/devices/valve/field-rate", **seen | {"revision": 7}).status_code == 412
    assert site.post("/devices/valve/field-rate", **seen).status_code == 303
    assert site.get("/v1/devices/valve").json["lambda_du"] > 2e-7


def test_what_is_retired_says_so(site):
    site = site()
    site.register({"valve": VALVE}, {"S": using("S", "valve")})
    site.register({"valve": None}, {"S": None})
    assert "This SIF is retired" in words(site.get("/sifs/S", follow_redirects=True))
    assert "This device is retired" in words(site.get("/devices/valve"))
