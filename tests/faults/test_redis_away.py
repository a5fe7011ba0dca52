"""Losing Redis costs time and nothing else."""

from contextlib import contextmanager

import psutil
import pytest

from tests.faults.injection import frozen, kill, log_lines, part, wait_until_ready
from tests.faults.load import accepted, finished, lasting, library_pfd, quick, valve, wait_until_running
from tests.harness.client import eventually
from tests.harness.documents import sif, using
from tests.harness.processes import OwnRedis, Running


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("service"), max_simulation_size=10**11) as running:
        yield running
    assert log_lines(running)


@contextmanager
def dead(service):
    redis = part(service, "redis")
    with frozen(psutil.Process(service.process.pid)):  # or it would start another
        kill(redis)
        yield


def unresponsive(service):
    return frozen(part(service, "redis"))


@pytest.mark.parametrize("away", [dead, pytest.param(unresponsive, marks=pytest.mark.slow)])
def test_reads_and_writes_go_on_and_no_old_verdict_is_current(service, away):
    with service.client() as client:
        tag = device = away.__name__
        client.put_device(device, valve(0))
        client.put_sif(using(tag, device))
        assert client.current_verdict(tag)["status"] == "pass"  # and is now cached
        earlier = client.verified(quick(1))

        with away(service):
            readiness = client.get("/readyz")
            assert (readiness.status_code, readiness.json()) == (503, {"status": "degraded", "missing": ["redis"]})
            assert client.get("/readyz?needs=database").status_code == client.get("/healthz").status_code == 200
            assert 'sifproof_up{part="redis"} 0' in client.get("/metrics").text
            assert client.read(f"/v1/verifications/{earlier['id']}") == earlier
            assert client.current_verdict(tag)["status"] == "pass"
            job_id = accepted(client, quick(2))
            client.put_device(device, valve(5000))
            assert not client.read(f"/v1/sifs/{tag}/verdict")["current"]

        verdict = eventually(lambda: (seen := client.read(f"/v1/sifs/{tag}/verdict"))["current"] and seen)
        assert verdict["status"] == "fail"
        assert verdict["verification"]["result"]["pfd_avg"] == library_pfd(sif(valve(5000)))
        assert finished(client, job_id)["result"]["pfd_avg"] == library_pfd(quick(2))
        wait_until_ready(client)


@pytest.mark.slow
def test_a_worker_that_gave_up_on_redis_does_not_wait_for_its_long_job(service):
    with service.client() as client:
        wait_until_running(client, accepted(client, lasting(100_000_000)))
        worker = part(service, "single")
        with dead(service):
            job_id = accepted(client, quick(3))
            eventually(lambda: worker.status() == psutil.STATUS_ZOMBIE, 60, "the worker to end")
        assert finished(client, job_id)["result"]["pfd_avg"] == library_pfd(quick(3))


@pytest.mark.slow
def test_workers_leave_a_redis_that_went_silent_for_the_one_that_replaced_it(tmp_path):
    """As when its machine is lost: the old connections are never closed, and new ones reach another server."""
    with OwnRedis() as old, OwnRedis() as new:
        address = old.socket.with_name("address.sock")
        address.symlink_to(old.socket)
        with Running(tmp_path, redis_url=f"unix://{address}") as service, service.client() as client:
            assert client.verified(quick(1))
            with frozen(psutil.Process(old.process.pid)):
                address.unlink()
                address.symlink_to(new.socket)
                assert finished(client, accepted(client, quick(2)))["result"]["pfd_avg"] == library_pfd(quick(2))
