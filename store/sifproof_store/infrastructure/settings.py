"""The service's settings. Each field is the environment variable SIFPROOF_<NAME>."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path

from sifproof import limits

PREFIX = "SIFPROOF_"
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
BASE_PATH = re.compile(r"(/[\w~-][\w.~-]*)*/?", re.ASCII)


class SetupError(Exception):
    """The service cannot start as it is set up. The message is for the operator."""


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _read(name: str, kind: object, text: str) -> int | str:
    variable, least = PREFIX + name.upper(), 0 if name == "trusted_proxies" else 1
    if kind is int and not (text.isascii() and text.isdigit() and int(text) >= least):
        raise SetupError(f"{variable} must be a whole number of at least {least}, not {text!r}.")
    if kind is bool and text.lower() not in _TRUTH:
        raise SetupError(f"{variable} must be true or false, not {text!r}.")
    return int(text) if kind is int else _TRUTH[text.lower()] if kind is bool else text


@dataclass(frozen=True)
class Settings:
    data_dir: str = "sifproof-data"
    database_url: str = ""
    redis_url: str = ""
    log_level: str = "INFO"
    api_processes: int = 2
    api_threads: int = 32
    worker_processes: int = min(_cores(), 8)
    cache_seconds: int = 3600
    retention_seconds: int = 30 * 86400
    as_operated_seconds: int = 86400
    webhook_allow: str = ""
    sources: str = ""
    trusted_proxies: int = 0
    base_path: str = ""
    require_approval: bool = False
    oidc_issuer: str = ""
    oidc_client_id: str = ""
    oidc_client_secret: str = field(default="", repr=False)
    oidc_audience: str = ""
    oidc_groups: str = ""
    oidc_groups_claim: str = "groups"
    oidc_request_scopes: str = "openid profile email"
    max_document_bytes: int = 2_000_000
    max_body_bytes: int = 20_000_000
    max_batch_size: int = 10_000
    max_backlog: int = 50_000
    max_requests_per_minute: int = 60_000
    max_wait_seconds: int = 60
    max_job_seconds: int = 300
    max_job_megabytes: int = 4000

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        values: dict[str, int | str] = {}
        for setting in fields(cls):
            if text := environment.get(PREFIX + setting.name.upper(), "").strip():
                values[setting.name] = _read(setting.name, setting.type, text)
        if str(values.get("log_level", "INFO")).upper() not in ("DEBUG", "INFO", "WARNING", "ERROR"):
            raise SetupError(f"{PREFIX}LOG_LEVEL must be DEBUG, INFO, WARNING or ERROR.")
        if not BASE_PATH.fullmatch(str(values.get("base_path", ""))):
            raise SetupError(f"{PREFIX}BASE_PATH must be a path such as /sifproof, of letters, digits and . _ ~ -")
        for limit in limits.ALL:
            limit.check(0)  # a mistyped limit stops the start, and not each request
        return cls(**values)  # type: ignore[arg-type]

    @property
    def sqlite_path(self) -> Path:
        return Path(self.data_dir).resolve() / "sifproof.db"

    def past_limit(self, field: str, counts: str) -> str:
        return f"More than {getattr(self, field):,} {counts}, which is the limit ({PREFIX}{field.upper()})."
