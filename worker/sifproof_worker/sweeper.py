"""Does whatever is due in SQL: `python -m sifproof_worker.sweeper [METRICS_HOST METRICS_PORT]`.

Every duty is a query and a conditional write, so any number of sweepers can run side by side.
"""

import logging
import sys
import time
from collections.abc import Callable

from prometheus_client import start_http_server

from sifproof_store.infrastructure.database import UNAVAILABLE
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.monitoring import logs
from sifproof_store.monitoring.gauges import counted_metrics
from sifproof_store.plant import protection
from sifproof_store.plant.source_runs import announce_stopped
from sifproof_store.register.staleness import queue_due_as_operated, reverify_other_engines
from sifproof_store.register.transaction import review_by_the_clock
from sifproof_store.store import Store
from sifproof_store.webhooks.deliveries import fan_out
from sifproof_store.work import recovery, scheduling
from sifproof_worker import attempts
from sifproof_worker.delivery import WebhookDispatcher

log = logging.getLogger(__name__)

_ROUND_SECONDS = 0.25

Duty = Callable[[Store], int]  # gives how much it found to do


def recover_abandoned(store: Store) -> int:
    job_ids = recovery.abandoned(store)
    for job_id in job_ids:
        attempts.recover(store, job_id, "lease_ended")
    logs.job_id.set(None)
    return len(job_ids)


def main(metrics_address: list[str]) -> None:
    settings = Settings.from_environment()
    logs.configure_logging(settings.log_level)
    store = Store(settings)
    if metrics_address:
        start_http_server(int(metrics_address[1]), metrics_address[0], counted_metrics())
    duties: list[Duty] = [
        recover_abandoned,
        announce_stopped,
        protection.refresh_due,
        review_by_the_clock,
        reverify_other_engines,
        queue_due_as_operated,
        recovery.republish_lost,
        scheduling.share_bulk_lane,
        fan_out,
        WebhookDispatcher(store).dispatch,
        recovery.delete_expired,
    ]
    while True:
        time.sleep(_ROUND_SECONDS if _round(store, duties) else 4 * _ROUND_SECONDS)


def _round(store: Store, duties: list[Duty]) -> bool:
    """False if a duty failed. The others are done all the same."""
    sound = True
    for duty in duties:
        try:
            if count := duty(store):
                log.debug("Swept", extra={"duty": duty.__name__, "count": count})
        except UNAVAILABLE as error:
            log.warning("The database is unavailable", extra={"cause": str(error)[:200]})
            return False
        except Exception:
            log.exception("A duty failed", extra={"duty": duty.__name__})
            sound = False
    return sound


if __name__ == "__main__":
    main(sys.argv[1:])
