"""Posting one record in a large plant, beside the demo plant."""

import itertools
import tempfile
from collections.abc import Callable, Iterator
from datetime import date, timedelta

from benchmarks.rows import Row, in_turns, ms_of
from sifproof_service.demo import load_demo
from tests.harness.documents import using
from tests.harness.plant import MAPPED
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
