"""A first sync of 200,000 work orders: its memory, and how long it keeps another writer waiting."""

import gc
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import psutil

from benchmarks.rows import Row, seconds_of
from tests.harness.documents import using
from tests.harness.plant import MAPPED
from tests.harness.processes import SIFPROOF, environment
from tests.pages.site import Site
from tests.sources.systems import System

_RECORDS, _SIFS = 200_000, 1000


class _Orders:
    """Made as they are asked for. One in ten is a failure, and the others are proof tests."""

    def __len__(self) -> int:
        return _RECORDS

    def __getitem__(self, span: slice) -> list[dict[str, str]]:
        return [_order(number) for number in range(_RECORDS)[span]]


def first_sync() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, System(_Orders(), page_size=1000) as maximo:
        site, file = Site(folder), Path(folder) / "sources.toml"
        site.register({"valve": MAPPED})
        tags = [f"SIF-{number}" for number in range(_SIFS)]
        site.register(sifs={tag: using(tag, "valve", "valve", commissioned="2016-01-01") for tag in tags})
        file.write_text(f'[orders]\ntype = "maximo"\nkind = "records"\nurl = "{maximo.url}"\nevery = "1 h"\n')
        gc.collect()
        gc.freeze()  # a collection in this process is no wait for the lock
        variables = environment(data_dir=site.store.settings.data_dir, sources=file)
        sync = psutil.Popen([SIFPROOF, "sync", "--json"], env=variables, stdout=subprocess.PIPE)
        started, memory, waits = time.perf_counter(), 0, []

        def write() -> None:
            record = {"id": f"other-{len(waits)}", "type": "proof_test", "tag": "SIF-0-0", "at": "2025-01-01"}
            assert site.client.post("/v1/records", json={"records": [record]}).status_code == 200

        while sync.poll() is None:
            memory = max(memory, sync.memory_info().rss)
            waits.append(seconds_of(write))
            time.sleep(0.1)
        seconds, (outcome,) = time.perf_counter() - started, json.load(sync.stdout)["items"]
        assert outcome["counts"]["created"] == _RECORDS, outcome
    yield Row("First sync of 200,000 work orders: peak memory / 300 MB", memory / 1e6, 300, "MB", most=1)
    yield Row("The slowest other write meanwhile / 1 s", max(waits), 1, "s", most=1)
    yield Row("The sync's time / a minute", seconds, 60, "s")


def _order(number: int) -> dict[str, str]:
    day, piece = date(2016, 2, 1) + timedelta(days=number // 60), number % (2 * _SIFS)
    order = {"siteid": "A", "wonum": str(number), "location": f"SIF-{piece // 2}-{piece % 2}", "status": "COMP"}
    order |= {"reportdate": f"{day}T08:00:00Z", "actfinish": f"{day}T12:00:00Z", "changedate": f"{day}T12:00:00Z"}
    failed = (number + number // (2 * _SIFS)) % 10 == 0
    return order | ({"worktype": "CM", "problemcode": "FTC"} if failed else {"worktype": "PT"})
