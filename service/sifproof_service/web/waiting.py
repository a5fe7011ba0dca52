"""Holds a request until its answer is ready."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from redis import RedisError

from sifproof_store.infrastructure.cache import FINISHED_CHANNEL
from sifproof_store.store import Store

T = TypeVar("T")

# A notice can be lost, so a waiter looks for itself too: soon at first, and then this often.
_FIRST_LOOK, _LONGEST_PAUSE = 0.02, 0.25
_LISTENER_PAUSE = 1.0


class Waiters:
    def __init__(self, store: Store) -> None:
        self.store = store
        # A waiter holds a thread, and some must stay free for the other requests.
        self.places = threading.Semaphore(store.settings.api_threads * 3 // 4)
        self.waiting: dict[threading.Event, str | None] = {}
        if store.cache.client:
            threading.Thread(target=self._listen, daemon=True).start()

    def wait(self, seconds: float, look: Callable[[], T], ready: Callable[[T], bool], job_id: str | None = None) -> T:
        """What `look` last saw: when it was `ready`, when the time was up, or at once if too many are waiting."""
        if seconds <= 0 or not self.places.acquire(blocking=False):
            return look()
        woken, deadline, pause = threading.Event(), time.monotonic() + seconds, _FIRST_LOOK
        self.waiting[woken] = job_id
        try:
            while not ready(seen := look()) and (left := deadline - time.monotonic()) > 0:
                if woken.wait(min(pause, left)):
                    woken.clear()
                pause = min(2 * pause, _LONGEST_PAUSE)
            return seen
        finally:
            del self.waiting[woken]
            self.places.release()

    def _listen(self) -> None:
        assert self.store.cache.client
        while True:
            with (
                suppress(RedisError, OSError),
                self.store.cache.client.pubsub(ignore_subscribe_messages=True) as notices,
            ):
                notices.subscribe(FINISHED_CHANNEL)
                while True:
                    if notice := notices.get_message(timeout=60):
                        for woken, job_id in self.waiting.copy().items():
                            if job_id == notice["data"].decode():
                                woken.set()
            time.sleep(_LISTENER_PAUSE)
