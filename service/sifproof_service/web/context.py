"""What a view can reach."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flask import current_app

from sifproof_service.web.rate_limit import RateLimit
from sifproof_service.web.waiting import Waiters
from sifproof_store.errors import NotFound
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.store import Store
from sifproof_store.work import jobs
from sifproof_store.work.jobs import FINISHED, Job

if TYPE_CHECKING:
    from sifproof_service.web.oidc import Issuer


def issuer_of(settings: Settings) -> "Issuer | None":
    """Raises SetupError for bad settings."""
    if not settings.oidc_issuer:
        return None
    from sifproof_service.web.oidc import Issuer  # slow to import

    return Issuer(settings)


@dataclass
class Service:
    store: Store
    waiters: Waiters
    rate_limit: RateLimit
    loopback: bool
    issuer: "Issuer | None" = None
    tokens_exist: bool = False  # once true, always true


def service() -> Service:
    found: Service = current_app.extensions["sifproof"]
    return found


def store() -> Store:
    return service().store


def awaited(kind: str, job_id: str, seconds: float, known: Job | None = None) -> Job:
    """The job, once it has finished or the time is up. `known` stands for the first look."""

    def look() -> Job:
        nonlocal known
        found, known = known or jobs.fetch(store(), kind, job_id), None
        if found:
            return found
        raise NotFound(f"There is no such {kind.replace('_', ' ')}. It may have expired: post it again.")

    return service().waiters.wait(seconds, look, lambda seen: seen.status in FINISHED, job_id)
