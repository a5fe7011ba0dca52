"""A STAND-IN for a maintenance system, to try sources with: python stand_in_cmms.py KEY [PORT]

It is not Maximo. It answers as Maximo's documents say that mxapiwodetail does, as far as sifproof asks. It keeps its
work orders in memory, and takes a new or changed one by POST.
"""

import json
import re
import sys
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

PATH = "/maximo/api/os/mxapiwodetail"
ORDERS: dict[str, dict] = {}


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        if not self.admitted():
            return
        query = dict(parse_qsl(urlsplit(self.path).query))
        orders = [order for _, order in sorted(ORDERS.items())]
        if since := re.search(r'changedate>="(.*?)"', query.get("oslc.where", "")):
            orders = [one for one in orders if one["changedate"] >= since[1]]
        size, number = int(query.get("oslc.pageSize", 100)), int(query.get("pageno", 1))
        page = {"member": orders[(number - 1) * size : number * size], "responseInfo": {"pagenum": number}}
        if number * size < len(orders):
            following = urlencode(query | {"pageno": number + 1})
            page["responseInfo"]["nextPage"] = {"href": f"http://{self.headers['Host']}{PATH}?{following}"}
        self.answer(page)

    def do_POST(self) -> None:
        if self.admitted():
            now = datetime.now(UTC).isoformat(timespec="seconds")
            order = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            usual = {"siteid": "DEMO", "status": "COMP", "reportdate": now, "actfinish": now}
            ORDERS[order["wonum"]] = usual | order | {"changedate": now}
            self.answer(ORDERS[order["wonum"]])

    def admitted(self) -> bool:
        status = 401 if self.headers["apikey"] != sys.argv[1] else 404 if urlsplit(self.path).path != PATH else None
        if status:
            self.send_error(status)
        return not status

    def answer(self, document: dict) -> None:
        body = json.dumps(document).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    ThreadingHTTPServer(("127.0.0.1", int(sys.argv[2]) if len(sys.argv) > 2 else 9100), StandIn).serve_forever()
