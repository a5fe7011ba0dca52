"""How the work on a plant grows with its size: posting one record, and making a dossier."""

import itertools
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import date, timedelta

from benchmarks.rows import Row, in_turns, ms_of
from sifproof_service.demo import load_demo
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.store import Store
from sifproof_store.work.dossiers import make as make_dossier
from tests.harness.client import eventually
from tests.harness.documents import example, using
from tests.harness.plant import MAPPED
from tests.harness.processes import Running
from tests.pages.site import Site

_SIFS, _FAILURES, _AT_ONCE = 10_000, 20_000, 1000
_SERIAL = itertools.count()


def one_record() -> Iterator[Row]:
    """In this process, so that it times the request and its write lock, and no worker's share of the machine."""
    with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
        demo, plant = Site(small), Site(large)
        load_demo(demo.store)
        plant.register({"valve": MAPPED})
        for first in range(0, _SIFS, _AT_ONCE):
            tags = (f"SIF-{number}" for number in range(first, first + _AT_ONCE))
            plant.register(sifs={tag: using(tag, "valve", "valve", commissioned="2016-01-01") for tag in tags})
        for first in range(0, _FAILURES, _AT_ONCE):
            _post(plant, [_failure(f"SIF-{number % _SIFS}-0") for number in range(first, first + _AT_ONCE)])
        assert plant.get("/v1/devices/valve/field-rate").json["failures"] == _FAILURES
        times = in_turns(_posting(plant, "SIF-{}-1"), _posting(demo, "XV-{}02"), rounds=5)
    yield Row("Posting a failure among 10,000 SIFs and 20,000 failures / the demo", *times, "ms", most=3)


def _posting(site: Site, tag: str) -> Callable[[], float]:
    numbers = itertools.cycle(range(1, 5))
    return ms_of(lambda: _post(site, [_failure(tag.format(next(numbers)))]), calls=8)


def _failure(tag: str) -> dict[str, str]:
    number = next(_SERIAL)
    day = date(2024, 1, 1) + timedelta(days=number % 365)
    times = {"at": f"{day}T08:00:00Z", "until": f"{day}T12:00:00Z"}
    return {"id": f"WO-{number}", "type": "failure", "tag": tag, "failure_mode": "FTC", **times}


def _post(site: Site, records: list[dict[str, str]]) -> None:
    assert site.client.post("/v1/records", json={"records": records}).json["counts"]["created"] == len(records)


def dossiers() -> Iterator[Row]:
    """Each in a process of its own, whose peak memory is then the dossier's."""
    with tempfile.TemporaryDirectory() as folder:
        with Running(folder) as service, service.client() as client:
            document = example() | {"commissioned": "2024-01-01"}
            sifs = [
                {"id": f"SIF-{n}", "document": document | {"tag": f"SIF-{n}", "mttr": f"{8 + n} h"}} for n in range(200)
            ]
            client.ok("POST", "/v1/changes", json={"sifs": sifs})
            eventually(lambda: all(one["as_operated"] and one["current"] for one in client.every("/v1/verdicts")), 300)
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            (few, _), (many, peak) = (pool.apply(_dossier, (f"{folder}/data", count)) for count in (20, 200))
    yield Row("A dossier of 200 SIFs / one of 20, in processor time", many, few, "s", most=12)
    yield Row("Its peak memory / 1 GB", peak, 1000, "MB", most=1)


def _dossier(data_dir: str, count: int) -> tuple[float, float]:
    store, started = Store(Settings(data_dir=data_dir)), time.process_time()
    make_dossier(store, {"scope": "All SIFs", "tags": [f"SIF-{number}" for number in range(count)]})
    return time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
