"""The running service beside bare Flask, bare Celery and the library alone."""

import http.client
import itertools
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from statistics import median, quantiles
from typing import Any

import redis

import sifproof
from benchmarks import bare
from benchmarks.rows import PeerMissing, Row, in_turns, ms_of, seconds_of
from sifproof_service.runtime.web_server import server_options
from sifproof_store.infrastructure.settings import Settings
from tests.harness.client import Client, eventually
from tests.harness.documents import example
from tests.harness.oversized import OVERSIZED, SETTINGS
from tests.harness.processes import OwnRedis, Running

_DEFAULTS = Settings()
TRANSMITTER = {"lambda_du": "90 FIT", "lambda_dd": "900 FIT", "type": "B", "systematic_capability": 3}
_SERIAL = itertools.count()


@contextmanager
def own_service(**settings: Any) -> Iterator[Running]:
    defaults = {"api_processes": _DEFAULTS.api_processes, "worker_processes": _DEFAULTS.worker_processes}
    with tempfile.TemporaryDirectory() as folder, Running(folder, **defaults, **settings) as running:
        yield running


@contextmanager
def _bare(redis_url: str, *words: str, **options: Any) -> Iterator[None]:
    environment = os.environ | {"BARE_REDIS_URL": redis_url}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-m", *words], env=environment, **quiet, **options) as process:
        try:
            yield
        finally:
            process.terminate()


def cached_reads() -> Iterator[Row]:
    if not shutil.which("wrk"):
        raise PeerMissing("Debian's wrk")
    shared = {name: server_options(_DEFAULTS)[name] for name in ("worker_class", "workers", "threads")}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in shared.items()]
    with (
        own_service(max_requests_per_minute=600_000) as service,
        service.client() as client,
        OwnRedis() as cache,
        socket.create_server(("127.0.0.1", 0)) as port,
        _bare(
            cache.url,
            "gunicorn",
            *flags,
            "--no-control-socket",
            f"--bind=fd://{port.fileno()}",
            "benchmarks.bare:web",
            pass_fds=[port.fileno()],
        ),
    ):
        client.put_sif(example())
        client.current_verdict("SIF-101")
        ours, theirs = f"{service.url}/v1/sifs/SIF-101/verdict", f"http://127.0.0.1:{port.getsockname()[1]}/verdict"
        redis.Redis.from_url(cache.url).set("verdict", client.get(ours).content)
        assert client.get(theirs).content == client.get(ours).content

        def compared(*headers: str) -> list[float]:
            return in_turns(*(partial(_requests_a_second, url, *headers) for url in (ours, theirs)), rounds=9)

        yield Row("Reading a cached verdict / bare Flask with one Redis GET", *compared(), "req/s", least=0.6)
        token = service.command("token", "create", "bench")
        yield Row(
            "The same with a token and its rate limit", *compared("-H", f"Authorization: Bearer {token}"), "req/s"
        )


def _requests_a_second(url: str, *headers: str) -> float:
    report = subprocess.run(
        ["wrk", "-t1", "-c16", "-d2s", *headers, url], capture_output=True, text=True, check=True
    ).stdout
    assert "Non-2xx" not in report, report
    return float(re.findall(r"Requests/sec:\s*(\S+)", report)[0])


def _verification_ms(connection: http.client.HTTPConnection, expected: float) -> float:
    body = json.dumps(example() | {"tag": f"new-{next(_SERIAL)}"})
    started = time.perf_counter()
    connection.request("POST", "/v1/verifications", body, {"Content-Type": "application/json", "Prefer": "wait=30"})
    answer = connection.getresponse().read()
    elapsed = time.perf_counter() - started
    assert json.loads(answer)["result"]["pfd_avg"] == expected
    return 1e3 * elapsed


def latency() -> Iterator[Row]:
    with (
        OwnRedis() as broker,
        _bare(broker.url, "celery", "-A", "benchmarks.bare:worker", "worker", "-c2", "--without-mingle"),
        own_service() as service,
        service.client() as client,
    ):
        queue, document = bare.queue(broker.url), example()
        expected = sifproof.verify(document)["pfd_avg"]
        connection = http.client.HTTPConnection(service.url.removeprefix("http://"))
        idle, round_trip, engine = in_turns(
            lambda: median(_verification_ms(connection, expected) for _ in range(20)),
            ms_of(lambda: queue.send_task("nothing").get(timeout=60)),
            ms_of(lambda: sifproof.verify(document)),
        )
        yield Row(
            "One uncached verification / an empty Celery task plus the engine", idle, round_trip + engine, "ms", most=3
        )
        register(client, 10_000)
        connection.close()
        run, busy = client.put_device("transmitter", TRANSMITTER | {"lambda_du": "95 FIT"})["run"], []
        while client.read(f"/v1/runs/{run}")["status"] == "running":
            for _ in range(10):
                busy.append(_verification_ms(connection, expected))
                time.sleep(0.02)
        yield Row(
            f"Its p99 of {len(busy)} during a fleet run / the idle median",
            quantiles(busy, n=100)[98],
            idle,
            "ms",
            most=10,
        )


def _heavy() -> dict[str, Any]:
    """A simulation that outlasts the benchmark."""
    return example() | {"tag": f"heavy-{next(_SERIAL)}", "engine": "simulation", "simulation": {"histories": 10**9}}


def _fill_every_lane(client: Client) -> None:
    """More heavy jobs for each lane than it has processes: studies, registered SIFs and a batch of cross-checks."""
    count = max(_DEFAULTS.worker_processes, 2) + 1
    for _ in range(count):
        study = {"study": "sweep", "sif": _heavy(), "input": "/mttr", "values": ["8 h", "9 h"]}
        client.ok("POST", "/v1/studies", json=study)
        client.put_sif(_heavy())
    checks = [example() | {"tag": f"checked-{next(_SERIAL)}", "cross_check": True} for _ in range(400)]
    client.ok("POST", "/v1/batches", json={"documents": [*(_heavy() for _ in range(count)), *checks]})


def fairness() -> Iterator[Row]:
    with own_service(max_simulation_size=10**11) as service, service.client() as client:
        client.put_device("transmitter", TRANSMITTER)
        for number in range(20):
            client.put_sif(fleet_document(number))
        expected = sifproof.verify(example())["pfd_avg"]
        connection = http.client.HTTPConnection(service.url.removeprefix("http://"))

        def reverify() -> None:
            run = client.put_device("transmitter", TRANSMITTER | {"lambda_du": f"{100 + next(_SERIAL)} FIT"})["run"]
            done = client.ok("GET", f"/v1/runs/{run}", headers={"Prefer": "wait=60"})
            assert (done["status"], done["done"]) == ("successful", 20)

        def measured() -> list[list[float]]:
            rounds = [(_verification_ms(connection, expected), 1e3 * seconds_of(reverify)) for _ in range(40)]
            return [list(times) for times in zip(*rounds, strict=True)]

        idle = measured()
        _fill_every_lane(client)
        busy = measured()
        assert 'sifproof_queue_depth{lane="bulk"} 0' not in client.get("/metrics").text
    for work, before, after in zip(("One verification", "A 20-SIF re-verification"), idle, busy, strict=True):
        yield Row(f"{work}, every lane full of heavy jobs / idle", median(after), median(before), "ms", most=5)
        yield Row("The slowest, while the heavy jobs had yet to prove slow", max(after), median(before), "ms")


def refusals() -> Iterator[Row]:
    seconds = {}
    with own_service(**SETTINGS) as service, service.client() as client:
        for index, (setting, path, body) in enumerate(OVERSIZED):
            response = client.post(path, content=body())
            assert setting in response.text
            seconds[setting, index] = response.elapsed.total_seconds()
    slowest = max(seconds, key=seconds.__getitem__)
    yield Row(f"The slowest of {len(seconds)} refusals past a limit ({slowest[0]})", seconds[slowest], 1, "s", most=1)


def tagged(document: dict[str, Any], number: int) -> dict[str, Any]:
    for valve, letter in zip(document["subsystems"][2]["members"], "AB", strict=True):
        valve["tag"] = f"XV-{number}{letter}"
    return document | {"tag": f"SIF-{number}"}


def fleet_document(number: int) -> dict[str, Any]:
    """The example, with valves of its own and other rates in every subsystem."""
    document = tagged(example(), number)
    sensors, logic, valves = document["subsystems"]
    sensors["each"]["members"][0] = {"name": "Transmitter", "device": "transmitter"}
    sensors["beta"] += number * 1e-8
    logic["lambda_d"] += number * 1e-13
    valves["members"][0]["lambda_du"] += number * 1e-13
    return document


def register(client: Client, count: int, document_of: Callable[[int], Any] = fleet_document) -> None:
    client.put_device("transmitter", TRANSMITTER)
    for first in range(0, count, 1000):
        changes = [{"id": f"SIF-{number}", "document": document_of(number)} for number in range(first, first + 1000)]
        client.ok("POST", "/v1/changes", json={"sifs": changes})
    eventually(lambda: time.sleep(1) or not client.read("/v1/verdicts", current=False, limit=1)["items"], 3000)
