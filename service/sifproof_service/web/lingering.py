"""Lets a client finish sending a body that was refused.

Closing on unread data resets the connection, and most clients then show that instead of the answer.
"""

import socket
import threading
from contextlib import suppress
from wsgiref.types import WSGIEnvironment

_LINGER_SECONDS = 30
_PIECE = 1 << 16


def discard_body(environ: WSGIEnvironment) -> None:
    """Read and drop the rest of the request. Call it after the answer is sent, so that a client may stop early."""
    if (connection := environ.get("gunicorn.socket")) is None:
        return
    deadline = threading.Timer(_LINGER_SECONDS, _cut, (connection,))
    deadline.daemon = True
    deadline.start()
    with suppress(OSError):
        while environ["wsgi.input"].read(_PIECE):
            pass
    deadline.cancel()


def _cut(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
