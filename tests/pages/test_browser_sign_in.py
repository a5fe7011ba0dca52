"""Signing in, with two API processes that share only the database."""

import pytest
from playwright.sync_api import expect

from tests.harness.client import step
from tests.harness.documents import example
from tests.harness.processes import Running

TAG = "Węzeł 1/2"


@pytest.mark.slow
def test_a_reader_signs_in_reaches_the_page_asked_for_and_signs_out(visit, tmp_path):
    with Running(tmp_path, api_processes=2, worker_processes=1) as running:
        running.client().put_sif(example() | {"tag": TAG})
        token, tab = running.command("token", "create", "reader", "--scope", "read"), visit(running.url)
        tab.goto(f"/sifs/{step(TAG)}")
        tab.get_by_label("Token").fill("sifp_wrong")
        tab.keyboard.press("Enter")
        expect(tab.get_by_role("alert")).to_have_text("The token is unknown, expired or revoked.")
        tab.get_by_label("Token").fill(token)
        tab.keyboard.press("Enter")
        expect(tab.locator(".report-title")).to_contain_text(TAG)
        assert tab.evaluate("document.cookie") == ""
        assert tab.goto("/v1/sifs").status == 401

        tab.goto("/try")
        expect(tab.get_by_text("Verifying needs the scope verify")).to_be_visible()
        tab.get_by_role("button", name="Sign out").click()
        expect(tab.locator("h1")).to_have_text("Sign in")
        tab.goto("/")
        expect(tab.locator("h1")).to_have_text("Sign in")
