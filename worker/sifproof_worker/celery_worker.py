"""A Celery worker for one lane: `python -m sifproof_worker.celery_worker LANE`.

Messages are acknowledged on arrival, since the job row and the sweeper are what makes a job safe. The main process
never opens the database: it forks, and an SQLite connection must not cross a fork.
"""

import gc
import logging
import os
import signal
import socket
import sys
import warnings
from functools import cache
from typing import Any

import redis
from billiard.exceptions import TimeLimitExceeded, WorkerLostError
from celery import bootsteps, signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning
from celery.utils.log import get_multiprocessing_logger
from celery.worker import state

from sifproof_store.infrastructure.cache import Cache
from sifproof_store.infrastructure.queue import TURN_TASK, celery_app
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.monitoring.logs import configure_logging
from sifproof_store.store import Store
from sifproof_worker import attempts
from sifproof_worker.memory import limit_memory

_RECOVER_TASK = "sifproof.recover_turn"
_SOCKET_SECONDS = 5
_REPORT_SECONDS = 2
_BULK_NICENESS = 10
_FINISH_SECONDS = 2


def _leave(**_: object) -> None:
    """Celery would wait for the longest job, and take no other meanwhile. One that is cut short is run again."""
    if not state.active_requests:
        os._exit(0)
    signal.alarm(_FINISH_SECONDS)


class _LeaveOnError(bootsteps.StartStopStep):  # type: ignore[misc]
    def close(self, worker: Any) -> None:
        _leave()


def main(lane: str) -> None:
    settings = Settings.from_environment()
    configure_logging(settings.log_level)
    app, name = celery_app(settings, _SOCKET_SECONDS), f"{lane}-{os.getpid()}@{socket.gethostname()}"
    app.conf.update(
        worker_prefetch_multiplier=1,
        worker_lost_wait=0.5,
        worker_redirect_stdouts=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=4,  # then it exits, and is started afresh sooner than it would retry
        broker_channel_error_retry=True,
    )

    @cache
    def store() -> Store:
        """Made in each child, before its first job."""
        limit_memory(settings.max_job_megabytes)
        return Store(settings)

    def take_turn(task: Any, lane: str, time_limit: int) -> None:
        attempts.take_turn(store(), lane, time_limit, task.request.id)

    def ignore(job_id: str) -> None:
        pass

    def recover(turn: str, loss: attempts.Loss) -> None:
        attempts.recover_turn(store(), turn, loss)

    def report_loss(sender: Any, task_id: str, exception: BaseException, **_: object) -> None:
        """Runs in the main process, the only one that sees a child die."""
        if sender.name == TURN_TASK and isinstance(exception, WorkerLostError | TimeLimitExceeded):
            loss = "time_limit" if isinstance(exception, TimeLimitExceeded) else "process_died"
            app.send_task(_RECOVER_TASK, [task_id, loss], queue="single")

    class ReportAlive(bootsteps.StartStopStep):  # type: ignore[misc]
        requires = ("celery.worker.consumer.tasks:Tasks",)
        board, timer = Cache(settings), None

        def start(self, consumer: Any) -> None:
            self.board.report_alive(lane, name)
            self.timer = consumer.timer.call_repeatedly(_REPORT_SECONDS, self.report)

        def report(self) -> None:
            """Celery would wait for ever on a Redis whose machine is gone. This error makes it connect afresh."""
            if not self.board.report_alive(lane, name):
                raise redis.ConnectionError("Redis did not answer.")

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()

    app.task(name=TURN_TASK, bind=True)(take_turn)
    # Release 1.0.0 sent this, with a job's id. The sweeper finds that job by itself.
    app.task(name="sifproof.run")(ignore)
    app.task(name=_RECOVER_TASK)(recover)
    app.steps["consumer"].add(ReportAlive)
    app.steps["worker"].add(_LeaveOnError)
    signals.worker_shutting_down.connect(_leave)
    signals.task_failure.connect(report_loss)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps our own
    pool_log = get_multiprocessing_logger()  # it does not propagate, and would report a child's death in plain text
    pool_log.handlers, pool_log.level = logging.root.handlers, max(logging.WARNING, logging.root.level)
    warnings.simplefilter("ignore", CPendingDeprecationWarning)
    warnings.simplefilter("ignore", SecurityWarning)  # about running pickles as root, and none is accepted here
    if lane == "bulk":
        os.nice(_BULK_NICENESS)
    gc.freeze()  # the children then share these pages, and do not scan them
    app.set_default()
    worker = app.Worker(
        hostname=name,
        queues=[lane],
        # Two at least, so that one long job blocks no other.
        concurrency=max(settings.worker_processes, 2),
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    sys.exit(worker.exitcode)


if __name__ == "__main__":
    main(sys.argv[1])
