"""The forms for a SIF, a device and a record, as a browser without scripts sends them. No worker runs."""

import json

import pytest

from sifproof.document.fields import FIELDS, NODE_HOLDERS, Place
from sifproof_store.plant import records
from sifproof_store.register import entries
from tests.harness.documents import VALVE, example, sif, using
from tests.pages.documents import EVERY, ODD, exactly
from tests.pages.site import Form, words


def opened(site, document):
    return site.client.get(site.post("/try", document=json.dumps(document), action="form").location)


def held(page):
    return json.loads(Form(page).values["document"])


def stored(site, kind, name):
    return site.store.query(entries.documents, kind, [name]).get(name)


@pytest.mark.parametrize("documents", [ODD, pytest.param(EVERY, marks=pytest.mark.slow)])
def test_every_document_comes_through_unchanged_and_an_edit_changes_one_value(site, documents):
    site = site()
    for name, document in documents.items():
        page = site.send(opened(site, document))
        assert exactly(held(page)) == exactly(document), name
        assert exactly(held(site.send(page, {"/external_id": "7"}))) == exactly(document | {"external_id": "7"}), name


def test_every_field_has_a_control(site):
    site = site()
    names = Form(opened(site, example())).values.keys() | Form(site.get("/device-editor")).values.keys()
    where = {Place.SIF: "", Place.DEVICE: "", Place.GROUP: "/subsystems/0", Place.VOTE: "/subsystems/0"}
    for key, field in FIELDS.items():
        for place in field.places if key not in NODE_HOLDERS else ():
            assert f"f{where.get(place, '/subsystems/1')}/{key.replace('.', '/')}" in names, (key, place)


@pytest.mark.slow
def test_typed_values_take_the_type_of_their_field(site):
    site = site()
    typed = {"/tag": "12", "/mttr": "24", "/mrt": " 1 d ", "/target/sil": "2", "/cross_check": "false"}
    typed |= {"/labels": "unit = a=b\r\n\r\nsite=1", "/proof_test/interval": "", "/subsystems/0/lambda_du": "1e-7"}
    page = site.send(opened(site, sif(VALVE)), typed | {"/subsystems/0/partial_test": "null"})
    expected = {"tag": "12", "mission_time": "10 y", "mttr": 24, "mrt": "1 d", "target": {"sil": 2}}
    expected |= {"cross_check": False, "labels": {"unit": "a=b", "site": "1"}}
    assert held(page) == expected | {"subsystems": [VALVE | {"lambda_du": 1e-7, "partial_test": None}]}
    assert 'id="f/proof_test/interval-fault"' in page.text

    page = site.send(page, {"/subsystems/0/partial_test": "", "/subsystems/0/partial_test/coverage": "0.6"})
    assert held(page)["subsystems"][0]["partial_test"] == {"coverage": 0.6}
    page = site.send(page, {"/labels": "unit = a\r\nunit = b", "/mttr": "1e999"})
    assert Form(page).values["f/labels"] == "unit = a\r\nunit = b"
    assert "each name once" in words(page)
    assert 'id="f/mttr-fault"' in page.text


@pytest.mark.slow
def test_buttons_reshape_the_document_and_invent_no_beta(site):
    site = site()
    page = site.send(opened(site, sif({"name": "V", "tag": "A", "mttr": 4, **VALVE})), action="channel /subsystems/0")
    assert held(page)["subsystems"] == [
        {"name": "V", "mttr": 4, "voting": "1oo2", "members": [{"tag": "A", **VALVE}, VALVE]}
    ]
    assert 'id="f/subsystems/0/beta-fault"' in page.text
    assert "Block diagram" in page.text
    page = site.send(page, {"/subsystems/0/beta": "5 %"}, action="channel /subsystems/0")
    page = site.send(page, action="series /subsystems/0/members/2")
    page = site.send(page, {"/subsystems/0/members/2/members/1/same_as": "A"}, action="up /subsystems/0/members/2")
    assert held(page)["subsystems"][0]["voting"] == "1oo3"
    page = site.send(page, action="remove /subsystems/0/members/2")
    members = [{"tag": "A", **VALVE}, {"voting": "series", "members": [VALVE, {"same_as": "A"}]}]
    assert held(page)["subsystems"] == [{"name": "V", "mttr": 4, "voting": "1oo2", "beta": "5 %", "members": members}]
    assert held(site.get(f"/editor?draft={page.request.args['undo']}"))["subsystems"][0]["voting"] == "1oo3"

    page = opened(site, sif({"voting": "1oo2", "beta": 0.1, "tags": ["A", "B"], "each": VALVE}))
    assert held(site.send(page, action="separate /subsystems/0"))["subsystems"] == [
        {"voting": "1oo2", "beta": 0.1, "members": [{"tag": "A", **VALVE}, {"tag": "B", **VALVE}]}
    ]


def test_a_picked_device_does_not_come_by_the_claims_of_the_last(site):
    site = site()
    site.register({"plain": {"lambda_du": 1e-6}})
    page = opened(site, sif({"tag": "A", "useful_life": "5 y", **VALVE}))
    page = site.send(page, {"/subsystems/0/device": "plain"})
    assert held(page)["subsystems"] == [{"tag": "A", "useful_life": "5 y", "device": "plain"}]
    assert "Undo" in words(page)


@pytest.mark.slow
def test_what_the_form_cannot_hold_opens_in_the_json_view(site):
    site = site()
    for node in (5, {"members": {}}, {"voting": "1oo1", "tags": [1], "each": VALVE}):
        assert "Edit and save it here" in words(site.client.get(opened(site, sif(node)).location))


@pytest.mark.slow
def test_a_design_is_compared_with_its_revision_or_with_the_one_that_was_kept(site):
    site = site()
    site.register({"valve": VALVE}, {"S": using("S", "valve")})
    assert "8 h → 4 h" in words(site.send(site.get("/editor?sif=S"), {"/mttr": "4 h"}, action="compare"))
    kept = site.get("/editor?loop=single&other_loop=single")
    assert "8 h → 2 h" in words(site.send(site.send(kept, {"/mttr": "2 h"}), action="compare"))
    assert "nothing to compare with" in words(site.get("/compare?sif=S&other_draft=gone"))


def test_a_conflict_keeps_what_was_typed_and_overwrites_only_when_told(site):
    site, theirs = site(), using("S", "valve", mttr="9 h")
    site.register({"valve": VALVE}, {"S": using("S", "valve")})
    page = site.get("/editor?sif=S")
    site.register(sifs={"S": theirs})
    for _ in range(2):
        page = site.send(page, {"/mission_time": "12 y"}, action="save", reason="Longer")
        assert (page.status_code, stored(site, "sif", "S")) == (409, theirs)
    assert "8 h → 9 h" in words(page)
    assert Form(page).values["reason"] == "Longer"
    site.send(page, action="save", replace="2 S")
    assert stored(site, "sif", "S") == using("S", "valve", mission_time="12 y")

    new = site.send(site.get("/editor?example=reactor-pressure"), {"/tag": "S"}, action="propose")
    assert new.status_code == 409
    assert site.send(new, {"/tag": "S2"}, action="save", replace="3 S").request.path == "/sifs/S2"


@pytest.mark.slow
def test_the_json_view_keeps_the_revision_that_was_opened(site):
    site = site()
    site.register({"valve": VALVE}, {"S": using("S", "valve")})
    view = site.send(site.get("/editor?sif=S"), {"/mttr": "4 h"}, action="json")
    assert site.send(site.send(view, action="form"), action="save").request.path == "/sifs/S"
    assert stored(site, "sif", "S")["mttr"] == "4 h"


def test_saving_needs_a_valid_document_the_scope_and_any_approval(site):
    site = site(require_approval=True)
    assert site.send(site.get("/editor?loop=single"), action="save").status_code == 422
    for scope, status in (("verify", 403), ("write", 200)):
        site.sign_in(site.token(scope))
        answer = site.send(site.get("/editor?example=reactor-pressure"), action="save")
        assert answer.status_code == status
    assert (answer.request.path, stored(site, "sif", "SIF-101")) == ("/proposals/1", None)


def test_a_proposal_says_how_to_get_a_second_person_where_there_are_no_tokens(site):
    site = site()

    def proposed(tag):
        return words(site.send(site.get("/editor?example=reactor-pressure"), {"/tag": tag}, action="propose"))

    assert "another person must decide on it. Without tokens, everyone here counts as one" in proposed("A")
    site.sign_in(site.token("write"))
    page = proposed("B")
    assert "another person must decide" in page
    assert "Without tokens" not in page


def test_a_device_is_saved_only_with_the_values_that_were_previewed(site):
    site = site()
    site.register({"valve": VALVE})
    page = site.send(site.get("/device-editor?device=valve"), {"/lambda_du": "3 FOT"}, action="preview")
    assert (page.status_code, 'id="f/lambda_du-fault"' in page.text) == (422, True)
    page = site.send(page, {"/lambda_du": "300 FIT"}, action="preview")
    assert "not known yet" in words(page)
    page = site.send(page, {"/lambda_du": "400 FIT", "/failure_modes": "FTC = dangerous"}, action="save")
    assert stored(site, "device", "valve") == VALVE
    site.register({"valve": VALVE | {"model": "B"}})
    page = site.send(page, action="save")
    assert page.status_code == 409
    site.send(site.send(page, action="preview", replace="2 valve"), action="save")
    assert stored(site, "device", "valve") == VALVE | {"lambda_du": "400 FIT", "failure_modes": {"FTC": "dangerous"}}
    assert site.send(site.get("/device-editor"), {"/lambda_du": "1 FIT"}, device="valve").status_code == 409


def test_a_bypass_is_previewed_first_and_no_record_overwrites_another(site):
    site = site()
    site.register({"valve": VALVE}, {"S": using("S", "valve", commissioned="2020-01-01")})

    def record():
        return site.store.query(records.documents, ["WO-1"]).get("WO-1")

    page = site.send(site.get("/record-editor?type=bypass&tag=S-0"), {"/id": "WO-1"}, action="save")
    assert record() is None
    assert site.send(page, action="save").request.path == "/records/WO-1"
    assert "This function cannot act" in words(site.get("/sifs/S"))
    test = site.send(site.get("/record-editor?type=proof_test&tag=S-0"), {"/id": "WO-1"}, action="save")
    assert (test.status_code, record()["type"]) == (422, "bypass")

    ending, correcting = site.get("/record-editor?record=WO-1&end=now"), site.get("/record-editor?record=WO-1")
    site.send(site.send(ending, action="preview"), action="save")
    assert "This function cannot act" not in words(site.get("/sifs/S"))
    late = site.send(correcting, {"/description": "Mine"}, action="save")
    assert (late.status_code, Form(late).values["f/description"], "until" in record()) == (409, "Mine", True)


@pytest.mark.slow
def test_a_study_is_refused_at_its_field(site):
    site = site()
    for query, field in [
        ("intervals?intervals=1+y,soon", "intervals"),
        ("intervals?intervals=", "intervals"),
        ("votings?subsystem=Logic", "beta"),
        ("votings?subsystem=Pressure&votings=1oo2,3oo2", "votings"),
        ("uncertainty?error_factor=0.5", "error_factor"),
    ]:
        assert f'id="{field}-fault"' in site.get(f"/studies/{query}&example=reactor-pressure&run=yes").text


def test_the_json_view_saves_what_is_too_large_for_the_form(site):
    site, large = site(), sif({"voting": "series", "members": [{"lambda_du": "1 FIT"}] * 201})
    site.register(sifs={"T": large})
    page, changed = site.get("/editor?sif=T", follow_redirects=True), large | {"mttr": "9 h"}
    assert "too large for the form" in words(page)

    refused = site.send(page, document=json.dumps(large | {"mttr": "9 FIT"}), action="save")
    assert (refused.status_code, "Nothing was saved: 1 fault Line 4, /mttr" in words(refused)) == (422, True)
    assert site.send(refused, document=json.dumps(changed), action="save").request.path == "/sifs/T"
    assert stored(site, "sif", "T") == changed

    overtaken = site.send(page, document=json.dumps(large | {"mttr": "10 h"}), action="save")
    assert (overtaken.status_code, stored(site, "sif", "T")) == (409, changed)
    site.send(overtaken, action="save", replace="2 T")
    assert stored(site, "sif", "T")["mttr"] == "10 h"


@pytest.mark.parametrize(("action", "required"), [("propose", False), ("save", True)])
def test_the_json_view_proposes_and_is_no_way_round_approval(site, action, required):
    site = site(require_approval=required)
    assert site.post("/try", document=json.dumps(sif(VALVE)), action=action).location == "/proposals/1"
    assert stored(site, "sif", "T") is None


@pytest.mark.parametrize("text", ["{}", "[]", '{"tag": 5}', '{"tag": "T", "subsystems": [7, {"members": 1}]}', "{"])
def test_the_json_view_saves_no_broken_document(site, text):
    page = site().post("/try", document=text, action="save")
    assert (page.status_code, "Nothing was saved" in words(page)) == (422, True)


def test_saving_in_the_json_view_needs_the_write_scope(site):
    site = site()
    site.sign_in(site.token("verify"))
    assert "Save to the register" not in words(site.get("/try"))
    assert site.post("/try", document=json.dumps(sif(VALVE)), action="save").status_code == 403
