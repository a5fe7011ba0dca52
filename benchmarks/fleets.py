"""One device changes under a whole register, beside release 1.0.0 and beside the library alone."""

import math
import multiprocessing
import os
import re
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import psutil

import sifproof
from benchmarks import release
from benchmarks.rows import Row, same_answer, seconds_of
from benchmarks.service import TRANSMITTER, fleet_document, own_service, register, tagged
from sifproof_store.infrastructure.settings import Settings
from tests.harness.client import Client
from tests.harness.processes import Running

_SIZE = int(os.environ.get("FLEET_SIZE", 10_000))  # in whole thousands
_TYPICALS = 50
_CHANGED = TRANSMITTER | {"lambda_du": "120 FIT"}

DocumentOf = Callable[[int], dict[str, Any]]


class _Run(NamedTuple):
    seconds: float  # from the change until every verdict is current
    bad_news_seconds: float  # until the last event of a lost pass
    processor_seconds: float  # of all the service's processes
    kilobytes: float  # by which each verdict grew the database


def _typical_document(number: int) -> dict[str, Any]:
    return tagged(fleet_document(number % _TYPICALS), number)


def _some_at_risk(document_of: DocumentOf, number: int) -> dict[str, Any]:
    """Every hundredth SIF has a target that it meets only until the change."""
    document = document_of(number)
    if number % 100 == 99:
        document["subsystems"][1]["lambda_d"] *= 20  # an RRF below 1,000, since more would ask for SIL 3
        before, after = (sifproof.verify(document, devices={"transmitter": d})["rrf"] for d in (TRANSMITTER, _CHANGED))
        document["target"]["rrf"] = math.sqrt(before * after)
    return document


def _queried(service: Running, query: str, *values: float) -> Any:
    path = Settings(data_dir=str(service.settings["data_dir"])).sqlite_path
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
        return database.execute(query, values).fetchone()


def _bytes_used(service: Running) -> int:
    pages = "pragma_page_count, pragma_freelist_count, pragma_page_size"
    return _queried(service, f"SELECT (page_count - freelist_count) * page_size FROM {pages}")[0]


def _processor_seconds(service: Running) -> float:
    return sum(sum(part.cpu_times()[:2]) for part in psutil.Process(service.process.pid).children(True))


def _client(service: Running) -> Client:
    client = service.client()
    client.event_hooks = {}  # they hold each answer to this version's spec
    return client


def _change(service: Running, count: int, document_of: DocumentOf, device: dict[str, Any]) -> _Run:
    with _client(service) as client:

        def change() -> None:
            run = client.put_device("transmitter", device)["run"]
            while client.ok("GET", f"/v1/runs/{run}", headers={"Prefer": "wait=30"})["status"] == "running":
                pass

        used, spent, started = _bytes_used(service), _processor_seconds(service), time.time()
        seconds = seconds_of(change)
        spent = _processor_seconds(service) - spent
        assert client.read("/v1/verdicts", current=False)["items"] == []
        for number in range(0, count, count // 20 + 1):
            expected = sifproof.verify(document_of(number), devices={"transmitter": device})
            result = client.current_verdict(f"SIF-{number}")["verification"]["result"]
            same_answer(result["pfd_avg"], expected["pfd_avg"], 1e-9)
            assert result == expected or result.keys() != expected.keys()  # 1.0.0 gives fewer keys
    # A verdict is stored in one transaction with its event.
    failing = "SELECT count(*), max(at) FROM verdicts WHERE changed AND status = 'fail' AND at > ?"
    lost, last = _queried(service, failing, started)
    assert lost == count // 100, lost
    return _Run(seconds, last - started, spent, (_bytes_used(service) - used) / count / 1e3)


def _reverification(count: int, document_of: DocumentOf, **program: Path) -> tuple[_Run, float]:
    """The run, and the largest process's peak in MB."""
    documents = partial(_some_at_risk, document_of)
    with own_service(**program) as service:
        with _client(service) as client:
            register(client, count, documents)
        run = _change(service, count, documents, _CHANGED)
        parts = psutil.Process(service.process.pid).children(True)
        statuses = (Path(f"/proc/{part.pid}/status").read_text() for part in parts)
        return run, max(int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) for status in statuses) / 1e3


def _beside_release(work: str, ours: _Run, document_of: DocumentOf, most: float) -> Iterator[Row]:
    with release.command() as program:
        theirs, _ = _reverification(_SIZE, document_of, program=program)
    yield Row(f"{work} / 1.0.0", ours.seconds, theirs.seconds, "s", most=most)
    yield Row("The same in processor time", ours.processor_seconds, theirs.processor_seconds, "s")


def _verify_all(numbers: range) -> float:
    documents = [fleet_document(number) for number in numbers]
    sifproof.verify(documents[0], devices={"transmitter": _CHANGED})
    started = time.perf_counter()
    for document in documents:
        sifproof.verify(document, devices={"transmitter": _CHANGED})
    return time.perf_counter() - started


def _bad_news(run: _Run) -> Row:
    return Row("The last of the 1 % that lose their pass / the run", run.bad_news_seconds, run.seconds, "s", most=0.1)


def distinct() -> Iterator[Row]:
    cores = Settings().worker_processes
    shares = [range(core, _SIZE, cores) for core in range(cores)]
    with multiprocessing.get_context("spawn").Pool(cores) as pool:
        before = max(pool.map(_verify_all, shares, 1))
        run, megabytes = _reverification(_SIZE, fleet_document)
        library = median([before, max(pool.map(_verify_all, shares, 1))])
    work = f"A device changes under {_SIZE:,} distinct SIFs"
    yield Row(f"{work} / the library alone", run.seconds, library, "s", most=1.5)
    yield Row("The largest process meanwhile, against its budget", megabytes, 400, "MB", most=1)
    yield _bad_news(run)
    yield Row("Database growth for each verdict, against its budget", run.kilobytes, 5, "kB", most=1)
    yield from _beside_release(work, run, fleet_document, 1 / 2)


def typical() -> Iterator[Row]:
    run, _ = _reverification(_SIZE, _typical_document)
    work = f"A device changes under {_SIZE:,} SIFs of {_TYPICALS} typicals"
    yield _bad_news(run)
    yield from _beside_release(work, run, _typical_document, 1 / 4)


def large() -> Iterator[Row]:
    (small, least), (big, most) = (_reverification(count, fleet_document) for count in (10_000, 100_000))
    yield Row("A device changes under 100,000 SIFs / under 10,000", big.seconds, small.seconds, "s", most=12)
    yield Row("The largest process meanwhile / with 10,000", most, least, "MB", most=1.25)
