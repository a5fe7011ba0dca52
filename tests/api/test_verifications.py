"""Ad-hoc computations, through a real API, Redis and worker."""

import json
import math
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

import sifproof
from sifproof.bundled import EXAMPLES, SPEC_PATH
from tests.harness.client import WAIT, eventually
from tests.harness.documents import example, sif

TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and><basic-event name="a"/>
<basic-event name="b"/></and></define-gate></define-fault-tree><model-data>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event></model-data></opsa-mef>"""


def metric(client, name, **labels):
    samples = (s for family in text_string_to_metric_families(client.get("/metrics").text) for s in family.samples)
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def test_accepted_then_polled_then_cached(client):
    document = example() | {"tag": "polled"}
    posted = client.post("/v1/verifications", json=document)
    finished = client.get(posted.headers["Location"], headers=WAIT)
    assert posted.status_code in (200, 202) and finished.json()["id"] == posted.json()["id"]
    assert finished.json()["result"] == sifproof.verify(document)
    assert (
        client.get(posted.headers["Location"], headers={"If-None-Match": finished.headers["ETag"]}).status_code == 304
    )

    hits = metric(client, "sifproof_cache_reads_total", outcome="hit")
    again = client.post("/v1/verifications", json=dict(reversed(document.items())))
    assert (again.status_code, again.json()) == (200, finished.json())
    assert metric(client, "sifproof_cache_reads_total", outcome="hit") == hits + 1


def test_a_slow_job_is_202_and_its_etag_changes_when_it_ends(client):
    posted = client.post("/v1/verifications", json=example() | {"engine": "simulation", "simulation": {"seed": 7}})
    assert (posted.status_code, "result" in posted.json()) == (202, False)
    finished = client.get(posted.headers["Location"], headers=WAIT | {"If-None-Match": posted.headers["ETag"]})
    assert (finished.status_code, finished.json()["status"]) == (200, "successful")


@pytest.mark.parametrize(
    "options",
    [{"variant": name} for name in ("rare_event", "multiphase", "mean_repair", "renewal", "iec", "simplified")]
    + [{"variant": "demand", "demand_rate": "0.1 /y"}, {"cross_check": True}],
    ids=str,
)
def test_every_engine(client, options):
    document = sif({"voting": "1oo2", "beta": 0.05, "each": {"lambda_du": 1e-6, "lambda_su": 1e-6}}, **options)
    assert client.verified(document)["result"] == sifproof.verify(document)


def test_a_count_past_64_bits_is_stored_whole(client):
    document = sif({"voting": "40oo80", "beta": 0, "each": {"pfd": 0.05}})
    assert client.verified(document)["result"]["cut_set_count"] == math.comb(80, 41)


def test_what_lies_under_a_verification(client):
    url = f"/v1/verifications/{client.verified(example())['id']}"
    curve, expected = client.read(f"{url}/curve"), sifproof.pfd_curve(example())
    assert curve["pfd"] == pytest.approx(expected["pfd"], rel=1e-6)
    assert curve["times"] == pytest.approx(expected["times"], rel=1e-6)
    page = client.get(f"{url}/report.html")
    assert url.rpartition("/")[2] in page.text and "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert client.get(f"{url}/report.pdf").content.startswith(b"%PDF")
    assert client.get(f"{url}/fault-tree.xml").text == sifproof.export_fault_tree(example())
    assert (
        client.get(f"/v1/verifications/{client.verified(example() | {'engine': 'rbd'})['id']}/curve").status_code == 404
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_other_encodings_are_the_same_verification(client, encoding):
    posted = client.ok("POST", "/v1/verifications", content=json.dumps(example()).encode(encoding), headers=WAIT)
    assert posted == client.verified(example())


def test_bad_input_is_a_problem_with_every_fault(client):
    document = example() | {"mission_time": 15, "colour": "red"}
    refused = client.post("/v1/verifications", json=document)
    with pytest.raises(sifproof.InvalidInput) as library:
        sifproof.verify(document)
    assert refused.status_code == 422
    assert refused.json()["errors"] == [fault.as_json() for fault in library.value.faults]
    assert len(library.value.faults) == 2


@pytest.mark.parametrize(
    ("method", "path", "options", "status"),
    [
        ("POST", "/v1/verifications", {"content": b"{"}, 400),
        ("POST", "/v1/verifications", {"content": b"\xff\xfe\x00"}, 400),
        ("POST", "/v1/verifications", {"content": b'{"tag": NaN}'}, 422),
        ("POST", "/v1/verifications", {"content": b'{"\\ud800": 1}'}, 422),
        ("POST", "/v1/verifications", {"content": b"[1]"}, 422),
        ("POST", "/v1/verifications", {"content": b"{}", "headers": {"Content-Type": "text/xml"}}, 415),
        ("GET", "/v1/verifications/unknown", {}, 404),
        ("GET", "/v1/verifications/%00", {}, 404),
        ("GET", "/v1/verifications/%ff/curve", {}, 404),
        ("GET", "/v1/nothing", {}, 404),
        pytest.param("GET", "/v1/verdicts?q=" + "x" * 9000, {}, 414, id="too long a line"),
        ("PATCH", "/v1/verifications", {}, 405),
        ("GET", "/v1/verdicts?stauts=fail", {}, 422),
        ("GET", "/v1/verdicts?limit=0", {}, 422),
        ("GET", "/v1/verdicts?after=nonsense", {}, 422),
        ("GET", "/v1/events?after=999999", {}, 422),
    ],
)
def test_refusals(client, method, path, options, status):
    response = client.request(method, path, **options)
    assert (response.status_code, response.headers["Content-Type"]) == (status, "application/problem+json")
    assert response.json()["status"] == status


def test_a_refusal_that_only_the_computation_finds_fails_the_job(client):
    failed = client.ok(
        "POST", "/v1/verifications", json=sif(*[{"lambda_du": 1e-3}] * 2, variant="rare_event"), headers=WAIT
    )
    assert (failed["status"], failed["error"]["errors"][0]["pointer"]) == ("failed", "/variant")
    assert client.get(f"/v1/verifications/{failed['id']}/report.pdf").status_code == 409


def test_a_batch(client):
    documents = [sif({"lambda_du": f"{rate} FIT"}, target={"sil": 3}) for rate in range(1, 31)]
    documents += [documents[0], {"tag": "bad"}, 7]
    location = client.post("/v1/batches", json={"documents": documents}).headers["Location"]
    batch = client.ok("GET", location, headers=WAIT)
    assert [batch[key] for key in ("status", "total", "done", "refused", "failed")] == ["successful", 33, 33, 2, 0]
    items = client.every(location, limit=10)
    assert [item["verdict"]["pfd_avg"] for item in items[:31]] == [
        sifproof.verify(d)["pfd_avg"] for d in documents[:31]
    ]
    assert {fault["pointer"] for fault in items[31]["errors"]} == {"/mission_time", "/subsystems"}
    assert client.read(f"/v1/verifications/{items[5]['id']}")["result"] == sifproof.verify(documents[5])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_fault_tree(client, encoding):
    job = client.ok("POST", "/v1/fault-trees?mission_time=1 y", content=TREE.encode(encoding), headers=WAIT)
    assert (job["result"]["probability"], job["result"]["cut_set_count"]) == (pytest.approx(0.02), 1)
    assert client.read(f"/v1/fault-trees/{job['id']}") == job
    assert client.get(f"/v1/verifications/{job['id']}").status_code == 404
    assert client.post("/v1/fault-trees", content=TREE.replace("and>", "maybe>")).status_code == 422


@pytest.mark.parametrize("path", sorted((EXAMPLES / "studies").glob("*.json")), ids=lambda path: path.stem)
def test_a_study(client, path):
    job = client.ok("POST", "/v1/studies", content=path.read_bytes(), headers=WAIT)
    assert job["result"] == sifproof.run_study(path.read_bytes())
    assert client.read(f"/v1/studies/{job['id']}") == job


def test_operations(client):
    client.verified(example())
    assert (client.read("/healthz"), client.read("/readyz")) == ({"status": "ok"}, {"status": "ok", "missing": []})
    assert client.get("/openapi.yaml").content == SPEC_PATH.read_bytes()
    for asset in re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text):
        assert asset.startswith("/") and client.get(asset).status_code == 200
    eventually(lambda: metric(client, "sifproof_job_seconds_count", kind="verification"))
    assert metric(client, "sifproof_verdicts_total", status="pass") >= 1
    assert metric(client, "sifproof_request_seconds_count", operation="create_verification") >= 1
    assert (metric(client, "sifproof_workers"), metric(client, "sifproof_queue_depth")) == (3, 0)


def test_logs_are_json_and_tie_a_request_to_its_job(service, client):
    headers = WAIT | {"X-Request-Id": "traced-1"}
    job_id = client.ok("POST", "/v1/verifications", json=example() | {"tag": "logged"}, headers=headers)["id"]

    def lines():
        ours = [line for line in map(json.loads, service.log.read_text().splitlines()) if line.get("job_id") == job_id]
        return len(ours) == 2 and {line["message"]: line for line in ours}

    logged = eventually(lines)
    assert (logged["Request"]["request_id"], logged["Job finished"]["status"]) == ("traced-1", "successful")
