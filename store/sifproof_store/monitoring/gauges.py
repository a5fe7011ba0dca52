"""The state of the whole service as Prometheus gauges, read at each scrape."""

import os
import time
from collections import Counter
from collections.abc import Iterator, Mapping

from prometheus_client import REGISTRY, CollectorRegistry, multiprocess
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from sifproof.plant.protection import STATES
from sifproof_store.infrastructure.database import UNAVAILABLE
from sifproof_store.infrastructure.queue import LANES, Lane
from sifproof_store.plant import protection, source_states
from sifproof_store.register import verdict_queries
from sifproof_store.store import Store
from sifproof_store.tables import deliveries, jobs, sif_states


def counted_metrics() -> CollectorRegistry:
    """What all processes under this supervisor have counted."""
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return REGISTRY
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return registry


class Gauges(Collector):
    def __init__(self, store: Store) -> None:
        self.store = store

    def collect(self) -> Iterator[GaugeMetricFamily]:
        workers = {lane: self.store.cache.workers_alive(lane) for lane in LANES}
        yield _by("workers", "Celery workers heard from lately", "lane", {k: v or 0 for k, v in workers.items()})
        try:
            stored = list(self._stored())
        except UNAVAILABLE:
            stored = []
        yield from stored
        yield _by("up", "Whether it answers", "part", {"redis": None not in workers.values(), "database": bool(stored)})

    def _stored(self) -> Iterator[GaugeMetricFamily]:
        with self.store.read() as connection:
            waiting = select(jobs.c.lane, func.count(), func.min(jobs.c.created_at)).where(jobs.c.status == "accepted")
            lanes = {lane: (count, oldest) for lane, count, oldest in connection.execute(waiting.group_by(jobs.c.lane))}
            tally = verdict_queries.tally(connection)
            operated = select(sif_states.c.as_operated_status, func.count()).group_by(sif_states.c.as_operated_status)
            as_operated = {status: count for status, count in connection.execute(operated) if status}
            protections = protection.not_available(connection)
            pending = connection.scalar(select(func.count()).where(deliveries.c.due_at.is_not(None))) or 0
            sources = source_states.rows(connection)
        now = time.time()
        depth = {lane: lanes.get(lane, (0, now)) for lane in LANES}
        yield _by("queue_depth", "Jobs accepted and not started", "lane", {k: v[0] for k, v in depth.items()})
        yield _by("queue_age_seconds", "Age of the oldest of them", "lane", {k: now - v[1] for k, v in depth.items()})
        yield _by("sifs", "Registered SIFs by their last verdict", "status", tally.by_status)
        yield _by("sifs_as_operated", "Registered SIFs by as-operated verdict", "status", {"fail": 0, **as_operated})
        states = Counter(one["state"] for one in protections.values())
        states["available"] = sum(tally.by_status.values()) - len(protections)
        yield _by("sifs_by_protection", "Registered SIFs by protection", "state", {one: states[one] for one in STATES})
        overrun = {down["record"] for one in protections.values() for down in one["down"] if down["overrun"]}
        yield GaugeMetricFamily("sifproof_overrun_bypasses", "Bypasses in place for too long", value=len(overrun))
        doing = {name: source_states.state_of(source, now) for name, source in sources.items()}
        for state in source_states.TROUBLED:
            yield _by(f"source_{state}", f"1 if it is {state}", "source", {k: v == state for k, v in doing.items()})
        successes = {name: source.last_success or 0 for name, source in sources.items()}
        yield _by("source_last_success_timestamp_seconds", "When a run last succeeded", "source", successes)
        yield GaugeMetricFamily("sifproof_stale_verdicts", "SIFs whose verdict is not current", value=tally.stale)
        yield GaugeMetricFamily("sifproof_pending_deliveries", "Webhook deliveries not yet made", value=pending)


def _by(
    name: str, description: str, label: str, values: Mapping[str, float] | Mapping[Lane, float]
) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"sifproof_{name}", description, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge
