"""Celery's Redis transport, made to connect as `redis_url` says. By itself it would read the URL its own way."""

from typing import Any

from kombu.transport import redis


class _Channel(redis.Channel):
    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        options = self.connection.client.transport_options["pool_options"]()
        self.connection_class = options["connection_class"]
        # kombu wraps the class, to hear of a disconnection.
        wrapped = super()._connparams(asynchronous)["connection_class"]  # type: ignore[no-untyped-call]
        return {"db": 0, **options, "connection_class": wrapped}


class Transport(redis.Transport):
    Channel = _Channel
