"""Watches an attempt from a second thread: renews its lease, and stops it when it no longer holds its job.

A short lease that is renewed lets a long job run, and brings a dead one back in seconds. An attempt loses its job when
that is cancelled, runs out of time, proves slow, or must make way for another owner's.
"""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sifproof_store.store import Store, Transaction
from sifproof_store.tables import JobRow
from sifproof_store.work import jobs, scheduling

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.1
# Compiled code hears no signal. If the job has not stopped by then, its process ends, and the pool starts another.
_STOP_SECONDS = 1.0
_STOP_SIGNAL = signal.SIGUSR2

Ending = Callable[[Transaction, JobRow], None]


class Stopped(BaseException):
    """Raised inside the computation. It is no `Exception`, so that nothing there can swallow it."""


@contextmanager
def lease_kept(store: Store, job: JobRow, time_out: Ending) -> Iterator[None]:
    """Raises `Stopped` in the block once the job is lost. Only the main thread can be interrupted so."""
    over = threading.Event()

    def stop(*_: object) -> None:
        if lost.is_set() and not over.is_set():
            raise Stopped

    def watch() -> None:
        if _watch(store, job, time_out, over) and interruptible:
            lost.set()
            signal.pthread_kill(computing, _STOP_SIGNAL)
            if not over.wait(_STOP_SECONDS):
                os._exit(1)

    lost, computing = threading.Event(), threading.get_ident()
    if interruptible := threading.current_thread() is threading.main_thread():
        signal.signal(_STOP_SIGNAL, stop)
    try:
        threading.Thread(target=watch, daemon=True).start()
        yield
    finally:
        over.set()


def _watch(store: Store, job: JobRow, time_out: Ending, over: threading.Event) -> bool:
    """True when the attempt has lost its job, and False when it is over."""
    started = renewed = time.monotonic()
    used = time.process_time()
    while not over.wait(_WATCH_SECONDS):
        now = time.monotonic()
        try:
            # By processor time, so that a busy machine makes no job look slow.
            slow = scheduling.proved_slow(store, job, time.process_time() - used)
            ending = time_out if now - started > job.time_limit else scheduling.demote if slow else None
            if ending or now - renewed > jobs.LEASE_SECONDS / 4:
                with store.write() as transaction:
                    if (held := jobs.renew_lease(transaction, job)) and ending:
                        ending(transaction, job)
                renewed = now
            else:
                held = jobs.is_held(store, job)
        except Exception as error:  # the thread must outlive whatever the database does
            log.warning("A lease was not renewed", extra={"job_id": job.id, "cause": str(error)[:200]})
            over.wait(1)
            continue
        if ending or not held:
            return True
    return False
