"""The engineer's paths, in a browser, on the demo plant."""

import json
import re

import pytest
from playwright.sync_api import expect

from sifproof.bundled import EXAMPLES
from tests.harness.client import eventually, step
from tests.harness.documents import VALVE, example, using
from tests.harness.processes import Running
from tests.report.sifs import DEVICES, SIFS

PHONE = {"width": 360, "height": 740}
MARKUP = 'Węzeł 1/2 "<img src=x>" & {{ 7 * 7 }} 100%?#'


@pytest.fixture(scope="module")
def running(browser, tmp_path_factory):
    with Running(tmp_path_factory.mktemp("pages"), worker_processes=1) as running:
        client = running.client()
        running.command("demo")
        eventually(lambda: all(one["current"] and one["as_operated"] for one in client.every("/v1/verdicts")), 90)
        yield running


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def follow(tab, name):
    tab.get_by_role("link", name=name, exact=True).first.click()


def downloaded(tab, name):
    with tab.expect_download() as download:
        follow(tab, name)
    return download.value.path().read_bytes()


def table(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def test_the_plant_puts_the_failing_first_and_filters_by_keyboard(running, visit):
    tab = visit(running.url)
    tab.goto("/?label=site=Demo")
    tags = tab.locator("tbody th a")
    assert tab.locator("[data-label=Protection]").all_inner_texts()[:4] == [
        "Disabled",
        "Unknown",
        "Degraded",
        "Available",
    ]
    assert set(tags.all_inner_texts()[3:5]) == {"SIF-202", "SIF-408"}
    verdicts = (
        [f"Pass (but {why})" for why in ("disabled", "protection unknown", "degraded")] + ["Fail"] * 2 + ["Pass"] * 35
    )
    assert tab.locator("[data-label='Design verdict']").all_inner_texts() == verdicts

    tab.keyboard.press("Tab")
    expect(tab.get_by_role("link", name="Skip to the content")).to_be_focused()
    tab.keyboard.press("Enter")
    for _ in range(
        tab.locator("main :is(.heading, .tabs, .counts, .notice) :is(a, button)").count() + 1
    ):  # up to the search
        tab.keyboard.press("Tab")
    tab.keyboard.type("BOILER reverse\n")
    expect(tags).to_have_text(["SIF-408"])

    tab.get_by_role("link", name="With overdue tests").click()
    tab.wait_for_url("**overdue=yes")
    tab.get_by_label("Search").fill("made-up")
    press(tab, "Filter")
    tab.wait_for_url("**q=made-up**")
    expect(tags).to_have_text(["SIF-307", "SIF-103"])
    follow(tab, "5 overdue")
    expect(tab.locator("tbody .overdue")).to_have_count(5)
    expires_on = running.client().current_verdict("SIF-307")["as_operated"]["expires_on"]
    expect(tab.locator(".tiles")).to_contain_text(f"Expires{expires_on}")
    tab.goto("/sifs/SIF-202/as-operated")
    expect(tab.locator(".tiles")).to_contain_text("Target missed since")


def test_a_sif_shows_its_history_and_users_text_stays_text(running, visit):
    client, tab = running.client(), visit(running.url)
    client.put_device(MARKUP, VALVE)
    client.put_sif(using(MARKUP, MARKUP, description=MARKUP, labels={"unit": MARKUP}, commissioned="2020-01-01"))
    client.current_verdict(MARKUP)
    client.put_device(MARKUP, VALVE | {"lambda_du": "400 FIT"}, reason=MARKUP)
    client.current_verdict(MARKUP)

    tab.goto("/?q=WĘZEŁ+img")
    # λT/2 − (λT)²/6 + λ·MRT in nine of the ten years = 1.7528e-3, against SIL 3's 1e-3.
    expect(tab.locator("tbody tr")).to_contain_text(re.compile(r"Fail.*1\.75E-03\s*0\.571\s×", re.S))
    follow(tab, MARKUP)
    expect(tab.locator("h1")).to_have_text(MARKUP)
    expect(tab.locator(".report-banner strong")).to_have_text("Fail")
    follow(tab, "History")
    expect(tab.locator(".timeline .badge")).to_have_text(["Fail", "Not current (was Pass)"])
    expect(tab.locator(".cause q")).to_have_text(MARKUP)
    expect(tab.locator(".differences")).to_contain_text("200 FIT → 400 FIT")
    tab.locator(".timeline li").last.get_by_role("link", name="Report").click()
    expect(tab.locator(".report-banner strong")).to_have_text("Pass, not current")
    assert downloaded(tab, "Download the PDF").startswith(b"%PDF")
    follow(tab, MARKUP)
    expect(tab.get_by_role("heading", name="Data of revision 2")).to_be_visible()
    expect(tab.locator("main img")).to_have_count(0)

    client.put_device(MARKUP, {"pfh": 1e-9})
    client.current_verdict(MARKUP)
    tab.goto(f"/sifs/{step(MARKUP)}")
    expect(tab.locator(".notice.fail")).to_contain_text("The SIF is invalid")
    follow(tab, "As operated")
    expect(tab.locator(".notice.fail")).to_contain_text("could not be computed")


def test_a_tried_sif_shows_each_fault_at_its_field_and_then_its_report(running, visit):
    tab = visit(running.url)
    tab.goto("/try")
    editor = tab.get_by_label("SIF document")
    text = editor.input_value()
    editor.fill(text.replace('"beta": 0.05', '"beta": 5'))
    press(tab, "Verify")
    line = text[: text.index('"beta": 0.05')].count("\n") + 1
    follow(tab, f"Line {line}, /subsystems/2/beta")
    expect(tab.locator(":target mark")).to_have_text('"beta": 5')
    expect(tab.locator(":target")).to_contain_text('"5 %"')

    follow(tab, f"Edit line {line}")
    tab.keyboard.insert_text('"beta": "6 %"')
    press(tab, "Verify")
    mended = text.replace('"beta": 0.05', '"beta": "6 %"')
    verification = running.client().verified(json.loads(mended))
    expect(tab.locator(".report-tiles").first).to_contain_text(f"{verification['result']['pfd_avg']:.2E}")
    follow(tab, "Edit the document")
    expect(editor).to_have_value(mended)


def test_an_example_and_an_upload_are_verified_without_scripts(running, visit):
    tab = visit(running.url, java_script_enabled=False)
    tab.goto("/try")
    tab.get_by_label("Start from an example").select_option("slides-1oo1")
    press(tab, "Open")
    tab.wait_for_url("**example=slides-1oo1")
    press(tab, "Verify")
    expect(tab.locator(".report-title")).to_contain_text("LOOP-1OO1")
    tab.goto("/try")
    tab.get_by_label("Or use a file").set_input_files(EXAMPLES / "sliwinski-1.json")
    press(tab, "Verify")
    expect(tab.locator(".report-title")).to_contain_text("SIS-I")


@pytest.mark.parametrize("scripts", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_an_import_lists_bad_cells_and_shows_its_dry_run_first(running, visit, scripts):
    client, tab, tag = running.client(), visit(running.url, java_script_enabled=scripts), f"IMPORTED-{scripts}"
    tab.goto("/import")
    template = downloaded(tab, "SIFs template, csv").decode("utf-8-sig").replace("EXAMPLE-1", tag)
    file = tab.locator("[type=file]")
    file.set_input_files(table("bad.csv", template.replace("800 FIT", "800 FOT").replace("10 FIT", "ten")))
    press(tab, "Check the file")
    expect(tab.locator(".faults tbody th")).to_have_text([re.compile("Q4"), re.compile("Q5")])

    file.set_input_files(table("bare.csv", template.replace("800 FIT", "800")))
    press(tab, "Check the file")
    expect(tab.get_by_role("alert")).to_contain_text("bare.csv")
    tab.get_by_text("Options, for what").click()
    tab.get_by_label("rate_unit").fill("FIT")
    press(tab, "Check the file")
    expect(tab.locator("tbody tr")).to_contain_text(
        [re.compile(f"{tag}.*{what}", re.S) for what in ("Pass", "created")]
    )
    assert client.get(f"/v1/sifs/{tag}").status_code == 404

    press(tab, "Import 1 change")
    expect(tab.get_by_role("status")).to_contain_text("Finished: 1 of 1 SIF done")
    assert client.read(f"/v1/sifs/{tag}")["subsystems"][2]["members"][0]["lambda_du"] == "800 FIT"


@pytest.mark.slow
def test_no_page_is_wider_than_a_phone(running, visit):
    client, tab = running.client(), visit(running.url, viewport=PHONE)
    client.put_device("ball-valve", DEVICES["ball-valve"])
    paths = ["/", "/?q=zawór", "/devices", "/devices/demo-level-radar", "/try", "/import", "/nowhere"]
    for document in (SIFS["polish"], SIFS["nested"], SIFS["thirty"] | {"tag": "30"}):
        client.put_sif(document | {"commissioned": "2026-01-01"})
        eventually(lambda tag=document["tag"]: client.current_verdict(tag)["as_operated"])
        paths += [f"/sifs/{step(document['tag'])}{rest}" for rest in ("", "/as-operated", "/history")]
    paths.append(f"/try/{client.verified(example())['id']}")
    for path in paths:
        assert tab.goto(path).status == (404 if path == "/nowhere" else 200)
        assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path


@pytest.mark.slow
def test_the_api_page_renders_under_its_policy(running, visit):
    tab = visit(running.url)
    tab.goto("/docs")
    tab.get_by_text("Verify a SIF document").click()
    expect(tab.get_by_role("button", name="Try it out")).to_be_visible()


def test_the_policy_stops_an_inline_style_and_the_tests_notice(running, visit):
    tab = visit(running.url)
    tab.goto("/devices")
    with tab.expect_console_message():
        tab.evaluate("document.body.setAttribute('style', 'display: none')")
    expect(tab.locator("h1")).to_be_visible()
    assert "Content Security Policy" in visit.offences.pop()


@pytest.mark.slow
def test_work_that_ends_does_not_cancel_a_link_that_is_being_followed(running, visit):
    tab, held, loads = visit(running.url), [], []

    def at_work(route):
        """Its work ends once the link has been clicked, while the next page is still on its way."""
        loads.extend([route] * route.request.is_navigation_request())
        part = "" if held else "<p data-live>At work</p>"
        body = f'<link rel="icon" href="data:,">{part}<a href="/devices">On</a><script src="/static/pages.js"></script>'
        route.fulfill(content_type="text/html", body=body)

    tab.route("**/at-work", at_work)
    tab.route("**/devices", lambda route: held.append(route))
    tab.goto("/at-work")
    with tab.expect_response(lambda response: held and response.url.endswith("/at-work")):
        tab.get_by_role("link").click(no_wait_after=True)
    tab.wait_for_timeout(1000)
    assert len(loads) == 1
    held[0].continue_()
    expect(tab.locator("h1")).to_have_text("Devices")
