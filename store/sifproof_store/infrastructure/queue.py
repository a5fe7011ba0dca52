"""The Celery queues.

A message names no job. It gives a process a turn in a lane, and SQL then says whose job is next. So a message may be
lost, or be one too many.
"""

from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any, Literal
from urllib.parse import quote

from sifproof_store.infrastructure.cache import PREFIX, TIMEOUT_SECONDS, Cache
from sifproof_store.infrastructure.redis_url import pool_options
from sifproof_store.infrastructure.settings import Settings

# Each lane has processes of its own, so that neither the register nor a quick job waits for a slow one.
Lane = Literal["register", "single", "bulk"]
LANES: tuple[Lane, ...] = ("register", "single", "bulk")

TURN_TASK = "sifproof.turn"
# A process that cannot even stop its own job is killed this much later.
_GRACE_SECONDS = 3
_MOST_TURNS = 1000


def celery_app(settings: Settings, socket_timeout: float) -> Any:
    from celery import Celery  # slow to import, and commands that only touch the database do without

    options = partial(pool_options, settings.redis_url, socket_timeout)
    place = options().get("path") or options().get("host", "localhost")
    # This URL only names the server in Celery's log lines.
    app = Celery(
        "sifproof", broker=f"redis://{quote(place, safe='')}:{options().get('port', 6379)}", set_as_current=False
    )
    app.conf.update(
        broker_transport="sifproof_store.infrastructure.transport:Transport",
        worker_enable_remote_control=False,
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_timeout=socket_timeout,
        broker_transport_options={
            "global_keyprefix": PREFIX,
            "pool_options": options,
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

    def publish(self, turns: Iterable[tuple[str, int]]) -> None:
        """Each is a lane and a time limit. What cannot be sent now, the sweeper sends later."""

        def send(_: object) -> None:
            with self.app.producer_or_acquire() as producer:
                for lane, time_limit in turns:
                    self.app.send_task(
                        TURN_TASK,
                        [lane, time_limit],
                        queue=lane,
                        producer=producer,
                        time_limit=time_limit + _GRACE_SECONDS,
                        ignore_result=True,
                    )

        if self.cache.client:
            from kombu.exceptions import KombuError

            self.cache.attempt(send, KombuError)

    def length(self, lane: str) -> int | None:
        """The turns that no worker has taken yet. None if Redis is away."""

        def trimmed(client: Any) -> int:
            # Trimming is a write, so a replica refuses it, and its old length is never believed.
            pipeline = client.pipeline(transaction=False).ltrim(PREFIX + lane, 0, _MOST_TURNS).llen(PREFIX + lane)
            return int(pipeline.execute()[1])

        return self.cache.attempt(trimmed)
