"""Sends webhooks by the Standard Webhooks convention."""

import http.client
import logging
import socket
import ssl
import threading
from contextlib import closing, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from standardwebhooks import Webhook

from sifproof_store.infrastructure.database import UNAVAILABLE
from sifproof_store.monitoring.metrics import WEBHOOK_ATTEMPTS
from sifproof_store.store import Store
from sifproof_store.webhooks import deliveries
from sifproof_store.webhooks.deliveries import Message
from sifproof_store.webhooks.destinations import AllowList, Destination

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 5
_ANSWER_SECONDS = 15


class WebhookDispatcher:
    """One thread for each webhook with work, so that a slow receiver delays no other."""

    def __init__(self, store: Store) -> None:
        self.store, self.allowed = store, AllowList(store.settings.webhook_allow)
        self.threads: dict[str, threading.Thread] = {}

    def dispatch(self, store: Store) -> int:
        self.threads = {webhook_id: thread for webhook_id, thread in self.threads.items() if thread.is_alive()}
        idle = set(deliveries.webhooks_with_work(store)) - self.threads.keys()
        for webhook_id in idle:
            self.threads[webhook_id] = threading.Thread(target=self._deliver_due, args=(webhook_id,), daemon=True)
            self.threads[webhook_id].start()
        return 0

    def _deliver_due(self, webhook_id: str) -> None:
        with suppress(*UNAVAILABLE):
            while True:
                with self.store.write() as transaction:
                    delivery = deliveries.claim_next(transaction, webhook_id)
                if delivery is None:
                    return
                status_code, error, retry_after = self._attempt(delivery)
                WEBHOOK_ATTEMPTS.labels("failed" if error else "delivered").inc()
                with self.store.write() as transaction:
                    deliveries.record_attempt(transaction, delivery.id, status_code, error, retry_after)
                if error:
                    log.warning("A webhook was not delivered", extra={"webhook": webhook_id, "cause": error})
                    if status_code is None:
                        return  # the receiver is away, so the rest can wait for the next round

    def _attempt(self, delivery: Message) -> tuple[int | None, str | None, float]:
        """The answer's status, what went wrong, and the seconds of its Retry-After."""
        try:
            status, retry_after = self._post(delivery)
        except (ValueError, OSError, http.client.HTTPException) as error:
            return None, f"{type(error).__name__}: {error}"[:300], 0
        if 300 <= status < 400:
            return status, "The receiver answered with a redirect, and those are not followed.", 0
        return status, None if 200 <= status < 300 else f"The receiver answered {status}.", _seconds(retry_after)

    def _post(self, delivery: Message) -> tuple[int, str]:
        destination, now = Destination.of(delivery.url), datetime.now(UTC)
        headers = {
            "Content-Type": "application/json",
            "User-Agent": "sifproof",
            "webhook-id": delivery.message_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": Webhook(delivery.secret).sign(delivery.message_id, now, delivery.body),
        }
        with closing(self._connect(destination)) as plain, closing(plain.dup()) as handle:
            # A socket's timeout is for each read, which a receiver that trickles its answer would never reach.
            deadline = threading.Timer(_ANSWER_SECONDS, _cut, (handle,))
            deadline.daemon = True
            deadline.start()
            try:
                with closing(_http(destination, plain)) as connection:
                    connection.request("POST", destination.path, delivery.body.encode(), headers)
                    response = connection.getresponse()
                    return response.status, response.getheader("Retry-After", "")
            finally:
                deadline.cancel()

    def _connect(self, destination: Destination) -> socket.socket:
        *others, last = self.allowed.addresses(destination)
        for address in others:
            with suppress(OSError):
                return socket.create_connection(address[:2], _CONNECT_SECONDS)
        return socket.create_connection(last[:2], _CONNECT_SECONDS)


def _seconds(retry_after: str) -> float:
    """Retry-After holds seconds or a date. Anything else asks for nothing."""
    if (text := retry_after.strip()).isascii() and text.isdigit():
        return float(text)
    try:
        until = parsedate_to_datetime(text)
        return (until.replace(tzinfo=until.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
    except (ValueError, OverflowError):
        return 0


def _http(destination: Destination, connected: socket.socket) -> http.client.HTTPConnection:
    connected.settimeout(_ANSWER_SECONDS)
    connection = http.client.HTTPConnection(destination.host, destination.port)
    connection.auto_open = 0  # it must never make a connection of its own, past the allow-list
    connection.sock = connected
    if destination.secure:
        connection.default_port = http.client.HTTPS_PORT
        connection.sock = ssl.create_default_context().wrap_socket(connected, server_hostname=destination.host)
    return connection


def _cut(connected: socket.socket) -> None:
    with suppress(OSError):
        connected.shutdown(socket.SHUT_RDWR)
