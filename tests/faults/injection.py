"""Faults, caused from outside, in the processes of a `sifproof serve` that the test started."""

import json
import shutil
import signal
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import httpx
import psutil
import redis

from sifproof_store.infrastructure.queue import LANES
from tests.harness.client import eventually

_COMMAND_OF = {
    "redis": "valkey-server",
    "api": "web_server",
    "register": "celery_worker register",
    "single": "celery_worker single",
    "bulk": "celery_worker bulk",
    "sweeper": "sifproof_worker.sweeper",
    "sources": "sources.scheduler",
    "reaper": "reaper.py",
}
# Longer than the workers' socket timeout and a job's lease, so that both run out.
FREEZE_SECONDS = 9


def descendants(service):
    return psutil.Process(service.process.pid).children(recursive=True)


def alive(processes):
    def running(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return list(filter(running, processes))


def part(service, name):
    """Waits for it, if it is being started again."""

    def find():
        for child in psutil.Process(service.process.pid).children():
            with suppress(psutil.NoSuchProcess):
                if _COMMAND_OF[name] in " ".join(child.cmdline()):
                    return child
        return None

    return eventually(find, what=f"the part {name}")


def children(service, name):
    def find():
        with suppress(psutil.NoSuchProcess):
            return alive(part(service, name).children())

    return eventually(find, 60, f"a child of {name}")


def pool_children(service):
    return [child for lane in LANES for child in children(service, lane)]


def send(number, processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def kill(*processes):
    send(signal.SIGKILL, processes)
    eventually(lambda: not alive(processes), what="the processes to die")


@contextmanager
def frozen(*processes):
    send(signal.SIGSTOP, processes)
    try:
        yield
    finally:
        send(signal.SIGCONT, processes)


def freeze(*processes):
    with frozen(*processes):
        time.sleep(FREEZE_SECONDS)


def flush_redis(service):
    def flushed():
        url = part(service, "sweeper").environ().get("SIFPROOF_REDIS_URL", "")
        with suppress(redis.ConnectionError, ValueError), redis.Redis.from_url(url) as client:
            return client.flushall()

    eventually(flushed, what="Redis to be flushed")


def start_again(service, url):
    """At once, on the same folder and port."""
    service.process.wait()
    service.arguments = ["serve", "--port", str(urlsplit(url).port)]
    assert service.start().url == url


def kill_supervisor(service):
    url = service.url
    service.process.kill()
    start_again(service, url)


def kill_everything(service):
    url, scratch = service.url, part(service, "reaper").cmdline()[4:]
    with frozen(psutil.Process(service.process.pid)):  # so that it starts nothing new meanwhile
        with frozen(*descendants(service)):
            kill(*descendants(service))
        service.process.kill()
    start_again(service, url)
    for folder in scratch:  # nothing was left to remove them
        shutil.rmtree(folder)


FAULTS = {
    "kill the pool children": lambda service: kill(*pool_children(service)),
    "kill the workers": lambda service: kill(*(part(service, lane) for lane in LANES)),
    "kill the sweeper": lambda service: kill(part(service, "sweeper")),
    "kill the sources": lambda service: kill(part(service, "sources")),
    "kill an API process": lambda service: kill(*children(service, "api")),
    "kill the API": lambda service: kill(part(service, "api"), *children(service, "api")),
    "kill Redis": lambda service: kill(part(service, "redis")),
    "kill the supervisor": kill_supervisor,
    "kill everything": kill_everything,
    "flush Redis": flush_redis,
    "freeze Redis": lambda service: freeze(part(service, "redis")),
    "freeze the pool children": lambda service: freeze(*pool_children(service)),
}


def wait_until_ready(client):
    def ready():
        with suppress(httpx.TransportError):
            return client.get("/readyz").status_code == 200

    eventually(ready, 60, "/readyz")


def log_lines(service):
    """Of all its starts. It fails on a line that is not JSON."""
    lines = []
    for log in service.folder.glob("*.log"):
        for line in log.read_text().split("\n")[:-1]:
            assert line.startswith("{"), f"not JSON, in {log}: {line}"
            lines.append(json.loads(line))
            assert {"time", "level", "logger", "message"} <= lines[-1].keys()
    return lines
