"""A steady stream of work that remembers what the service promised, and holds it to that."""

import itertools
import json
import time
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from threading import Event

import httpx

import sifproof
from tests.harness.client import eventually
from tests.harness.documents import VALVE, example, sif, using

RECOVERY_SECONDS = 30
# More than one job's worth, so that a run has parts.
FLEET = 60


def quick(number):
    """Each number has a value of its own, so that results cannot be mixed up unseen."""
    return sif(valve(number), tag=uuid.uuid4().hex)


def lasting(histories=30_000):
    """A simulation. A million histories take some three seconds."""
    return example() | {"tag": uuid.uuid4().hex, "engine": "simulation", "simulation": {"histories": histories}}


def valve(number):
    return VALVE | {"lambda_du": f"{100 + number} FIT"}


def library_pfd(document):
    return _library_pfd(json.dumps(document | {"tag": "T"}))


@cache
def _library_pfd(text):
    return sifproof.verify(json.loads(text))["pfd_avg"]


def accepted(client, document):
    response = client.post("/v1/verifications", json=document)
    assert response.status_code in (200, 202), response.text
    return response.json()["id"]


def finished(client, job_id, seconds=RECOVERY_SECONDS):
    def look():
        job = client.ok("GET", f"/v1/verifications/{job_id}", headers={"Prefer": "wait=1"})
        return job["status"] in ("successful", "failed") and job

    return eventually(look, seconds, "the job to finish")


def wait_until_running(client, job_id):
    eventually(lambda: client.read(f"/v1/verifications/{job_id}")["status"] == "running", what="the job to start")


def register(client, documents):
    changes = {"sifs": [{"id": document["tag"], "document": document} for document in documents]}
    return client.ok("POST", "/v1/changes", json=changes)["runs"]


class Load:
    """Single jobs, batches, cancellations, changes to a device that a fleet uses, and files for a source's folder.

    Only cancelled work is resent.
    """

    def __init__(self, *clients, folder=None):
        self.folder, self.dropped = folder, set()
        self.clients, self.numbers = clients, itertools.count()
        self.device = f"valve-{uuid.uuid4().hex[:8]}"
        self.tags = [f"{self.device}-{index}" for index in range(FLEET)]
        self.jobs, self.revisions, self.promised = {}, {}, 0
        self.cancelled = set()
        clients[0].put_device(self.device, VALVE)
        self.runs = register(clients[0], [using(tag, self.device) for tag in self.tags])

    @contextmanager
    def running(self):
        """Work is in flight when the block begins, and goes on for a moment after it."""
        stop = Event()
        with ThreadPoolExecutor(1) as thread:
            sending = thread.submit(self._send, stop)
            try:
                self._wait_for_more(sending)
                yield
                self._wait_for_more(sending)
            finally:
                stop.set()
            sending.result()

    def lost(self):
        """The promises that are not kept within the recovery time. Each is reported once."""
        client, deadline = self.clients[-1], time.monotonic() + RECOVERY_SECONDS

        def outcome(path):
            wait = max(round(deadline - time.monotonic()), 0)
            return client.get(path, headers={"Prefer": f"wait={wait}"}).json()

        jobs = {job_id: outcome(f"/v1/verifications/{job_id}") for job_id in self.jobs}
        lost = [run for run_id in self.runs if (run := outcome(f"/v1/runs/{run_id}"))["status"] != "successful"]
        stale = client.every("/v1/verdicts", device=self.device, current=False)
        lost += [{"stale": verdict["tag"]} for verdict in stale if not outcome(_verdict(verdict["tag"]))["current"]]
        lost += [
            job for key, job in jobs.items() if job.get("result", {}).get("pfd_avg") != library_pfd(self.jobs[key])
        ]
        stopped = (outcome(f"/v1/verifications/{job_id}") for job_id in self.cancelled)
        lost += [job for job in stopped if job.get("error", {}).get("code") != "cancelled"]
        while (unread := self._unread(client)) and time.monotonic() < deadline:
            time.sleep(0.5)
        lost += [{"record": name} for name in unread]
        self.dropped -= unread
        self.jobs, self.runs, self.cancelled = {}, [], set()
        return lost

    def check_register(self):
        """Each change that was answered is there, and each verdict is stored once with its own revision's value."""
        client = self.clients[-1]
        stored = {row["revision"]: row["document"] for row in client.every(f"/v1/devices/{self.device}/revisions")}
        assert {revision: stored.get(revision) for revision in self.revisions} == self.revisions
        histories = {tag: client.every(f"/v1/sifs/{tag}/history") for tag in self.tags}
        for history in histories.values():
            revisions = [verdict["device_revisions"][self.device] for verdict in history]
            assert len(set(revisions)) == len(revisions) and max(revisions) == max(stored)
            assert [verdict["pfd_avg"] for verdict in history] == [library_pfd(sif(stored[n])) for n in revisions]
        events = client.every("/v1/events", type=["verdict.changed", "verdict.confirmed"], limit=1000)
        announced = Counter(event["data"]["verdict_id"] for event in events if event["data"]["tag"] in histories)
        assert announced == Counter(verdict["verdict_id"] for history in histories.values() for verdict in history)

    def _unread(self, client):
        return self.dropped - {
            item["record"]["id"] for item in client.every("/v1/records", tag=self.tags[0], limit=1000)
        }

    def _wait_for_more(self, sending):
        enough = self.promised + 12
        eventually(lambda: self.promised >= enough or sending.done(), 60, "work to be accepted")

    def _send(self, stop):
        turns = [self._single] * 5 + [self._batch, self._lasting, self._cancel, self._change, self._retry]
        turns += [self._drop] if self.folder else []
        while not stop.wait(0.1):
            number = next(self.numbers)
            with suppress(httpx.TransportError):  # no answer is no promise
                turns[number % len(turns)](self.clients[number % len(self.clients)], number)

    def _single(self, client, number):
        self._post(client, quick(number))

    def _lasting(self, client, number):
        self._post(client, lasting())

    def _post(self, client, document):
        if answer := _answered(client.post("/v1/verifications", json=document)):
            self.jobs[answer["id"]] = document
            self.promised += 1

    def _cancel(self, client, number):
        """A job that was answered as cancelled stays so, and one that finished first keeps its value."""
        document = lasting(60_000)
        if not (posted := _answered(client.post("/v1/verifications", json=document))):
            return None
        time.sleep(0.05 * (number % 3))
        if not (answer := _answered(client.post(f"/v1/verifications/{posted['id']}/cancel"))):
            return None
        if answer["status"] == "successful":
            self.jobs[answer["id"]] = document
        else:
            self.cancelled.add(answer["id"])
        self.promised += 1
        return answer["id"], document

    def _retry(self, client, number):
        """Sent again at once, while the cancelled attempt may still be running."""
        if cancelled := self._cancel(client, number):
            self.cancelled.discard(cancelled[0])
            self._post(client, cancelled[1])

    def _batch(self, client, number):
        documents = [quick(number + share / 4) for share in range(4)]
        if answer := _answered(client.post("/v1/batches", json={"documents": documents})):
            self.jobs |= {item["id"]: documents[item["index"]] for item in answer["items"]}
            self.promised += len(documents)

    def _drop(self, client, number):
        name = f"{self.device}-{number}"
        (self.folder / f"{name}.csv").write_text(f"id,type,tag,at\n{name},proof_test,{self.tags[0]},2026-01-05\n")
        self.dropped.add(name)
        self.promised += 1

    def _change(self, client, number):
        if answer := _answered(client.put(f"/v1/devices/{self.device}", json=valve(number + 0.5))):
            self.revisions[answer["revision"]] = valve(number + 0.5)
            self.runs.append(answer["run"])
            self.promised += 1


def _verdict(tag):
    return f"/v1/sifs/{tag}/verdict"


def _answered(response):
    assert response.is_success or (response.status_code == 503 and "Retry-After" in response.headers), response.text
    return response.is_success and response.json()
