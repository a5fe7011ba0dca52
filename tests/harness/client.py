"""An HTTP client that holds every answer against openapi.yaml."""

import re
import time
from urllib.parse import quote

import httpx

from sifproof.document.spec import at, problems_against, spec
from sifproof.errors import pointer_to

WAIT = {"Prefer": "wait=30"}

_PATHS = {re.compile(re.sub(r"\\\{\w+\\\}", "[^/]+", re.escape(path))): path for path in spec()["paths"]}


def step(tag):
    return quote(tag, safe="")


def eventually(look, seconds=30, what="the condition"):
    """What `look` gives, as soon as that is true."""
    deadline = time.monotonic() + seconds
    while not (seen := look()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.05)
    return seen


def check_against_spec(response):
    request = response.request
    raw = request.url.raw_path.decode().partition("?")[0]
    path = next((path for pattern, path in _PATHS.items() if pattern.fullmatch(raw)), None)
    if path is None or request.method.lower() not in spec()["paths"][path]:
        return
    response.read()
    assert response.status_code != 500, response.text
    responses = pointer_to("paths", path, request.method.lower(), "responses")
    status = str(response.status_code)
    assert status in at(responses) or response.is_error, f"{status} is not an answer of {request.method} {path}"
    pointer = f"{responses}/{status if status in at(responses) else 'default'}"
    pointer = at(pointer).get("$ref", pointer).lstrip("#")
    if "content" not in at(pointer):
        assert not response.content
        return
    media_type = response.headers["content-type"].partition(";")[0]
    assert media_type in at(pointer)["content"]
    if media_type.endswith("json"):
        assert problems_against(pointer + pointer_to("content", media_type, "schema"), response.json()) == []


class Client(httpx.Client):
    def __init__(self, url, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        hooks = {"response": [check_against_spec]}
        super().__init__(base_url=url, headers=headers, timeout=70, trust_env=False, event_hooks=hooks)

    def ok(self, method, path, **options):
        response = self.request(method, path, **options)
        assert response.is_success, response.text
        return response.json()

    def read(self, path, **query):
        return self.ok("GET", path, params=query)

    def every(self, path, **query):
        """The items of all pages."""
        page = self.read(path, **query)
        items = page["items"]
        while page["next"]:
            page = self.read(path, **{**query, "after": page["next"]})
            items += page["items"]
        return items

    def verified(self, document):
        verification = self.ok("POST", "/v1/verifications", json=document, headers=WAIT)
        assert verification["status"] == "successful", verification
        return verification

    def put_device(self, name, data, **query):
        return self.ok("PUT", f"/v1/devices/{step(name)}", json=data, params=query)

    def put_sif(self, document, **query):
        return self.ok("PUT", f"/v1/sifs/{step(document['tag'])}", json=document, params=query)

    def current_verdict(self, tag):
        verdict = self.ok("GET", f"/v1/sifs/{step(tag)}/verdict", headers=WAIT)
        assert verdict["current"], verdict
        return verdict

    def feed_end(self):
        return (self.every("/v1/events", limit=1000) or [{"cursor": "0"}])[-1]["cursor"]
