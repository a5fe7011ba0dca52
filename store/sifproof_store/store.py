"""The database, the cache and the queue, wired together."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import Connection

from sifproof_store.infrastructure.cache import Cache
from sifproof_store.infrastructure.database import Database
from sifproof_store.infrastructure.queue import Queue
from sifproof_store.infrastructure.settings import Settings


@dataclass
class Transaction:
    connection: Connection
    settings: Settings
    now: float
    to_publish: list[tuple[str, str, int]] = field(default_factory=list)
    devices_to_review: set[str] = field(default_factory=set)  # their data or their evidence has changed


class Store:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.cache = Cache(settings)
        self.queue = Queue(settings, self.cache)

    def read(self) -> Connection:
        return self.database.read()

    @contextmanager
    def write(self, commit: bool = True) -> Iterator[Transaction]:
        """All or nothing. Its jobs are published once they are on disk. A dry run does not `commit`."""
        with self.database.write(commit) as connection:
            transaction = Transaction(connection, self.settings, time.time())
            yield transaction
        if commit and transaction.to_publish:
            self.queue.publish(transaction.to_publish)
