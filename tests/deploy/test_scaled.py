"""Two APIs and two workers, on one Redis and one PostgreSQL."""

import re
import socket
from contextlib import ExitStack, suppress

import httpx
import pytest

from tests.faults.injection import log_lines, wait_until_ready
from tests.faults.load import Load, accepted, finished, library_pfd, quick
from tests.harness.client import eventually
from tests.harness.processes import OwnRedis, Running, command, own_postgres_database

pytestmark = pytest.mark.slow


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listening:
        return listening.getsockname()[1]


def jobs_done(port):
    with suppress(httpx.ConnectError):
        text = httpx.get(f"http://127.0.0.1:{port}/metrics", trust_env=False).text
        return sum(map(float, re.findall(r"^sifproof_job_seconds_count\S+ (\S+)", text, re.M)))


def test_started_together_they_share_the_work_and_outlive_each_other(tmp_path):
    with own_postgres_database() as url, OwnRedis() as redis, ExitStack() as stack:
        ports = [free_port(), free_port()]
        commands = [("api", "--port", 0)] * 2 + [("worker", "--metrics-port", port) for port in ports]
        # On an empty database, so that all four try to migrate it.
        parts = [
            stack.enter_context(Running(tmp_path / str(index), *words, database_url=url, redis_url=redis.url))
            for index, words in enumerate(commands)
        ]
        first, second = (stack.enter_context(api.client()) for api in parts[:2])
        wait_until_ready(first)
        eventually(lambda: len(re.findall(r"sifproof_workers\S+ 2", second.get("/metrics").text)) == 3, 60)
        assert [line for one in parts for line in log_lines(one) if line["level"] != "INFO"] == []

        load = Load(first, second)
        with load.running():
            eventually(lambda: all(map(jobs_done, ports)), what="both workers to take jobs")
            redis.kill()
            redis.start()
            parts[2].process.kill()
        assert load.lost() == []
        load.check_register()

        job_id = accepted(first, quick(1))
        parts[0].process.kill()
        assert finished(second, job_id)["result"]["pfd_avg"] == library_pfd(quick(1))
        token = parts[3].command("token", "create", "prometheus")
        assert second.get("/metrics").status_code == 401
        assert second.get("/metrics", headers={"Authorization": f"Bearer {token}"}).status_code == 200
        assert second.get("/readyz?needs=database").status_code == 200


@pytest.mark.parametrize("role", ["api", "worker"])
def test_a_part_without_redis_says_what_to_set(tmp_path, role):
    done = command(role, data_dir=tmp_path)
    assert done.returncode == 2 and "SIFPROOF_REDIS_URL" in done.stderr
