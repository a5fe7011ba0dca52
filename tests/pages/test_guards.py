"""Sign-in, scopes, forms from elsewhere, limits and errors."""

import json

import pytest

from sifproof_service.app import create_app
from sifproof_store import tokens
from tests.harness.documents import example
from tests.harness.processes import OwnRedis
from tests.pages.site import hidden_fields, upload, words

DOCUMENT = json.dumps(example())
BROWSER = {"Accept": "text/html,*/*;q=0.8"}


def paths(app, method):
    steps = {"tag": "T", "device_id": "D", "job_id": "J", "verdict_id": 1, "kind": "sifs", "file_format": "csv"}
    steps |= {"record_id": "R", "proposal_id": 1, "action": "approve"}
    kinds = {"pages.open_records": {"kind": "bypasses"}, "pages.study": {"kind": "remedies"}}
    adapter = app.url_map.bind("localhost")
    return {
        adapter.build(rule.endpoint, {name: steps[name] for name in rule.arguments} | kinds.get(rule.endpoint, {}))
        for rule in app.url_map.iter_rules()
        if rule.endpoint.startswith("pages.") and method in rule.methods
    }


def test_with_tokens_every_page_leads_to_the_sign_in(site):
    site = site()
    site.token("read")
    for method, public in (
        ("GET", {"/sign-in", "/sign-in/oidc", "/sign-in/callback", "/report.css"}),
        ("POST", {"/sign-in", "/sign-out"}),
    ):
        answers = {path: site.client.open(path, method=method) for path in paths(site.app, method)}
        assert {path for path, one in answers.items() if not (one.location or "").startswith("/sign-in")} == public


def test_every_form_needs_its_token_and_its_own_origin(site):
    site = site()
    for path in paths(site.app, "POST"):
        site.get("/try")
        for data in ({}, {"form_token": "ż"}):
            assert "form is out of date" in words(site.client.post(path, data=data))
        for headers in ({"Sec-Fetch-Site": "same-site"}, {"Origin": "http://localhost:1"}, {"Origin": "null"}):
            assert site.post(path, headers=headers, document=DOCUMENT).status_code == 403
    assert site.post("/try", headers={"Origin": "http://localhost"}, document=DOCUMENT).status_code == 303


def test_a_form_is_good_for_any_process_but_only_for_its_browser_and_session(site):
    site = site()
    form = hidden_fields(site.get("/try")) | {"document": DOCUMENT}
    other = create_app(site.store, loopback=True).test_client()
    other.get("/try")
    assert other.post("/try", data=form).status_code == 403
    other.set_cookie("sifproof_form", site.client.get_cookie("sifproof_form").value)
    assert other.post("/try", data=form).status_code == 303

    site.sign_in(site.token("verify"))
    assert site.client.post("/try", data=form).status_code == 403
    assert site.post("/try", headers={"Origin": "http://other.test"}, document=DOCUMENT).status_code == 403
    assert site.post("/try", document=DOCUMENT).status_code == 303


def test_without_tokens_only_this_machine_is_served(site):
    answer = site().get("/", headers={"Host": "plant.test"})
    assert (answer.status_code, answer.mimetype) == (403, "text/html")


def test_the_session_cookie_opens_no_api_and_ends_with_sign_out_or_its_token(site):
    site = site()
    token = site.token("admin")
    assert site.sign_in("sifp_wrong").status_code == 403
    assert site.sign_in(token).location == "/"
    cookie = site.client.get_cookie("sifproof_session")
    assert (cookie.http_only, cookie.same_site, cookie.secure) == (True, "Lax", False)
    assert (site.get("/").status_code, site.get("/v1/sifs").status_code) == (200, 401)

    site.post("/sign-out")
    site.client.set_cookie("sifproof_session", cookie.value)
    assert site.get("/").status_code == 303

    site.sign_in(token, headers={"Origin": "https://localhost"})
    assert site.client.get_cookie("sifproof_session").secure
    with site.store.write() as transaction:
        tokens.revoke(transaction, "admin-token")
    assert site.get("/").status_code == 303


def test_the_sign_in_leads_only_to_this_site(site):
    site = site()
    token = site.token("read")
    for wanted in ("//other.test", "/\\other.test", "/\t/other.test", "https://other.test", "javascript:0", "/\n"):
        assert site.sign_in(token, next=wanted).location == "/"
    assert site.sign_in(token, next="/sifs/a%2Fb?x=1").location == "/sifs/a%2Fb?x=1"


@pytest.mark.parametrize(("scope", "allowed"), [("read", set()), ("verify", {"/try"})])
def test_a_form_needs_its_scope(site, scope, allowed):
    site = site()
    site.sign_in(site.token(scope))
    forms = ("/try", "/import", "/devices/D/field-rate")
    assert {path for path in forms if "needs the scope" not in words(site.post(path, document=DOCUMENT))} == allowed


def test_pages_count_towards_the_rate_limit(site):
    with OwnRedis() as redis:
        site = site(redis_url=redis.url, max_requests_per_minute=2)
        site.sign_in(site.token("read"))
        # Five, since a new minute may begin among them.
        refused = [answer for answer in (site.get("/devices") for _ in range(5)) if answer.status_code == 429]
    assert refused[0].mimetype == "text/html"
    assert refused[0].headers["Retry-After"]


def test_sizes_obey_the_settings(site):
    site = site(max_document_bytes=600_000, max_body_bytes=700_000)
    assert site.post("/try", document=DOCUMENT + " " * 550_000).status_code == 303
    for answer, setting in (
        (site.post("/try", document=" " * 600_001), "SIFPROOF_MAX_DOCUMENT_BYTES"),
        (site.post("/try", file=upload(b" " * 600_001)), "SIFPROOF_MAX_DOCUMENT_BYTES"),
        (site.post("/import", kind="sifs", file=upload(b" " * 700_001)), "SIFPROOF_MAX_BODY_BYTES"),
    ):
        assert answer.status_code == 413
        assert setting in words(answer)


def test_errors_are_pages_for_browsers_and_problems_for_the_api(site):
    site = site()
    for path, status in {
        "/nowhere": 404,
        "/sifs/none": 404,
        "/sifs/none/history/99999999999999999999": 404,
        "/devices/none": 404,
        "/try/none": 404,
        "/import/done?run=none": 404,
        "/sign-out": 405,
        "/?status=fial": 422,
        "/?page=-1": 422,
        "/?q=%00": 422,
        "/devices?after=x": 422,
        "/try?example=../pyproject": 422,
    }.items():
        answer = site.get(path, headers=BROWSER)
        assert (path, answer.status_code, answer.mimetype) == (path, status, "text/html")
        assert "default-src 'none'" in answer.headers["Content-Security-Policy"]
        assert "unsafe" not in answer.headers["Content-Security-Policy"]
    for path, headers in (("/v1/nowhere", BROWSER), ("/v1/sifs/none", BROWSER), ("/nowhere", {"Accept": "*/*"})):
        assert site.get(path, headers=headers).mimetype == "application/problem+json"
