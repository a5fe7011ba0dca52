"""Whatever dies, each job that was accepted finishes once, with the library's value."""

import os
import random
import time
from collections import Counter

import pytest

from tests.faults.injection import FAULTS, log_lines, wait_until_ready
from tests.faults.load import Load
from tests.harness.processes import Running

SOAK_FAULTS, FAULTS_IN_A_ROW = int(os.environ.get("SOAK_FAULTS", "100")), 5


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    (folder / "orders").mkdir()
    source = '[orders]\ntype = "folder"\nkind = "records"\npath = "orders"\nevery = "2 s"\nsettle = "1 s"\n'
    (folder / "sources.toml").write_text(source)
    with Running(folder, sources=folder / "sources.toml") as running:
        yield running


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_nothing_is_lost(service, fault):
    with service.client() as client:
        load = Load(client, folder=service.folder / "orders")
        with load.running():
            FAULTS[fault](service)
        wait_until_ready(client)
        assert load.lost() == []
        load.check_register()
    assert log_lines(service)


@pytest.mark.soak
@pytest.mark.timeout(3600)
def test_soak(service):
    """Several faults in a row, so that one strikes while the service recovers from another."""
    seed = int(os.environ.get("SOAK_SEED", "61511"))
    chance, lost, slowest = random.Random(seed), [], 0.0
    faults = chance.choices(list(FAULTS), k=SOAK_FAULTS)
    with service.client() as client:
        load = Load(client, folder=service.folder / "orders")
        for first in range(0, SOAK_FAULTS, FAULTS_IN_A_ROW):
            with load.running():
                for fault in faults[first : first + FAULTS_IN_A_ROW]:
                    time.sleep(chance.uniform(0, 2))
                    FAULTS[fault](service)
            wait_until_ready(client)
            ready = time.monotonic()
            lost += load.lost()
            slowest = max(slowest, time.monotonic() - ready)
            print(f"{first + FAULTS_IN_A_ROW} faults, {load.promised} jobs and runs accepted, {len(lost)} lost")
        print(f"Seed {seed}: {dict(Counter(faults))}")
        print(f"Lost: {len(lost)} of {load.promised}. The slowest recovery took {slowest:.0f} s.")
        assert lost == []
        load.check_register()
    assert log_lines(service)
