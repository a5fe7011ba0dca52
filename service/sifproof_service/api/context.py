"""What a view can reach."""

from dataclasses import dataclass

from flask import current_app

from sifproof_service.api.rate_limit import RateLimit
from sifproof_service.api.waiting import Waiters
from sifproof_store.store import Store


@dataclass
class Service:
    store: Store
    waiters: Waiters
    rate_limit: RateLimit
    loopback: bool
    tokens_exist: bool = False  # once true, always true


def service() -> Service:
    found: Service = current_app.extensions["sifproof"]
    return found


def store() -> Store:
    return service().store
