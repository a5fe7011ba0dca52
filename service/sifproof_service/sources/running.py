"""Carries out a run: it keeps the turn, ends in time whatever the other side does, and stores how it went."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from sifproof.errors import InvalidInput
from sifproof_service.sources.database import read_query
from sifproof_service.sources.folder import read_folder, write_export
from sifproof_service.sources.run import Run, SourceError
from sifproof_service.sources.systems import read_system
from sifproof_store.errors import Refused
from sifproof_store.infrastructure.database import UNAVAILABLE
from sifproof_store.plant import source_runs

_WORK = {"folder": read_folder, "sql": read_query, "maximo": read_system, "odata": read_system, "export": write_export}
_LOOK_SECONDS = 0.2


def carry_out(run: Run, on_progress: Callable[[Run], None] = lambda _: None) -> None:
    """The outcome is in `run`. The work has a thread of its own, which is left behind if a driver hangs."""
    for chatty in ("httpx", "httpcore"):  # they log addresses and headers
        logging.getLogger(chatty).setLevel(logging.WARNING)
    work, renewed = threading.Thread(target=_work, args=[run], daemon=True), time.monotonic()
    held = None if run.dry_run else run.row
    work.start()
    try:
        while work.is_alive():
            run.check_time()
            work.join(_LOOK_SECONDS)
            on_progress(run)
            if held and time.monotonic() - renewed > source_runs.LEASE_SECONDS / 5:
                with suppress(*UNAVAILABLE):
                    source_runs.renew(run.store, held)
                renewed = time.monotonic()
    except SourceError as error:
        run.error = run.error or str(error)
    if held:
        source_runs.finish(run.store, held, run.report(), run.error, run.complete, run.not_before)


def _work(run: Run) -> None:
    try:
        _WORK[run.source.type](run)
    except (SourceError, InvalidInput, Refused, OSError) as error:
        run.error = run.without_secrets(str(error) or type(error).__name__)
    except Exception as error:  # a traceback would not be free of secrets
        run.error = run.without_secrets(f"{type(error).__name__}: {error}")
