"""The one reading of SIFPROOF_REDIS_URL. The cache and the queue both connect with what it gives."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from sifproof.wording import nearest
from sifproof_store.infrastructure.settings import SetupError

_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_TLS = (*_FILES, "ssl_cert_reqs", "ssl_check_hostname", "ssl_password", "ssl_min_version", "ssl_ciphers")
_TIMEOUTS = ("socket_timeout", "socket_connect_timeout")
_TUNING = ("socket_keepalive", "health_check_interval", "client_name", "retry_on_timeout", "max_connections")
_OPTIONS = ("db", "username", "password", "protocol", *_TIMEOUTS, *_TUNING, *_TLS)


class _LeavesReplicas(redis.connection.AbstractConnection):
    """After a failover the old primary keeps its connections, and refuses writes. A new connection finds the new."""

    def read_response(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().read_response(*arguments, **options)
        except redis.ResponseError as error:
            if isinstance(error, redis.ReadOnlyError) or str(error).startswith(("UNBLOCKED", "MASTERDOWN")):
                self.disconnect()  # type: ignore[no-untyped-call]
                raise redis.ConnectionError(f"This Redis is no longer the primary: {error}") from None
            raise


class _Tcp(_LeavesReplicas, redis.Connection):
    pass


class _Tls(_LeavesReplicas, redis.SSLConnection):
    pass


class _Unix(_LeavesReplicas, redis.UnixDomainSocketConnection):
    pass


def pool_options(url: str, timeout: float) -> dict[str, Any]:
    """The arguments of a `redis.ConnectionPool`. `timeout` holds where the URL states none."""
    try:
        options: dict[str, Any] = dict.fromkeys(_TIMEOUTS, timeout) | _stated(url)
        options |= {"retry": Retry(NoBackoff(), 0), "protocol": 2}
        redis.ConnectionPool(**options).make_connection()  # it checks its arguments, and does not connect yet
    except (ValueError, TypeError, redis.RedisError) as error:
        raise SetupError(f"SIFPROOF_REDIS_URL is not usable: {error}") from None
    return options


def _stated(url: str) -> dict[str, Any]:
    options: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    parts = urlsplit(url)
    for name in options.keys() - {"host", "port", "path", "connection_class", *_OPTIONS}:
        raise ValueError(f"there is no option `{name}`. {nearest(name, _OPTIONS)}")
    if parts.scheme != "rediss" and options.keys() & _TLS:
        raise ValueError("its `ssl_` options need the scheme rediss://.")
    if parts.scheme != "unix" and not re.fullmatch("/?[0-9]*/?", parts.path):
        raise ValueError("after the host and port comes the database's number, as in redis://host:6379/0.")
    if options.get("db", 0) < 0 or not all(0 < options.get(name, 1) < 1e6 for name in _TIMEOUTS):
        raise ValueError("`db` cannot be negative, and a timeout must be above 0.")
    for name in _FILES:
        if name in options and not Path(options[name]).exists():
            raise ValueError(f"`{name}` names {options[name]}, which does not exist.")
    if parts.scheme == "rediss":
        # Celery's manual writes CERT_REQUIRED, and redis-py's `required`.
        options["ssl_cert_reqs"] = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
        options.setdefault("ssl_check_hostname", options["ssl_cert_reqs"] != "none")
    return options | {"connection_class": {"redis": _Tcp, "rediss": _Tls, "unix": _Unix}[parts.scheme]}
