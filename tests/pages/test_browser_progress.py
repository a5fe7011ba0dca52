"""Work that takes a while. The tests start the worker themselves, so that the waiting is certain."""

import pytest
from playwright.sync_api import expect

from sifproof.bundled import EXAMPLES
from tests.harness.client import eventually
from tests.harness.documents import VALVE, using
from tests.harness.processes import OwnRedis, Running

pytestmark = pytest.mark.slow


@pytest.fixture
def api(browser, tmp_path):
    with OwnRedis() as redis, Running(tmp_path, "api", "--port", 0, redis_url=redis.url) as running:
        yield running


def worker(api):
    return Running(api.folder, "worker", **api.settings)


def test_waiting_pages_follow_the_work_and_no_old_verdict_looks_current(api, visit):
    client = api.client()
    client.put_device("valve", VALVE)
    client.put_sif(using("S", "valve", commissioned="2020-01-01"))
    with worker(api):
        eventually(lambda: client.current_verdict("S")["as_operated"])
    client.put_device("valve", VALVE | {"lambda_du": "400 FIT"})

    tab = visit(api.url)
    for path in ("/", "/devices/valve", "/sifs/S/as-operated", "/sifs/S/history", "/sifs/S"):
        tab.goto(path)
        badges = tab.locator(".badge:not(.available)").all_inner_texts()
        assert "Not current (was Pass)" in badges
        assert all(badge.startswith("Not current") for badge in badges), path
    expect(tab.locator(".report-banner strong")).to_have_text("Pass, not current")

    trying, importing = visit(api.url, java_script_enabled=False), visit(api.url)
    trying.goto("/try")
    trying.get_by_role("button", name="Verify", exact=True).click()
    expect(trying.get_by_role("status")).to_contain_text("waiting for a worker")
    importing.goto("/import")
    importing.locator("[type=file]").set_input_files(EXAMPLES / "imports" / "sifs.xlsx")
    importing.get_by_role("button", name="Check the file").click()
    importing.get_by_role("button", name="Import 1 change").click()
    expect(importing.locator("[data-live]")).to_contain_text("Verifying: 0 of 1 SIF done")

    with worker(api):
        expect(tab.locator(".report-banner strong")).to_have_text("Fail")
        expect(trying.locator(".report-title")).to_contain_text("SIF-101")
        expect(importing.get_by_role("status")).to_contain_text("Finished: 1 of 1 SIF done")


def test_a_register_of_ten_thousand_is_paged_and_searched(api, visit):
    client, tab = api.client(), visit(api.url)
    client.put_device("valve", VALVE)
    tags = [f"S-{number:05}" for number in range(10_000)]
    client.ok("POST", "/v1/changes", json={"sifs": [{"id": tag, "document": using(tag, "valve")} for tag in tags]})
    tab.goto("/")
    expect(tab.get_by_role("status")).to_contain_text("10 000 verdicts are not current")
    tab.get_by_role("link", name="Last", exact=True).click()
    # A request works out the protection of 500 SIFs. That of the rest is unknown until a worker has, so they lead.
    expect(tab.locator("tbody th a")).to_have_text(tags[450:500])
    tab.goto("/?q=s-0777")
    expect(tab.locator("tbody th a")).to_have_text(tags[7770:7780])
