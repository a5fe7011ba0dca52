"""A day's engineering with no JSON, in a browser, and axe-core on every page."""

import io
import json
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from sifproof import verify
from tests.harness.client import eventually
from tests.harness.documents import VALVE, example, using
from tests.harness.processes import Running
from tests.pages.documents import BUNDLED, ODD, exactly
from tests.pages.test_browser import PHONE, downloaded, follow, table
from tests.report.sifs import DEVICES, SIFS

pytestmark = pytest.mark.slow

DESKTOP = {"width": 1280, "height": 720}


@pytest.fixture(scope="module")
def plant(browser, tmp_path_factory):
    with Running(tmp_path_factory.mktemp("editor"), worker_processes=1) as running:
        running.command("demo")
        running.tokens = {name: running.command("token", "create", name, "--scope", "write") for name in ("a", "b")}
        client = running.client(running.tokens["a"])
        eventually(lambda: all(one["current"] and one["as_operated"] for one in client.every("/v1/verdicts")), 120)
        yield running


@pytest.fixture
def signed_in(plant, visit):
    def open_tab(name, path, **options):
        tab = visit(plant.url, **options)
        tab.goto(path)
        tab.get_by_label("Token").fill(plant.tokens[name])
        press(tab, "Sign in")
        expect(tab.get_by_role("button", name="Sign out")).to_be_visible()
        return tab

    return open_tab


def press(within, name):
    """A group's own buttons come before those of its members."""
    within.get_by_role("button", name=name, exact=True).first.click()


def preview(tab, name):
    """A busy worker may need longer than the page waits."""
    for _ in range(10):
        with tab.expect_navigation():
            press(tab, name)
        if not tab.get_by_role("button", name=(name := "Look again")).count():
            return


def fill(within, values):
    for label, value in values.items():
        control = within.get_by_label(label, exact=True).first
        control.select_option(value) if control.evaluate("one => one.type") == "select-one" else control.fill(value)


def part(tab, *titles):
    for title in titles:
        tab = tab.get_by_role("group", name=title).first
    return tab


def test_build_fail_remedy_propose_approve_and_download_the_dossier(plant, signed_in):
    tab, client = signed_in("a", "/devices"), plant.client(plant.tokens["a"])
    follow(tab, "Add a device")
    fill(tab, {"Id": "barrier", "λDU, dangerous undetected": "20 FIT", "λSU, safe undetected": "180 FIT"})
    fill(tab, {"Type": "A", "Systematic capability": "3"})
    press(tab, "Show who is affected")
    press(tab, "Save to the register")
    expect(tab.locator("h1")).to_have_text("barrier")

    follow(tab, "Editor")
    follow(tab, "One transmitter, one valve")
    fill(tab, {"Tag": "SIF-900", "Target SIL": "3", "Proof test interval": "4 y"})
    tab.get_by_text("More fields").first.click()
    fill(tab, {"Labels": "unit = Flare"})
    sensors, valves = part(tab, "Subsystem 1"), part(tab, "Subsystem 3")
    fill(sensors, {"Device": "demo-pressure-transmitter"})
    press(sensors, "Add an element in series")
    fill(part(sensors, "Element 2"), {"Name": "Barrier", "Device": "barrier"})
    press(sensors, "Make it redundant")
    press(sensors, "Add a channel")
    expect(part(sensors, "Channel 3")).to_be_visible()
    fill(sensors, {"Voting": "2oo3", "Common cause β": "200 %"})
    expect(sensors.get_by_label("Common cause β", exact=True).first).to_have_accessible_description(re.compile("200"))
    fill(sensors, {"Common cause β": "2 %"})
    fill(part(tab, "Subsystem 2"), {"Device": "demo-safety-plc"})
    fill(valves, {"Device": "demo-shutdown-valve"})
    press(valves, "Add an element in series")
    fill(part(valves, "Element 2"), {"Name": "Solenoid", "λDU, dangerous undetected": "100 FIT"})
    fill(part(valves, "Element 2"), {"λSU, safe undetected": "300 FIT", "Type": "A", "Systematic capability": "3"})
    press(valves, "Make it redundant")
    expect(part(valves, "Channel 2")).to_be_visible()
    fill(valves, {"Common cause β": "10 %", "Partial test interval": "1 y", "Partial test coverage": "30 %"})

    # The valves' common cause alone: 0.1 × 700 FIT × (0.3 × 0.5 y + 0.7 × 2 y) = 9.5e-4, of SIL 3's 1e-3.
    outcome = tab.locator("#outcome")
    expect(outcome.locator("h2 .badge")).to_have_text("Fail")
    expect(tab.locator("#behind")).to_be_hidden()
    expect(valves.get_by_label("Partial test coverage").first).to_be_focused()
    expect(outcome.get_by_role("img", name=re.compile("Block diagram.*2oo3 of")).first).to_be_visible()
    expect(outcome.get_by_role("figure", name="PFDavg by cause")).to_be_visible()
    press(tab, "Find remedies")
    best = tab.locator(".remedies tbody tr").first
    expect(best.locator(".badge")).to_have_text("Pass", timeout=90_000)
    figure = best.locator("[data-label=PFDavg]").inner_text()
    follow(best, "Compare")
    expect(tab.locator(".sides h2 .badge")).to_have_text(["Fail", "Pass"])
    tab.go_back()
    follow(best, "Open in the editor")
    expect(outcome.locator("h2 .badge")).to_have_text("Pass")
    expect(outcome).to_contain_text(figure)

    fill(tab, {"Reason (optional)": "A new flare trip"})
    press(tab, "Propose")
    expect(tab.get_by_text("another person must decide")).to_be_visible()
    assert client.get("/v1/sifs/SIF-900").status_code == 404
    other = signed_in("b", "/proposals")
    other.get_by_role("link", name="The new SIF SIF-900").click()
    expect(other.locator("[data-label='Design verdict']")).to_contain_text("Pass")
    press(other, "Approve")
    expect(other.get_by_text("It has taken effect")).to_be_visible()
    assert client.current_verdict("SIF-900")["status"] == "pass"
    built = client.read("/v1/sifs/SIF-900")["subsystems"]
    assert [one.get("voting") for one in built] == ["2oo3", None, "1oo2"]
    assert [one["device"] for one in built[0]["members"][2]["members"]] == ["demo-pressure-transmitter", "barrier"]

    other.goto("/sifs/SIF-900")
    follow(other, "unit: Flare")
    press(other, "Download the dossier")
    pages = PdfReader(io.BytesIO(downloaded(other, "Download the PDF"))).pages
    text = " ".join(page.extract_text() for page in pages)
    assert "SIF-900" in text
    assert figure in text
    assert "SIF-101" not in text


def test_documents_come_through_a_real_form_unchanged(signed_in):
    tab = signed_in("a", "/try")
    for name, document in (BUNDLED | ODD).items():
        tab.goto("/try")
        tab.get_by_label("SIF document").fill(json.dumps(document))
        press(tab, "Open in the editor")
        # Once by the script, and once by the form itself.
        tab.locator("[name='f/mrt']").dispatch_event("input")
        expect(tab.locator("#behind")).to_be_hidden()
        press(tab, "JSON view")
        assert exactly(json.loads(tab.get_by_label("SIF document").input_value())) == exactly(document), name


def test_the_editor_and_its_studies_work_without_scripts(signed_in):
    tab = signed_in("a", "/editor?example=reactor-pressure", java_script_enabled=False)
    tab.get_by_label("Mission time").fill("10 y")
    tab.keyboard.press("Enter")
    tab.wait_for_url("**draft=**")
    press(tab, "Studies")
    tab.get_by_label("Intervals").fill("1 y, 2 y")
    press(tab, "Run the study")
    changed = [
        example() | {"mission_time": "10 y", "proof_test": {"interval": f"{n} y", "coverage": 0.95}} for n in "12"
    ]
    expect(tab.locator("[data-label=PFDavg]")).to_have_text([f"{verify(one)['pfd_avg']:.2E}" for one in changed])
    follow(tab, "Open in the editor")
    expect(tab.get_by_label("Mission time")).to_have_value("10 y")


def test_a_test_is_recorded_where_it_is_due_and_a_bypass_shows_its_effect_first(signed_in):
    tab = signed_in("a", "/sifs/SIF-307/as-operated")
    overdue = tab.locator("tbody tr:has(.overdue)")
    before = overdue.count()
    overdue.first.get_by_role("link", name="Done").click()
    press(tab, "Save the record")
    expect(tab.get_by_role("link", name="Correct it")).to_be_visible()
    tab.goto("/sifs/SIF-307/as-operated")
    expect(overdue).not_to_have_count(before)

    follow(tab, "Record a bypass")
    expect(tab.get_by_role("button", name="Save the record")).to_have_count(0)
    preview(tab, "Show the effect")
    expect(tab.locator("[data-label=Protection]")).to_have_text(re.compile(r"Available\s*→\s*Disabled"))
    press(tab, "Save the record")
    expect(tab.get_by_role("link", name="End it")).to_be_visible()
    for path in ("/editor", "/compare", "/studies/votings"):
        tab.goto(f"{path}?sif=SIF-307")
        expect(tab.locator(".badge").first).to_have_text("Pass (but disabled)")


def test_a_proposal_is_commented_on_outdated_rejected_and_withdrawn(plant, signed_in):
    author, other = signed_in("a", "/devices"), signed_in("b", "/proposals")
    addresses = []
    for rate in ("3000 FIT", "160 FIT", "170 FIT"):
        author.goto("/device-editor?device=demo-contactor")
        fill(author, {"λDU, dangerous undetected": rate})
        preview(author, "Show who is affected")
        expect(author.get_by_text("It affects 16 SIFs")).to_be_visible()
        press(author, "Propose")
        expect(author.locator(".differences")).to_contain_text(f"150 FIT → {rate}")
        addresses.append(author.url)
    expect(author.get_by_role("button", name="Approve")).to_have_count(0)
    press(author, "Withdraw")
    expect(author.get_by_text("Withdrawn by a")).to_be_visible()

    other.goto(addresses[1])
    expect(other.locator("[data-live]")).to_have_count(0)
    other.get_by_role("textbox").fill("<b>Which certificate?</b>")
    press(other, "Comment")
    expect(other.locator(".cause q")).to_have_text("<b>Which certificate?</b>")
    press(other, "Approve")
    follow(other, "demo-contactor")
    expect(other.get_by_role("heading", name="Data of revision 2")).to_be_visible()
    other.goto(addresses[0])
    expect(other.get_by_text("It can no longer be approved")).to_be_visible()
    press(other, "Reject")
    expect(other.get_by_text("Rejected by b")).to_be_visible()


def serious_findings(tab):
    """What axe-core finds in the page as it stands, at desktop and phone width, and whether a phone holds it."""
    found = []
    expect(tab.locator("[data-live], [data-waiting]")).to_have_count(0, timeout=90_000)
    for size in (DESKTOP, PHONE):
        tab.set_viewport_size(size)
        violations = Axe().run(tab).response["violations"]
        serious = (one for one in violations if one["impact"] in ("serious", "critical"))
        found.extend((tab.url, one["id"], node["html"][:200]) for one in serious for node in one["nodes"][:3])
    if tab.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
        found.append((tab.url, "too wide"))
    return found


def test_a_passing_sif_is_told_once_that_it_needs_no_remedy(signed_in):
    tab = signed_in("a", "/studies/remedies?example=reactor-pressure")
    expect(tab.locator(".notice", has_text="remedy")).to_have_text(
        ["The SIF passes as it stands, so it needs no remedy."]
    )


def test_axe_finds_nothing_serious_and_no_page_is_wider_than_a_phone(plant, signed_in):
    tab, client, found = signed_in("a", "/"), plant.client(plant.tokens["a"]), []
    record = next(iter(client.every("/v1/records")))["record"]
    change = {"id": "demo-level-radar", "document": {"lambda_du": "900 FIT"}}
    proposal = client.ok("POST", "/v1/proposals", json={"title": "A worse radar", "devices": [change]})
    paths = f"""
        / /open-bypasses /open-failures /indicators /equipment /equipment/PT-307B /devices /sources
        /devices/demo-level-radar /records /records/{record["id"]} /record-changes /unknown-tags /proposals
        /proposals/{proposal["id"]} /import /try /try/{client.verified(example())["id"]} /nowhere
        /sifs/SIF-202 /sifs/SIF-307/as-operated /sifs/SIF-202/history /editor /editor?loop=2oo3 /editor?sif=SIF-202
        /compare?sif=SIF-202&other_sif=SIF-101 /studies/remedies?sif=SIF-202 /studies/intervals?sif=SIF-101&run=yes
        /studies/votings?example=reactor-pressure&subsystem=Pressure&run=yes /record-editor?type=failure
        /studies/uncertainty?sif=SIF-101&samples=100&field0=yes&run=yes
    """
    for path in paths.split():
        assert tab.goto(path).status == (404 if path == "/nowhere" else 200), path
        found += serious_findings(tab)
    for path, button in [
        ("/device-editor?device=demo-level-radar", "Show who is affected"),
        ("/record-editor?type=bypass&tag=SIF-101", "Show the effect"),
        ("/record-editor?type=bypass", "Show the effect"),
        ("/editor?example=reactor-pressure", "Propose"),
        ("/?q=SIF-202", "Download the dossier"),
        ("/", "Sign out"),
    ]:
        tab.goto(path)
        with tab.expect_navigation():
            press(tab, button)
        found += serious_findings(tab)
    assert found == []


def test_axe_finds_nothing_serious_in_the_steps_of_an_import(plant, signed_in):
    tab, client, found = signed_in("a", "/import?kind=devices"), plant.client(plant.tokens["a"]), []
    client.put_device("imported", VALVE)
    client.put_sif(using("IMPORT", "imported"))
    client.current_verdict("IMPORT")
    for rate, heading in (("900 FOT", ".faults"), ("900 FIT", "[data-label='Design verdict']")):
        tab.locator("[type=file]").set_input_files(table("rates.csv", f"id,lambda_du\nimported,{rate}\nnew,1 FIT\n"))
        press(tab, "Check the file")
        expect(tab.locator(heading).first).to_be_visible()
        found += serious_findings(tab)
    press(tab, "Import 2 changes")
    expect(tab.get_by_role("status")).to_contain_text("Finished")
    found += serious_findings(tab)

    client.put_device("ball-valve", DEVICES["ball-valve"])
    client.put_sif(SIFS["nested"] | {"tag": "DEEP"})
    tab.goto("/?q=DEEP")
    follow(tab, "Export: SIFs")
    expect(tab.locator("h1")).to_have_text("The export leaves out 1 SIF")
    assert found + serious_findings(tab) == []


@pytest.mark.parametrize("path", ["/editor?sif=RACE", "/try?sif=RACE", "/device-editor?device=race"])
def test_a_conflict_is_shown_without_serious_findings_and_can_be_overruled(plant, signed_in, path):
    client, is_device = plant.client(plant.tokens["a"]), "device" in path
    client.put_device("race", VALVE)
    client.put_sif(using("RACE", "race"))
    tab = signed_in("a", path)
    if is_device:
        fill(tab, {"λDU, dangerous undetected": "210 FIT"})
        preview(tab, "Show who is affected")
    client.put_device("race", VALVE | {"description": "Theirs"})
    client.put_sif(using("RACE", "race", description="Theirs"))
    press(tab, "Save to the register")
    expect(tab.locator("#conflict")).to_contain_text("Theirs")
    assert serious_findings(tab) == []

    tab.get_by_label("Replace revision").check()
    if is_device:
        preview(tab, "Show who is affected")
    press(tab, "Save to the register")
    expect(tab.locator("h1")).to_have_text("race" if is_device else "RACE")
    assert "description" not in client.read("/v1/devices/race" if is_device else "/v1/sifs/RACE")


def test_axe_finds_nothing_serious_in_the_api_page(plant, visit):
    tab = visit(plant.url)
    tab.goto("/docs")
    expect(tab.get_by_text("Verify a SIF document")).to_be_visible()
    found = serious_findings(tab)
    tab.get_by_text("Verify a SIF document").click()
    press(tab, "Try it out")
    assert found + serious_findings(tab) == []
    assert tab.url.endswith("#/verifications/create_verification")
