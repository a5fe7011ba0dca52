"""A webhook receiver on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook


class Receiver:
    """It holds its port from the start, and refuses connections until `start`."""

    def __init__(self):
        self.requests, self.status, self.headers = [], 204, {}
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                receiver.requests.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
                self.send_response(receiver.status)
                for name, value in receiver.headers.items():
                    self.send_header(name, value)
                self.end_headers()

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler, bind_and_activate=False)
        self.server.server_bind()
        self.port = self.server.server_port
        self.url, self.started = f"http://127.0.0.1:{self.port}/hook?from=sifproof", False

    def start(self):
        self.server.server_activate()
        threading.Thread(target=self.server.serve_forever, args=(0.05,), daemon=True).start()
        self.started = True
        return self

    def events(self, secret):
        """Raises if a signature is wrong."""
        return [Webhook(secret).verify(body, headers) for body, headers in self.requests]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.started:
            self.server.shutdown()
        self.server.server_close()
