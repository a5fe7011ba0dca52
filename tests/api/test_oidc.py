"""Sign-in and JWTs from an OpenID Connect issuer, on loopback."""

import json
import threading
import time
from base64 import urlsafe_b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from joserfc import jwt
from joserfc.jwk import ECKey, KeySet, OctKey

from sifproof_service.web import oidc
from sifproof_store import tokens
from sifproof_store.infrastructure.settings import SetupError
from tests.pages.site import Site

OIDC = {"oidc_client_id": "sifproof", "oidc_groups": "engineers=write,operators=read"}


class Issuer(ThreadingHTTPServer):
    """It publishes keys, and the tests sign with them."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Published)
        self.url, self.asked = f"http://127.0.0.1:{self.server_port}", 0
        self.rotate()

    def rotate(self):
        self.key = ECKey.generate_key("P-256", auto_kid=True)

    def token(self, key=None, **changes):
        claims = {"iss": self.url, "aud": "sifproof", "sub": "1", "exp": time.time() + 60, "groups": ["engineers"]}
        stated = {name: value for name, value in (claims | changes).items() if value is not None}
        key = key or self.key
        return jwt.encode(
            {"alg": "HS256" if key.key_type == "oct" else "ES256", "kid": key.kid or self.key.kid}, stated, key
        )


class Published(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server
        issuer.asked += 1
        endpoints = {name: f"{issuer.url}/{name}" for name in ("authorization_endpoint", "token_endpoint", "jwks_uri")}
        body = (
            KeySet([issuer.key]).as_dict(private=False) if "jwks" in self.path else {"issuer": issuer.url, **endpoints}
        )
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def issuer():
    with Issuer() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def site(issuer, tmp_path):
    return Site(tmp_path, oidc_issuer=issuer.url, **OIDC)


def status(site, token, method="GET", path="/v1/sifs", **options):
    return site.client.open(path, method=method, headers={"Authorization": f"Bearer {token}"}, **options).status_code


def test_groups_give_scopes_and_tokens_keep_working(site, issuer):
    assert (site.get("/v1/sifs").status_code, site.get("/").status_code) == (401, 303)
    change = {"method": "PUT", "path": "/v1/devices/d", "json": {"lambda_du": "1 FIT"}}
    assert status(site, issuer.token(groups=["operators", "others"]), **change) == 403
    assert status(site, issuer.token(groups=["others"])) == 403
    assert status(site, issuer.token(groups=["operators", "engineers"], email="lead@plant.example"), **change) == 201
    headers = {"Authorization": f"Bearer {site.token('read')}"}
    assert site.get("/v1/devices", headers=headers).json["items"][0]["author"] == "lead@plant.example"


def test_bad_jwts_are_refused(site, issuer):
    def unsigned():
        header = urlsafe_b64encode(b'{"alg":"none"}').decode().rstrip("=")
        return f"{header}.{issuer.token().split('.')[1]}."

    bad = {
        "expired": issuer.token(exp=time.time() - 1),
        "endless": issuer.token(exp=None),
        "not yet valid": issuer.token(nbf=time.time() + 600),
        "unsigned": unsigned(),
        "wrong audience": issuer.token(aud="another"),
        "no audience": issuer.token(aud=None),
        "wrong issuer": issuer.token(iss=f"{issuer.url}/other"),
        "nobody's": issuer.token(sub=None),
        "another key under the issuer's id": issuer.token(ECKey.generate_key("P-256")),
        "a shared secret": issuer.token(OctKey.generate_key(256)),
        "no JWT": "a.b.c",
    }
    assert {name: status(site, token) for name, token in bad.items()} == dict.fromkeys(bad, 401)
    assert status(site, issuer.token(aud=["another", "sifproof"])) == 200


def test_keys_rotate_and_forgeries_do_not_flood_the_issuer(site, issuer, monkeypatch):
    old = issuer.token()
    assert status(site, old) == 200
    issuer.rotate()
    assert (status(site, issuer.token()), status(site, old)) == (200, 401)
    assert {status(site, old) for _ in range(40)} == {401}
    assert issuer.asked == 2 * 20
    monkeypatch.setattr(oidc, "_USABLE_SECONDS", -1)
    monkeypatch.setattr(oidc, "_FRESH_SECONDS", -1)
    assert status(site, issuer.token()) == 503


def test_the_same_person_under_another_name_cannot_approve(site, issuer):
    proposal = {"title": "New", "devices": [{"id": "d", "document": {"lambda_du": "1 FIT"}}]}
    assert status(site, issuer.token(name="One"), "POST", "/v1/proposals", json=proposal) == 201
    assert status(site, issuer.token(name="Other"), "POST", "/v1/proposals/1/approve") == 403
    assert status(site, issuer.token(sub="2", name="One"), "POST", "/v1/proposals/1/approve") == 200


def test_the_code_flow_uses_pkce_and_checks_its_state(site):
    asked = parse_qs(urlsplit(site.get("/sign-in/oidc").location).query)
    assert (asked["code_challenge_method"], "code_verifier" in asked, "nonce" in asked) == (["S256"], False, True)
    assert "another browser" in site.get("/sign-in/callback?code=x&state=forged").text
    assert "access_denied" in site.get(f"/sign-in/callback?error=access_denied&state={asked['state'][0]}").text


@pytest.mark.parametrize(
    "setting", [{"oidc_issuer": "http://issuer.example"}, {"oidc_groups": "engineers=root"}, {"oidc_client_id": ""}]
)
def test_a_bad_setting_stops_the_start(tmp_path, setting):
    with pytest.raises(SetupError):
        Site(tmp_path, **{"oidc_issuer": "http://127.0.0.1:1", **OIDC, **setting})


def test_a_token_and_its_session_end_at_its_expiry(tmp_path):
    site = Site(tmp_path)
    with site.store.write() as transaction:
        token = tokens.create(transaction, "brief", "read", time.time() + 3600)
    site.sign_in(token)
    assert (status(site, token), site.get("/").status_code) == (200, 200)
    with site.store.write() as transaction:
        transaction.connection.exec_driver_sql("UPDATE tokens SET expires_at = expires_at - 3600")
    assert (status(site, token), site.get("/").status_code) == (401, 303)
