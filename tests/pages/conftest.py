import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.pages.site import Site

# The browser logs every answer with an error status, which some tests ask for.
_EXPECTED_LOG = "Failed to load resource: the server responded with a status of 4"


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("the browser tests need `chromium` on the PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a tab on a service. The test fails on a policy violation, a script error, or a request to another host."""
    contexts, offences = [], []

    def log(message):
        if message.type == "error" and not message.text.startswith(_EXPECTED_LOG):
            offences.append(message.text)

    def open_tab(url, **options):
        def check(request):
            if not request.url.startswith((f"{url.rstrip('/')}/", "data:")):
                offences.append(f"requested {request.url}")

        contexts.append(browser.new_context(base_url=url, **options))
        tab = contexts[-1].new_page()
        tab.on("console", log)
        tab.on("request", check)
        tab.on("pageerror", lambda error: offences.append(str(error)))
        return tab

    open_tab.offences = offences
    yield open_tab
    for context in contexts:
        context.close()
    assert offences == []


@pytest.fixture
def site(tmp_path):
    """Makes the application with these settings, on a database of its own and with no worker."""
    return lambda **settings: Site(tmp_path, **settings)
