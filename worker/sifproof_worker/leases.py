"""A short lease that is renewed lets a long job run, and brings a dead one back in seconds."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from sifproof_store.store import Store
from sifproof_store.work import jobs

log = logging.getLogger(__name__)


@contextmanager
def lease_kept(store: Store, job_id: str) -> Iterator[None]:
    running = _running_jobs(store)
    running.add(job_id)
    try:
        yield
    finally:
        running.discard(job_id)


@cache
def _running_jobs(store: Store) -> set[str]:
    """One thread for the life of the process, since most jobs end before a new one would have started."""
    running: set[str] = set()
    threading.Thread(target=_renew, args=(store, running), daemon=True).start()
    return running


def _renew(store: Store, running: set[str]) -> None:
    while True:
        time.sleep(jobs.LEASE_SECONDS / 4)
        for job_id in running.copy():
            try:
                with store.write() as transaction:
                    jobs.renew_lease(transaction, job_id)
            except Exception as error:  # the thread must outlive whatever the database does
                log.warning("A lease was not renewed", extra={"job_id": job_id, "cause": str(error)[:200]})
