"""The Celery queues. A message holds only a job's id, and may be lost or come twice."""

import json
import time
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal

from sifproof_store.infrastructure.cache import PREFIX, TIMEOUT_SECONDS, Cache
from sifproof_store.infrastructure.settings import Settings

# Each lane has workers of its own, so that a single request never waits behind a fleet run.
Lane = Literal["single", "bulk"]
LANES: tuple[Lane, ...] = ("single", "bulk")

RUN_TASK = "sifproof.run"
# A job that does not stop when told to is killed this much later.
_GRACE_SECONDS = 3


def celery_app(settings: Settings, socket_timeout: float) -> Any:
    from celery import Celery  # slow to import, and commands that only touch the database do without

    app = Celery("sifproof", broker=settings.redis_url.replace("unix://", "redis+socket://", 1), set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_timeout=socket_timeout,
        broker_transport_options={
            "global_keyprefix": PREFIX,
            "socket_timeout": socket_timeout,
            "socket_connect_timeout": socket_timeout,
            "max_retries": 0,
            "priority_steps": [0],
            "ack_emulation": False,  # the sweeper brings lost jobs back, so Redis need not keep a copy of each
        },
    )
    return app


class Queue:
    def __init__(self, settings: Settings, cache: Cache) -> None:
        self.settings, self.cache = settings, cache

    @cached_property
    def app(self) -> Any:
        return celery_app(self.settings, TIMEOUT_SECONDS)

    def publish(self, jobs: Iterable[tuple[str, str, int]]) -> None:
        """Each is (id, lane, time limit). What cannot be sent now, the sweeper sends later."""

        def send(_: object) -> None:
            with self.app.producer_or_acquire() as producer:
                for job_id, lane, time_limit in jobs:
                    self.app.send_task(
                        RUN_TASK,
                        [job_id],
                        queue=lane,
                        producer=producer,
                        soft_time_limit=time_limit,
                        time_limit=time_limit + _GRACE_SECONDS,
                        headers={"sent_at": time.time()},
                        ignore_result=True,
                    )

        if self.cache.client:
            from kombu.exceptions import KombuError

            self.cache.attempt(send, KombuError)

    def delivered_until(self, lane: Lane) -> float | None:
        """No message that was sent before this time is in the queue any more. None if Redis is away."""

        def oldest(client: Any) -> float:
            message = client.lindex(PREFIX + lane, -1)
            return float(json.loads(message)["headers"].get("sent_at", 0) if message else time.time())

        return self.cache.attempt(oldest)
