"""Runs each source when it is due: `python -m sifproof_service.sources.scheduler`.

Every run is a process of its own, so a slow source delays no other, and its memory is given back.
"""

import logging
import multiprocessing
import time
from multiprocessing.process import BaseProcess

from sifproof_service.sources import configuration
from sifproof_service.sources.configuration import Source
from sifproof_service.sources.run import Run
from sifproof_service.sources.running import carry_out
from sifproof_store.infrastructure.database import UNAVAILABLE
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.monitoring.logs import configure_logging
from sifproof_store.plant import source_runs, source_states
from sifproof_store.store import Store
from sifproof_store.tables import SourceRow

log = logging.getLogger("sifproof.sources")

_ROUND_SECONDS = 0.25
# A source waits for the first run of those whose entries it may name.
_NEEDS = {"sifs": ("devices",), "equipment": ("devices", "sifs")}


def main() -> None:
    settings = Settings.from_environment()
    configure_logging(settings.log_level)
    store, sources = Store(settings), configuration.load(settings.sources)
    running: dict[str, tuple[BaseProcess, SourceRow]] = {}
    while True:
        try:
            _collect(store, running)
            _start_due(store, sources, running)
        except UNAVAILABLE as error:
            log.warning("The database is unavailable", extra={"cause": str(error)[:200]})
            time.sleep(4 * _ROUND_SECONDS)
        time.sleep(_ROUND_SECONDS)


def _collect(store: Store, running: dict[str, tuple[BaseProcess, SourceRow]]) -> None:
    for name, (process, claimed) in list(running.items()):
        if process.exitcode:
            cause = f"The run's process ended with status {process.exitcode}."
            source_runs.finish(store, claimed, source_states.Report(), cause)
        if process.exitcode is not None:
            del running[name]


def _start_due(store: Store, sources: list[Source], running: dict[str, tuple[BaseProcess, SourceRow]]) -> None:
    rows, now = store.query(source_states.rows), time.time()
    for source in sources:
        if not (row := rows.get(source.name)):
            continue  # a machine with a newer file has retired it
        wanted = (row.due_at <= now or row.turn) and (row.lease_until or 0) <= now and source.name not in running
        needed = _NEEDS.get(source.kind, ())
        early = any(one.kind in needed and one.turn and not one.last_run for one in rows.values())
        if wanted and not early and (claimed := source_runs.claim(store, source.name, only_if_due=True)):
            store.database.engine.dispose()  # a connection must not cross a fork
            process = multiprocessing.get_context("fork").Process(target=_run, args=(store.settings, source, claimed))
            process.daemon = True
            process.start()
            running[source.name], rows[source.name] = (process, claimed), claimed


def _run(settings: Settings, source: Source, claimed: SourceRow) -> None:
    carry_out(run := Run(Store(settings), source, claimed, dry_run=False, full=False))
    if run.error:
        log.warning("A source failed", extra={"source": source.name, "cause": run.error})
    else:
        changed = any(run.counts[outcome] for outcome in ("created", "updated", "deleted"))
        log.log(
            logging.INFO if changed else logging.DEBUG,
            "A source ran",
            extra={"source": source.name, "counts": run.counts},
        )


if __name__ == "__main__":
    main()
