"""Two people sign in with oidc-provider-mock: one proposes, and the other approves."""

import oidc_provider_mock
import pytest
from playwright.sync_api import expect

from sifproof.bundled import EXAMPLES
from tests.harness.processes import Running

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]

GROUPS = {"author": "engineers", "checker": "engineers", "visitor": "others"}


def test_sign_in_propose_and_approve(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # for the mock, which serves http
    users = [oidc_provider_mock.User(sub=name, claims={"groups": [group]}) for name, group in GROUPS.items()]
    with oidc_provider_mock.run_server_in_thread(user_claims=users, require_nonce=True) as provider:
        issuer = f"http://localhost:{provider.server_port}"
        settings = {"oidc_issuer": issuer, "oidc_client_id": "sifproof", "oidc_client_secret": "made-up"}
        with Running(tmp_path, require_approval="true", oidc_groups="engineers=write", **settings) as service:

            def signed_in(name, path):
                tab = browser.new_context(base_url=service.url).new_page()
                # The mock's page asks another host for its stylesheet.
                tab.route(lambda url: not url.startswith((issuer, service.url)), lambda route: route.abort())
                tab.goto(path)
                tab.get_by_role("link", name="Sign in with your organisation").click()
                tab.get_by_role("button", name=name, exact=True).first.click()
                return tab

            expect(signed_in("visitor", "/").get_by_text("is in no group that has a scope")).to_be_visible()
            author = signed_in("author", "/import?kind=devices")
            author.set_input_files("input[type=file]", EXAMPLES / "imports" / "devices.csv")
            author.get_by_role("button", name="Check the file").click()
            author.get_by_role("button", name="Import 2 changes").click()
            expect(author.get_by_text("another person must decide")).to_be_visible()
            checker = signed_in("checker", "/proposals/1")
            checker.get_by_role("button", name="Approve").click()
            expect(checker.get_by_text("It has taken effect")).to_be_visible()
            checker.goto("/devices")
            expect(checker.get_by_role("link", name="feed-valve")).to_be_visible()
            checker.get_by_role("button", name="Sign out").click()
            checker.goto("/devices")
            expect(checker.get_by_role("heading", name="Sign in")).to_be_visible()
