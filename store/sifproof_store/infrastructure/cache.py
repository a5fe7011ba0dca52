"""Redis as a cache, a notice board and a counter. Nothing here fails when Redis does."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

import redis

from sifproof_store.infrastructure.redis_url import pool_options
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.monitoring.metrics import CACHE_READS

T = TypeVar("T")
log = logging.getLogger(__name__)

PREFIX = "sifproof:"
FINISHED_CHANNEL = PREFIX + "finished"
TIMEOUT_SECONDS = 0.5
# After a failure Redis is left alone for this long, so that a frozen one does not slow every request.
_REST_SECONDS = 2.0
_WORKERS = PREFIX + "workers:"
_WORKER_SILENCE_SECONDS = 8


class Cache:
    def __init__(self, settings: Settings) -> None:
        self.seconds = settings.cache_seconds
        self.client: redis.Redis | None = None
        self._resting_until = 0.0
        if settings.redis_url:
            self.client = redis.Redis.from_pool(
                redis.ConnectionPool(**pool_options(settings.redis_url, TIMEOUT_SECONDS))
            )

    def attempt(self, action: Callable[[Any], T], *more_errors: type[Exception]) -> T | None:
        """What `action` gives with the Redis client, or None if Redis is away."""
        if self.client is None or time.monotonic() < self._resting_until:
            return None
        failures: tuple[type[Exception], ...] = (redis.RedisError, OSError, *more_errors)
        try:
            return action(self.client)
        except failures as error:
            self._resting_until = time.monotonic() + _REST_SECONDS
            # The idle connections lead to the same server, which a failover may have replaced.
            self.client.connection_pool.disconnect(inuse_connections=False)
            log.warning("Redis is unavailable", extra={"cause": str(error)})
            return None

    def get(self, kind: str, key: str) -> str | None:
        value: bytes | None = self.attempt(lambda client: client.get(f"{PREFIX}{kind}:{key}"))
        CACHE_READS.labels(kind, "miss" if value is None else "hit").inc()
        return None if value is None else value.decode()

    def put(self, kind: str, key: str, value: str, expires_at: float | None = None) -> None:
        """Only ever for a value that cannot change under its key, so nothing has to be taken back."""
        seconds = self.seconds if expires_at is None else min(self.seconds, int(expires_at - time.time()))
        if seconds > 0:
            self.attempt(lambda client: client.set(f"{PREFIX}{kind}:{key}", value, ex=seconds))

    def announce(self, job_id: str) -> None:
        self.attempt(lambda client: client.publish(FINISHED_CHANNEL, job_id))

    def count(self, key: str, amount: int, seconds: int) -> int | None:
        """Add to a counter that lasts `seconds`."""

        def add(client: Any) -> int:
            total = int(client.incrby(PREFIX + key, amount))
            if total == amount:
                client.expire(PREFIX + key, seconds)
            return total

        return self.attempt(add)

    def report_alive(self, lane: str, worker: str) -> bool:
        """False if Redis is away."""
        now = time.time()
        answers = self.attempt(
            lambda client: (
                client.pipeline(transaction=False)
                .zadd(_WORKERS + lane, {worker: now})
                .zremrangebyscore(_WORKERS + lane, 0, now - _WORKER_SILENCE_SECONDS)
                .execute()
            )
        )
        return answers is not None

    def workers_alive(self, lane: str) -> int | None:
        since = time.time() - _WORKER_SILENCE_SECONDS
        return self.attempt(lambda client: int(client.zcount(_WORKERS + lane, since, "+inf")))
