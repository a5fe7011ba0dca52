"""The database, the cache and the queue, wired together."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection

from sifproof_store.infrastructure.cache import Cache
from sifproof_store.infrastructure.database import Database
from sifproof_store.infrastructure.queue import Queue
from sifproof_store.infrastructure.settings import Settings

P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class Transaction:
    connection: Connection
    settings: Settings
    now: float
    to_publish: list[tuple[str, int]] = field(default_factory=list)  # a lane and a time limit for each new job


@dataclass
class RegisterTransaction(Transaction):
    """What every change to devices, SIFs or records needs. Only `changing_register` makes one."""

    authorised: bool = False  # by an approval, or because it will be rolled back
    # What the change has touched, for `changing_register` to follow up. Tags are given by `tag_key`.
    names_changed: set[str] = field(default_factory=set)  # tags and aliases that have come or gone
    tags_to_match: set[str] = field(default_factory=set)  # tags of records
    tags_with_news: set[str] = field(default_factory=set)  # equipment and SIF tags whose SIFs must be judged again
    tags_to_tally: set[str] = field(default_factory=set)
    devices_to_review: set[str] = field(default_factory=set)
    # What came of it.
    runs: list[str] = field(default_factory=list)
    sifs_touched: set[str] = field(default_factory=set)


class Store:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.cache = Cache(settings)
        self.queue = Queue(settings, self.cache)

    def read(self) -> Connection:
        return self.database.read()

    def query(self, read: Callable[Concatenate[Connection, P], T], *arguments: P.args, **options: P.kwargs) -> T:
        """Call one function that reads, on a connection of its own."""
        with self.read() as connection:
            return read(connection, *arguments, **options)

    @contextmanager
    def write(self, commit: bool = True) -> Iterator[Transaction]:
        """All or nothing. Its jobs are published once they are on disk. A dry run does not `commit`."""
        with self.database.write(commit) as connection:
            transaction = Transaction(connection, self.settings, time.time())
            yield transaction
        if commit and transaction.to_publish:
            self.queue.publish(transaction.to_publish)
