"""The least that Flask and Celery can do, to measure the service against."""

import os

import redis
from celery import Celery
from flask import Flask, Response

_URL = os.environ.get("BARE_REDIS_URL", "unix:///unset")
_client = redis.Redis.from_url(_URL)
web = Flask(__name__)


@web.get("/verdict")
def verdict() -> Response:
    return Response(_client.get("verdict"), content_type="application/json")


def _nothing() -> None:
    pass


def queue(url: str) -> Celery:
    socket_url = url.replace("unix://", "redis+socket://")
    app = Celery(broker=socket_url, backend=socket_url)
    app.task(name="nothing")(_nothing)
    return app


worker = queue(_URL)
