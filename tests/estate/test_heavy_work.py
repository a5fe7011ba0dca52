"""Real workers with jobs that would never end. Whatever finishes here did not wait for them."""

import time
from contextlib import suppress

import psutil
import pytest

from tests.api.test_limits import tangled_tree
from tests.faults.injection import log_lines, pool_children
from tests.faults.load import accepted, finished, lasting, library_pfd, quick, register, wait_until_running
from tests.harness.client import WAIT, eventually
from tests.harness.documents import VALVE, example, using
from tests.harness.processes import DATABASES, OwnRedis, Running, database_url

pytestmark = pytest.mark.slow

ENDLESS = 500_000_000  # histories


@pytest.fixture(scope="module", params=DATABASES)
def service(request, tmp_path_factory):
    with database_url(request.param) as url:
        running = Running(tmp_path_factory.mktemp("service"), database_url=url, max_simulation_size=10**11)
        running.tokens = [running.command("token", "create", name, "--scope", "write") for name in ("heavy", "light")]
        with running:
            yield running
    assert log_lines(running)


@pytest.fixture
def clients(service):
    with service.client(service.tokens[0]) as heavy, service.client(service.tokens[1]) as light:
        yield heavy, light


def wait_until_idle(service):
    def idle():
        with suppress(psutil.NoSuchProcess):
            before = {child: child.cpu_times().user for child in pool_children(service)}
            time.sleep(1)
            return all(child.cpu_times().user - used < 0.02 for child, used in before.items())

    eventually(idle, 20, "the workers to stop computing")


def test_nobody_waits_for_anothers_endless_jobs_and_they_can_be_cancelled(service, clients):
    heavy, light = clients
    batch = heavy.ok("POST", "/v1/batches", json={"documents": [lasting(ENDLESS) for _ in range(3)]})
    singles = [accepted(heavy, lasting(ENDLESS)) for _ in range(2)]
    for job_id in singles:
        wait_until_running(heavy, job_id)

    assert light.verified(quick(1))["result"]["pfd_avg"] == library_pfd(quick(1))
    light.put_device("valve", VALVE)
    (run,) = register(light, [using(f"S{number}", "valve") for number in range(20)])
    assert light.ok("GET", f"/v1/runs/{run}", headers=WAIT)["status"] == "successful"
    own = light.ok("POST", "/v1/batches", json={"documents": [quick(n) for n in range(5)]}, headers=WAIT)
    assert (own["status"], own["failed"]) == ("successful", 0)

    cancelled = heavy.ok("POST", f"/v1/batches/{batch['id']}/cancel")
    errors = [heavy.ok("POST", f"/v1/verifications/{job_id}/cancel")["error"] for job_id in singles]
    assert [error["code"] for error in errors + [item["error"] for item in cancelled["items"]]] == ["cancelled"] * 5
    wait_until_idle(service)


def test_a_slow_sif_holds_up_no_other_of_its_run(service, clients):
    _, client = clients
    slow, others = lasting(ENDLESS), [quick(number) for number in range(3)]
    (run,) = register(client, [slow, *others])
    eventually(lambda: client.read(f"/v1/runs/{run}")["done"] == 3, 120, "the quick SIFs")
    for document in others:
        assert client.current_verdict(document["tag"])["verification"]["result"]["pfd_avg"] == library_pfd(document)
    assert client.read(f"/v1/sifs/{slow['tag']}/verdict")["status"] == "pending"


def test_every_kind_is_cancelled_and_retried(tmp_path):
    with OwnRedis() as redis, Running(tmp_path, "api", "--port", 0, redis_url=redis.url) as api, api.client() as client:
        client.put_device("valve", VALVE)
        requests = {
            "/v1/verifications": {"json": example()},
            "/v1/studies": {"json": {"study": "longest_interval", "sif": example()}},
            "/v1/fault-trees": {"content": tangled_tree(3)},
            "/v1/devices/valve/impact": {"json": VALVE},
        }
        places = {}
        for path, body in requests.items():
            places[path] = client.post(path, **body, headers={"Prefer": "respond-async"}).headers["Location"]
            assert client.ok("POST", f"{places[path]}/cancel")["error"]["code"] == "cancelled"
        for kind in ("batches", "studies"):
            assert client.post(f"/v1/{kind}/{'0' * 64}/cancel").status_code == 404
        with Running(tmp_path, "worker", **api.settings):
            client.verified(quick(1))
            for path, body in requests.items():
                assert client.read(places[path])["status"] == "failed"
                assert client.ok("POST", path, **body, headers=WAIT)["status"] == "successful"
                assert client.ok("POST", f"{places[path]}/cancel")["status"] == "successful"


def test_a_job_inside_compiled_code_is_stopped_too(tmp_path):
    with Running(tmp_path, max_diagram_nodes=60_000_000) as service, service.client() as client:
        place = client.post("/v1/fault-trees", content=tangled_tree(101)).headers["Location"]
        eventually(lambda: max(child.memory_info().rss for child in pool_children(service)) > 200e6, 120, "its diagram")
        assert client.ok("POST", f"{place}/cancel")["error"]["code"] == "cancelled"
        wait_until_idle(service)
        assert client.read(place)["error"]["code"] == "cancelled"


def test_a_job_meets_its_own_memory_limit(tmp_path):
    with Running(tmp_path, max_job_megabytes=120) as service, service.client() as client:
        place = client.post("/v1/fault-trees", content=tangled_tree(101)).headers["Location"]
        error = eventually(lambda: client.read(place).get("error"), 120, "the job to fail")
        assert error["code"] == "crashed" and "120 MB (SIFPROOF_MAX_JOB_MEGABYTES)" in error["detail"]
        assert finished(client, accepted(client, quick(1)))["result"]["pfd_avg"] == library_pfd(quick(1))
