"""A job that runs too long, or kills its process, fails with the reason and holds up no other."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event

import psutil
import pytest

from tests.faults.injection import frozen, kill, log_lines, pool_children
from tests.faults.load import accepted, finished, lasting, library_pfd, quick, register, wait_until_running
from tests.harness.client import eventually
from tests.harness.processes import Running

pytestmark = pytest.mark.slow

ENDLESS, SECONDS_LONG = 100_000_000, 1_000_000  # histories


@pytest.fixture(scope="module")
def impatient(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("impatient"), max_job_seconds=3, max_simulation_size=10**11) as service:
        yield service
    assert log_lines(service)


@pytest.fixture(scope="module")
def patient(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("patient")) as service:
        yield service
    assert log_lines(service)


@contextmanager
def greedy_processes_killed(service):
    """As the kernel does when memory runs out, but by half a second of processor time."""
    stop, before = Event(), {}

    def watch():
        while not stop.wait(0.05):
            for child in pool_children(service):
                with suppress(psutil.NoSuchProcess):
                    if (used := child.cpu_times().user) > before.setdefault(child, used) + 0.5:
                        kill(child)

    with ThreadPoolExecutor(1) as thread:
        watching = thread.submit(watch)
        try:
            yield
        finally:
            stop.set()
        watching.result()


def fleet_with(client, bad):
    """Registers `bad` amid others, all in one job. They get their values, and its error is returned."""
    others = [quick(number) | {"tag": f"{letter}-{bad['tag']}"} for number, letter in enumerate("+az")]
    (run_id,) = register(client, [*others, bad])
    eventually(lambda: client.read(f"/v1/runs/{run_id}")["status"] == "successful", 120, "the run")
    for document in others:
        assert client.current_verdict(document["tag"])["verification"]["result"]["pfd_avg"] == library_pfd(document)
    verdict = client.current_verdict(bad["tag"])
    assert verdict["status"] == "error"
    return verdict["verification"]["error"]


def test_a_long_job_holds_up_no_other(patient):
    with patient.client() as client:
        long_job = accepted(client, lasting(SECONDS_LONG))
        wait_until_running(client, long_job)
        with frozen(busiest(patient)):
            assert client.verified(quick(1))["result"]["pfd_avg"] == library_pfd(quick(1))
            assert client.read(f"/v1/verifications/{long_job}")["status"] == "running"
        assert finished(client, long_job, 90)["status"] == "successful"


def busiest(service):
    before = {child: child.cpu_times().user for child in pool_children(service)}
    time.sleep(0.3)
    return max(before, key=lambda child: child.cpu_times().user - before[child])


def test_a_job_past_the_time_limit_fails(impatient):
    with impatient.client() as client:
        endless = [accepted(client, lasting(ENDLESS)) for _ in range(2)]  # one for each process
        assert client.verified(quick(1))["result"]["pfd_avg"] == library_pfd(quick(1))
        for job_id in endless:
            error = finished(client, job_id)["error"]
            assert error["code"] == "time_limit"
            assert "3 s" in error["detail"] and "SIFPROOF_MAX_JOB_SECONDS" in error["detail"]


def test_a_job_that_cannot_be_interrupted_is_killed_and_can_be_retried(impatient):
    with impatient.client() as client:
        document = lasting(ENDLESS)
        wait_until_running(client, job_id := accepted(client, document))
        with frozen(stuck := busiest(impatient)):
            assert finished(client, job_id)["error"]["code"] == "time_limit"
            eventually(lambda: not stuck.is_running(), what="its process to be killed")
        assert client.post("/v1/verifications", json=document).status_code == 202
        wait_until_running(client, job_id)
        finished(client, job_id)


def test_a_sif_past_the_time_limit_fails_alone(impatient):
    with impatient.client() as client:
        assert fleet_with(client, lasting(ENDLESS))["code"] == "time_limit"


def test_a_job_that_kills_its_process_fails_and_can_be_retried(patient):
    with patient.client() as client:
        document = lasting(SECONDS_LONG)
        with greedy_processes_killed(patient):
            job_id = accepted(client, document)
            assert client.verified(quick(2))["result"]["pfd_avg"] == library_pfd(quick(2))
            error = finished(client, job_id, 90)["error"]
        assert error["code"] == "crashed" and "each of 3 attempts" in error["detail"]
        assert accepted(client, document) == job_id
        assert finished(client, job_id, 90)["result"]["pfd_avg"] == library_pfd(document)


def test_a_sif_that_kills_its_process_fails_alone_and_can_be_retried(patient):
    with patient.client() as client:
        document = lasting(SECONDS_LONG)
        with greedy_processes_killed(patient):
            assert fleet_with(client, document)["code"] == "crashed"
        assert client.put_sif(document)["run"]
        assert client.current_verdict(document["tag"])["verification"]["result"]["pfd_avg"] == library_pfd(document)
