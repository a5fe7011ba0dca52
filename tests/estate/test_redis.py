"""The cache and the queue reach the same Redis in the same way, whatever the URL says."""

from contextlib import ExitStack

import pytest
import redis

from sifproof_store.infrastructure.settings import Settings, SetupError
from sifproof_store.store import Store
from tests.estate.servers import Endpoint, certificate, tls_redis
from tests.faults.injection import log_lines, wait_until_ready
from tests.faults.load import Load, accepted, finished, library_pfd, quick
from tests.harness.client import eventually
from tests.harness.processes import OwnRedis, Running


def operator(port, pem, db=0):
    return redis.Redis("127.0.0.1", port, db, username="operator", password="secret", ssl=True, ssl_ca_certs=str(pem))


def address(port, options, host="127.0.0.1"):
    return f"rediss://sifproof:p%40ss%2Fword@{host}:{port}{options}"


def reached(url):
    """Whether the cache and the queue each get through."""
    store = Store(Settings(redis_url=url))
    try:
        store.queue.app.send_task("nothing", queue="single", ignore_result=True)
    except Exception as error:
        return store.cache.report_alive("single", "test"), str(error)
    return store.cache.report_alive("single", "test"), True


@pytest.mark.parametrize("options", ["?db=2", "?db=2&socket_timeout=3&socket_connect_timeout=1&client_name=sif"])
def test_both_use_the_database_that_a_socket_url_names(options):
    with OwnRedis() as server:
        assert reached(server.url + options) == (True, True)
        client = redis.Redis.from_url(f"{server.url}?db=2")
        assert client.exists("sifproof:single", "sifproof:workers:single") == 2
        assert list(client.info("keyspace")) == ["db2"]


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://127.0.0.1:1", "schemes"),
        ("redis://127.0.0.1:1/zero", "number"),
        ("redis://127.0.0.1:1?db=x", "'db'"),
        ("redis://127.0.0.1:1?socket_timeout=0", "above 0"),
        ("redis://127.0.0.1:1?socket_timout=3", "socket_timeout"),
        ("redis://127.0.0.1:1?ssl_cert_reqs=required", "rediss://"),
        ("rediss://127.0.0.1:1?ssl_cert_reqs=maybe", "maybe"),
        ("rediss://127.0.0.1:1?ssl_ca_certs=/no/such.pem", "does not exist"),
    ],
)
def test_a_url_that_would_fail_later_is_refused_at_the_start(url, cause):
    with pytest.raises(SetupError, match=f"SIFPROOF_REDIS_URL.*{cause}"):
        Store(Settings(redis_url=url))


@pytest.mark.slow
def test_both_check_the_certificate(tmp_path):
    pem, stranger = certificate(tmp_path, "ours"), certificate(tmp_path, "stranger")
    with tls_redis(pem) as port:
        assert reached(address(port, f"?ssl_ca_certs={pem}")) == (True, True)
        assert reached(address(port, "?ssl_cert_reqs=CERT_NONE")) == (True, True)
        wrong_name = address(port, f"?ssl_ca_certs={pem}", "localhost")
        for url in (address(port, ""), address(port, f"?ssl_ca_certs={stranger}"), wrong_name):
            cache, queue = reached(url)
            assert not cache and "CERTIFICATE_VERIFY_FAILED" in queue


@pytest.mark.slow
def test_nothing_is_lost_in_a_failover_under_tls_and_the_manuals_acl(tmp_path):
    pem = certificate(tmp_path, "ours")
    with ExitStack() as stack:
        ports = [stack.enter_context(tls_redis(pem)) for _ in range(2)]
        old, new = (operator(port, pem, 3) for port in ports)
        new.replicaof("127.0.0.1", ports[0])
        eventually(lambda: new.info("replication")["master_link_status"] == "up", what="the replica")
        endpoint = stack.enter_context(Endpoint(ports[0]))
        url = address(endpoint.port, f"?db=3&socket_timeout=3&client_name=sif&ssl_ca_certs={pem}")
        service = stack.enter_context(Running(tmp_path, redis_url=url))
        client = stack.enter_context(service.client(service.command("token", "create", "a", "--scope", "admin")))
        load = Load(client)
        with load.running():
            new.replicaof("NO", "ONE")
            endpoint.target = ports[1]
            old.replicaof("127.0.0.1", ports[1])
        assert load.lost() == []
        load.check_register()
        wait_until_ready(client)
        job_id = accepted(client, quick(1))
        assert finished(client, job_id)["result"]["pfd_avg"] == library_pfd(quick(1))
        eventually(lambda: finished(client, job_id) and new.exists(f"sifproof:verification:{job_id}:result"))
        assert list(new.info("keyspace")) == ["db3"]
        assert [(entry["reason"], entry["object"]) for server in (old, new) for entry in server.acl_log()] == []
    lines = log_lines(service)
    assert any("no longer the primary" in str(line) for line in lines)
    assert not any("p@ss" in str(line) or "p%40ss" in str(line) for line in lines)
