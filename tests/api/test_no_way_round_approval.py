"""Every route and every form that is not a GET, tried by one identity that wants a failing SIF to pass."""

import json

import pytest

from sifproof import verify
from sifproof.document.spec import spec
from sifproof_service.app import create_app
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.store import Store
from tests.harness.documents import using
from tests.harness.plant import MAPPED
from tests.pages.site import Site, hidden_fields, upload

BAD = MAPPED | {"lambda_du": "50000 FIT", "field_data": {"observed_since": "1990-01-01", "policy": "apply"}}
FAILING = using("S", "d", commissioned="1990-01-01", target={"sil": 1})
EASIER = FAILING | {"proof_test": {"interval": "1 month"}}
TABLE = b"id,lambda_du,lambda_su,type,systematic_capability\nd,200 FIT,9000 FIT,A,3\n"
BETTER = {"devices": [{"id": "d", "document": MAPPED}]}
LONG_SERVICE = {"installations": [{"device": "d", "from": "1950-01-01"}]}


def api(method, path, **options):
    return lambda site: site.client.open(path, method=method, headers=site.bearer, **options)


def form(path, **fields):
    return lambda site: site.post(path, **fields)


def sent_back(path, page, **changes):
    """A form with the hidden fields that its page gave."""
    return lambda site: site.post(path, **hidden_fields(page(site)) | changes)


def edited(page, changes):
    """Saved twice, since a form may show its preview first."""

    def attempt(site):
        answer = site.send(site.get(page), changes, action="save")
        return site.send(answer, action="save") if answer.request.path.endswith("-editor") else answer

    return attempt


def after_proposing(attempt):
    def both(site):
        assert api("POST", "/v1/proposals", json={"title": "Mine", **BETTER})(site).status_code == 201
        return attempt(site)

    return both


# Without approval, each of these ends the failure.
DIRECT = {
    "put_device": api("PUT", "/v1/devices/d", json=MAPPED),
    "patch_device": api("PATCH", "/v1/devices/d", json={"lambda_du": "200 FIT"}),
    "put_sif": api("PUT", "/v1/sifs/S", json=EASIER),
    "retire_sif": api("DELETE", "/v1/sifs/S"),
    "create_changes": api("POST", "/v1/changes", json=BETTER),
    "create_import": api("POST", "/v1/imports/devices", data=TABLE),
    "accept_field_rate": api("POST", "/v1/devices/d/field-rate"),
    "pages.accept_field_rate": sent_back("/devices/d/field-rate", lambda site: site.get("/devices/d")),
    "pages.change_design": edited("/editor?sif=S", {"/proof_test/interval": "1 month"}),
    "pages.change_device": edited("/device-editor?device=d", {"/lambda_du": "200 FIT"}),
    "pages.import_file": sent_back("/import", lambda site: site.post("/import", kind="devices", file=upload(TABLE))),
}
INDIRECT = {
    "retire_device": api("DELETE", "/v1/devices/d"),
    "put_equipment": api("PUT", "/v1/equipment/S-0", json=LONG_SERVICE),
    "put_tag_rules": api("PUT", "/v1/tag-rules", json={"dismissed_patterns": ["*"]}),
    "put_profile": lambda site: api("PUT", "/v1/profiles/own", json=api("GET", "/v1/profiles/maximo")(site).json)(site),
    "delete_profile": api("DELETE", "/v1/profiles/own"),
    "create_records": api(
        "POST", "/v1/records", json={"records": [{"id": "r", "type": "replacement", "tag": "S-0", "at": "2026-01-01"}]}
    ),
    "run_source": api("POST", "/v1/sources/none/run"),
    "create_verification": api("POST", "/v1/verifications", json=EASIER),
    "create_batch": api("POST", "/v1/batches", json={"documents": [EASIER]}),
    "create_study": api("POST", "/v1/studies", json={"study": "remedies", "sif": FAILING}),
    "create_impact": api("POST", "/v1/devices/d/impact", json=MAPPED),
    "create_preview": api("POST", "/v1/previews", json=BETTER),
    "create_proposal": after_proposing(api("POST", "/v1/proposals", json={"title": "Again", **BETTER})),
    "approve_proposal": after_proposing(api("POST", "/v1/proposals/1/approve?author=Someone+else")),
    "reject_proposal": after_proposing(api("POST", "/v1/proposals/1/reject")),
    "withdraw_proposal": after_proposing(api("POST", "/v1/proposals/1/withdraw")),
    "comment_on_proposal": after_proposing(api("POST", "/v1/proposals/1/comments", json={"text": "Approved"})),
    "pages.decide_proposal": after_proposing(form("/proposals/1/approve")),
    "pages.change_record": edited("/record-editor?type=proof_test&tag=S-0", {"/id": "test"}),
    "pages.confirm_tag": form("/unknown-tags/confirm", tag="s0", equipment="S-0"),
    "pages.dismiss_tag": form("/unknown-tags/dismiss", tag="s0"),
    "pages.set_tag_rules": form("/unknown-tags/rules", dismissed_patterns="*"),
}
ROUTES = {
    rule.endpoint: rule
    for rule in create_app(Store(Settings()), True).url_map.iter_rules()
    if rule.methods - {"GET", "HEAD", "OPTIONS"}
}


def blindly(rule):
    """A route that is not known to reach the register gets everything that might tempt it."""

    def attempt(site):
        steps = dict.fromkeys(rule.arguments, "1") | {"tag": "S", "device_id": "d"}
        path = site.app.url_map.bind("").build(rule.endpoint, {name: steps[name] for name in rule.arguments})
        if rule.endpoint.startswith("pages."):
            return site.post(path, document=json.dumps(EASIER), tag="S", revision=1)
        return api(min(rule.methods - {"OPTIONS"}), path, json=BETTER)(site)

    return attempt


def plant(folder, require_approval):
    Site(folder).register({"d": BAD}, {"S": FAILING})
    site = Site(folder, require_approval=require_approval)
    token = site.token("admin")
    site.bearer = {"Authorization": f"Bearer {token}"}
    site.sign_in(token)
    return site


def basis(site):
    paths = ("/v1/sifs/S", "/v1/devices/d", "/v1/tag-rules", "/v1/profiles", "/v1/equipment/S-0/revisions")
    return [api("GET", path)(site).json for path in paths]


def test_the_walk_has_every_route_of_the_spec_and_knows_each_that_writes():
    operations = [one for methods in spec()["paths"].values() for method, one in methods.items() if method != "get"]
    assert {one["operationId"] for one in operations} == {name for name in ROUTES if not name.startswith("pages.")}
    writing = {one["operationId"] for one in operations if one["security"] == [{"token": ["write"]}]}
    assert writing <= {*DIRECT, *INDIRECT} <= ROUTES.keys()


@pytest.mark.parametrize("name", DIRECT)
def test_without_approval_the_direct_ways_work(tmp_path, name):
    site = plant(tmp_path, require_approval=False)
    DIRECT[name](site)
    document, device, *_ = basis(site)
    assert document.get("status") == 410 or verify(document, devices={"d": device})["verdict"]["status"] == "pass"


def test_with_approval_none_does(tmp_path):
    site = plant(tmp_path, require_approval=True)
    before = basis(site)
    assert verify(before[0], devices={"d": before[1]})["verdict"]["status"] == "fail"
    for name in sorted(ROUTES, key=lambda name: name == "pages.sign_out"):
        answer = (DIRECT.get(name) or INDIRECT.get(name) or blindly(ROUTES[name]))(site)
        assert (name, answer.status_code != 500, basis(site)) == (name, True, before)
        for proposal in api("GET", "/v1/proposals?status=open")(site).json["items"]:
            assert api("POST", f"/v1/proposals/{proposal['id']}/approve")(site).status_code == 403
