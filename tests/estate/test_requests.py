"""What clients, proxies and receivers may expect of HTTP here, and what an API process leaves to the workers."""

import http.client
import json
import time
from email.utils import formatdate

import pytest
import typst
from flask import Flask

from sifproof.report import Report
from sifproof.report.sections import comparison
from sifproof_service.api.messages import expected_revisions
from sifproof_store.work import scheduling
from sifproof_worker import attempts
from tests.faults.injection import log_lines
from tests.harness.client import eventually
from tests.harness.documents import VALVE, example
from tests.harness.processes import Running
from tests.harness.receiver import Receiver
from tests.pages.site import Site, words


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    running = Running(tmp_path_factory.mktemp("service"), webhook_allow="127.0.0.1")
    running.token = running.command("token", "create", "cmms", "--scope", "admin")
    with running:
        yield running


@pytest.fixture
def client(service):
    with service.client(service.token) as connected:
        yield connected


@pytest.mark.parametrize("chunked", [False, True])
def test_a_client_that_sends_its_whole_body_before_reading_gets_the_413(service, chunked):
    connection = http.client.HTTPConnection(service.url.removeprefix("http://"))
    body = iter([b" " * 10**6] * 40) if chunked else b" " * 40 * 10**6
    connection.request("POST", "/v1/verifications", body, {"Authorization": f"Bearer {service.token}"})
    answer = connection.getresponse()
    assert (answer.status, "SIFPROOF_MAX_DOCUMENT_BYTES" in json.load(answer)["detail"]) == (413, True)


def test_the_log_names_the_caller(service, client):
    client.get("/v1/sifs", headers={"X-Request-Id": "known"})
    client.get("/v1/sifs", headers={"X-Request-Id": "unknown", "Authorization": "Bearer wrong"})
    lines = {line.get("request_id"): line for line in log_lines(service)}
    assert (lines["known"]["caller"], lines["known"]["address"]) == ("cmms", "127.0.0.1")
    assert "caller" not in lines["unknown"]


def test_an_author_has_no_control_or_direction_characters(client):
    for character in "\n\t\x1b\x7f\x85\u061c\u200f\u2028\u202e\u2066":
        answer = client.put("/v1/devices/signed", json=VALVE, params={"author": f"a{character}b"})
        assert (answer.status_code, answer.json()["errors"][0]["pointer"]) == (422, "?author")
    assert client.put_device("signed", VALVE, author="Łódź می\u200cخواهم")["revision"] == 1


@pytest.mark.parametrize(
    ("headers", "allowed"),
    [
        ({}, [0, 1, 2, 3]),
        ({"If-Match": 'W/"2"'}, [2]),
        ({"If-Match": '"1", "3-gzip"'}, [1, 3]),
        ({"If-Match": "2"}, [2]),
        ({"If-Match": "*"}, [1, 2, 3]),
        ({"If-Match": '"0", "other"'}, []),
        ({"If-Match": ""}, []),
        ({"If-None-Match": "*"}, [0]),
        ({"If-None-Match": 'W/"2", "3"'}, [0, 1]),
        ({"If-Match": '"2"', "If-None-Match": '"2"'}, []),
    ],
)
def test_the_revisions_that_a_request_expects(headers, allowed):
    with Flask(__name__).test_request_context(headers=headers):
        assert [revision for revision in range(4) if revision in expected_revisions()] == allowed


def subscribed(client, receiver):
    webhook = client.ok("POST", "/v1/webhooks", json={"url": receiver.url, "types": ["device.changed"]})
    return f"/v1/webhooks/{webhook['id']}"


def test_a_receiver_that_is_gone_gets_nothing_more_until_a_redelivery(client):
    with Receiver().start() as gone, Receiver().start() as other:
        gone.status, path = 410, subscribed(client, gone)
        client.put_device("gone-1", VALVE)
        eventually(lambda: client.read(path)["disabled_at"])
        other_path = subscribed(client, other)
        client.put_device("gone-2", VALVE)
        eventually(lambda: other.requests)
        (delivery,) = client.every(f"{path}/deliveries")
        assert (len(gone.requests), delivery["status"], delivery["next_attempt_at"]) == (1, "failed", None)

        gone.status = 204
        client.ok("POST", f"{path}/deliveries/{delivery['id']}/redeliver")
        eventually(lambda: len(gone.requests) == 3)
        assert client.read(path)["disabled_at"] is None
        client.delete(path), client.delete(other_path)


@pytest.mark.slow
@pytest.mark.parametrize("form", [lambda: "4", lambda: formatdate(time.time() + 5, usegmt=True)], ids=["s", "date"])
def test_retry_after_pauses_every_delivery(client, form):
    with Receiver().start() as busy:
        path, started = subscribed(client, busy), time.time()
        busy.status, busy.headers = 429, {"Retry-After": form()}
        client.put_device(f"busy-{started}", VALVE)
        eventually(lambda: any(delivery["attempts"] for delivery in client.every(f"{path}/deliveries")))
        busy.status = 204
        client.put_device(f"later-{started}", VALVE)
        eventually(lambda: len(busy.requests) == 3)
        assert int(busy.requests[1][1]["webhook-timestamp"]) >= int(started) + 4
        client.delete(path)


def work_off(store):
    for lane in ("register", "single"):
        for turn in range(3):
            attempts.take_turn(store, lane, 300, f"{lane}-{turn}")


def test_the_api_process_neither_cross_checks_nor_sets_a_pdf(tmp_path, monkeypatch):
    site, expected = Site(tmp_path), Report.of(example()).html()
    monkeypatch.setattr(scheduling, "proved_slow", lambda *_: False)
    site.register(sifs={"SIF-101": example()})
    work_off(site.store)
    job = f"/v1/verifications/{site.get('/v1/sifs/SIF-101/verdict').json['verification']['id']}"

    def get(path):
        with monkeypatch.context() as patch:
            patch.delattr(comparison, "cross_check")
            patch.delattr(typst, "compile")
            return site.get(path)

    page = words(get("/sifs/SIF-101"))
    assert "The cross-check is being computed" in page and "Pass" in page
    assert (get(f"{job}/report.html").status_code, get(f"{job}/report.pdf").headers["Retry-After"]) == (503, "5")
    work_off(site.store)
    page = words(get("/sifs/SIF-101"))
    assert "The same SIF by each method" in page and "being computed" not in page
    assert get(f"{job}/report.html").text == expected
    assert get(f"{job}/report.pdf").status_code == 503
    work_off(site.store)
    assert get(f"{job}/report.pdf").data.startswith(b"%PDF")


def test_a_page_says_when_its_cross_check_failed(tmp_path, monkeypatch):
    site = Site(tmp_path)
    site.register(sifs={"SIF-101": example()})
    work_off(site.store)
    site.get("/sifs/SIF-101")
    monkeypatch.delattr(comparison, "cross_check")
    work_off(site.store)
    for _ in range(2):
        assert "The cross-check failed" in words(site.get("/sifs/SIF-101"))
