"""A maintenance system on loopback that pages as Maximo or an OData service does, and fails as it is told."""

import json
import re
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

ENVELOPES = {
    "maximo": lambda rows, link: {"member": rows, "responseInfo": {"nextPage": {"href": link}} if link else {}},
    "oslc": lambda rows, link: {
        "rdfs:member": [{f"spi:{key}": value for key, value in row.items()} for row in rows],
        "oslc:responseInfo": {"oslc:nextPage": {"rdf:resource": link}} if link else {},
    },
    "v2": lambda rows, link: {"d": {"results": rows, **({"__next": link} if link else {})}},
    "v4": lambda rows, link: {"value": rows, **({"@odata.nextLink": link} if link else {})},
}


class System:
    """`faults` has, by page number, a list of functions. Each answers one request in the system's place."""

    def __init__(self, rows, page_size=2, envelope="maximo", repeats=0, tls=None):
        self.rows, self.page_size, self.envelope, self.repeats = rows, page_size, envelope, repeats
        self.faults, self.requests, self.grants = {}, [], []
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.system = self
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.server.server_port}/orders"

    def page(self, query):
        rows, number = self.rows, int(query.get("page", 1))
        if since := re.search(r'changedate>="(.*?)"', query.get("oslc.where", "")):
            rows = [row for row in rows if row["changedate"] >= since[1]]
        end = number * self.page_size
        link = f"{self.url}?{urlencode(query | {'page': number + 1})}" if end < len(rows) else None
        found = rows[max(end - self.page_size - self.repeats, 0) : end]
        return ENVELOPES[self.envelope](found + found[: self.repeats], link)

    def __enter__(self):
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        system, query = self.server.system, dict(parse_qsl(urlsplit(self.path).query))
        system.requests.append({"query": query, "headers": dict(self.headers), "at": time.monotonic()})
        with suppress(ConnectionError):
            if faults := system.faults.get(int(query.get("page", 1))):
                faults.pop(0)(self)
            else:
                self.answer(200, system.page(query))

    def do_POST(self):
        grants = self.server.system.grants
        grants.append((self.headers["Authorization"], self.rfile.read(int(self.headers["Content-Length"]))))
        self.answer(200, {"access_token": f"granted-{len(grants)}", "token_type": "Bearer"})

    def answer(self, status, document, headers=(), cut=None):
        body = document if isinstance(document, bytes) else json.dumps(document).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body[:cut])

    def log_message(self, *_):
        pass


def answering(status, document=b"", **headers):
    return lambda handler: handler.answer(status, document, {k.replace("_", "-"): v for k, v in headers.items()})


def dying(handler):
    handler.answer(200, {"member": [{"wonum": "1"}] * 50}, cut=100)


def hanging(seconds):
    return lambda _: time.sleep(seconds)
