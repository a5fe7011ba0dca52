"""Tokens, scopes, and serving without them."""

import re

import pytest

from sifproof.document.spec import spec
from sifproof_service.app import create_app
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.store import Store
from sifproof_store.tokens import SCOPES
from tests.harness.documents import VALVE
from tests.harness.processes import command

OPERATIONS = [
    (method, path, details) for path, methods in spec()["paths"].items() for method, details in methods.items()
]
PUBLIC = {"/healthz", "/readyz", "/openapi.yaml", "/docs"}


def test_routes_and_spec_match_one_to_one(tmp_path):
    rules = create_app(Store(Settings(data_dir=str(tmp_path))), loopback=True).url_map.iter_rules()
    routes = [
        (method.lower(), rule.rule.replace("<", "{").replace(">", "}"))
        for rule in rules
        if not rule.endpoint.startswith("pages.") and not rule.endpoint.endswith("static")
        for method in rule.methods - {"HEAD", "OPTIONS"}
    ]
    assert sorted(routes) == sorted((method, path) for method, path, _ in OPERATIONS)


def test_another_bind_needs_tokens(tmp_path):
    refused = command("serve", "--host", "0.0.0.0", "--port", 0, "--data-dir", tmp_path)
    assert (refused.returncode, "without tokens" in refused.stderr) == (2, True)


def test_from_no_tokens_to_tokens(service, client):
    own = service.url
    for headers in ({"Host": "plant.example"}, {"Host": "localhost.plant.example"}, {"Origin": "http://plant.example"}):
        assert [client.get(path, headers=headers).status_code for path in ("/v1/verdicts", "/healthz")] == [403, 403]
    assert client.put("/v1/devices/a", json=VALVE, headers={"Origin": "null"}).status_code == 403
    assert client.get("/v1/verdicts", headers={"Origin": own}).status_code == 200
    assert client.get("/v1/verdicts", headers={"Host": "localhost:1"}).status_code == 200

    tokens = {scope: service.command("token", "create", f"{scope}-er", "--scope", scope) for scope in SCOPES}
    for method, path, details in OPERATIONS:
        url = re.sub(r"\{\w+\}", "1", path.replace("{kind}", "devices"))

        def status(token, method=method, url=url):
            return client.request(
                method, url, headers={"Authorization": f"Bearer {token}"} if token else {}
            ).status_code

        if path in PUBLIC:
            assert status(None) == 200
            continue
        needed = SCOPES.index(details["security"][0]["token"][0])
        assert needed > 0 or method == "get"
        assert (status(None), status("sifp_wrong")) == (401, 401), url
        assert [status(tokens[scope]) for scope in SCOPES[:needed]] == [403] * needed, url
        assert status(tokens[SCOPES[needed]]) not in (401, 403), url

    with service.client(tokens["write"]) as writer:
        writer.put("/v1/devices/signed", json=VALVE, headers={"Host": "plant.example"})
        assert writer.read("/v1/devices/signed/revisions")["items"][0]["author"] == "write-er"
        service.command("token", "revoke", "write-er")
        assert writer.get("/v1/devices/signed").status_code == 401
    listed = service.command("token", "list")
    stored = b"".join(file.read_bytes() for file in service.folder.rglob("*") if file.is_file())
    assert "admin-er" in listed
    assert not any(secret in listed or secret.encode() in stored for secret in tokens.values())


@pytest.mark.slow
def test_revoking_the_last_token_does_not_open_the_service(tmp_path):
    command("token", "create", "only", data_dir=tmp_path)
    assert command("token", "revoke", "only", data_dir=tmp_path).returncode == 0
    app = create_app(Store(Settings(data_dir=str(tmp_path))), loopback=True)
    assert app.test_client().get("/v1/verdicts").status_code == 401
