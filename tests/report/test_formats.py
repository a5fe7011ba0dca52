import base64
import hashlib
import re
import shutil

import pytest
import typst
from playwright.sync_api import sync_playwright

from sifproof.report import STYLESHEET, Report, formats
from tests.report.reading import labels, needs_poppler, pdf_pages, section, squeezed, text_of, tree
from tests.report.sifs import DEVICES, REACTOR, SIFS, element, sif, vote

MARKUP = [
    "</text><b>&amp;",
    '"><img src=x onerror=alert(1)>',
    "{{ 7 * 7 }} {% raw %}",
    '#read("x") $a$ *b* @c ]',
    "]]> <!-- \\u{41} //",
]
UNPRINTABLE = {"A\x01B": "A\\u0001B", "A\x1b\x0bB": "A\\u001b\\u000bB", "A\uffff\u202eB": "A\\uffff\\u202eB"}


def report_of(document):
    return Report.of(document, devices=DEVICES, cross_check=False)


def everywhere(text):
    members = element(text, source=text), {"tag": "B", "device": text}
    document = sif(
        vote("1oo2", *members, name=text), tag=text, description=text, labels={text.replace("=", "")[:100]: text}
    )
    devices = {text: {"lambda_du": 1e-7, "source": text, "model": text}}
    return Report.of(document, devices=devices, notes=[(text, text)], cross_check=False)


def shape(report):
    """The kinds of element and attribute in it."""
    return {(element.tag, key) for element in tree(report).iter() for key in ("", *element.attrib)}


@pytest.mark.parametrize(("text", "shown"), [*((text, text) for text in MARKUP), *UNPRINTABLE.items()])
def test_users_text_stays_text_in_html_and_svg(text, shown):
    report = everywhere(text)
    assert shape(report) == shape(everywhere("Plain"))
    assert text_of(tree(report).find(".//h2")) == f"SIL verification report {shown}"
    assert squeezed(shown) in squeezed("".join(labels(section(report, "Block diagram"))))
    assert re.fullmatch(r"[^<>\x00-\x1f]+", re.search("<title>(.*)</title>", report.html())[1])


@needs_poppler
def test_users_text_stays_text_in_the_pdf():
    first, second, *_ = pdf_pages(everywhere(" ".join([*MARKUP, *UNPRINTABLE])))
    for shown in [*MARKUP, *UNPRINTABLE.values()]:
        assert squeezed(shown) in squeezed(first)
    assert MARKUP[0] in second


def test_a_note_may_hold_a_lone_surrogate_or_a_nul():
    report = Report.of(SIFS["zero"], notes=[("File", "a\udcff\x00b")], cross_check=False)
    assert b"a\\udcff\\u0000b" in report.html().encode()


def test_the_page_suits_a_strict_content_security_policy():
    report = report_of(SIFS["nested"])
    assert re.findall(r"<style>(.*?)</style>", report.html(), re.DOTALL) == [STYLESHEET]
    for part in tree(report).iter():
        assert not re.search("(style|script|link|img|image|h1)$", part.tag)
        assert not {"style", "src"} & part.attrib.keys()
        assert part.get("href", "#").startswith("#")
    assert not re.search(r"url\(|@import", STYLESHEET)


def test_every_rule_is_scoped():
    selectors = [rule.strip() for rule in re.findall(r"([^{}]+)\{", STYLESHEET) if "@media" not in rule]
    assert len(selectors) > 20
    for selector in selectors:
        assert all(re.match(r"\.report( |$)", part.strip()) for part in re.sub(r"\(.*?\)", "", selector).split(","))


@needs_poppler
def test_the_pdf_needs_only_the_bundled_fonts(monkeypatch):
    report = report_of(SIFS["polish"])
    usual = pdf_pages(report)
    monkeypatch.setattr(formats, "_fonts", lambda: typst.Fonts(include_system_fonts=False))
    assert pdf_pages(report) == usual
    assert all(
        words in usual[0] for words in ["Zawór odcinający", "PASS", "Margin", "What limits the SIF", "Input hash"]
    )
    assert "λDU" in " ".join(usual)
    assert all(words in usual[-1] for words in ["is not certified", "Assessor", "Signature", "Input hash"])


def test_the_same_input_gives_the_same_pdf():
    assert report_of(SIFS["failing"]).pdf() == report_of(SIFS["failing"]).pdf()


@needs_poppler
@pytest.mark.slow
@pytest.mark.parametrize("name", SIFS)
def test_every_kind_of_sif_has_a_pdf_with_the_verdict_on_one_page(name):
    first, second, *_ = pdf_pages(Report.of(SIFS[name], devices=DEVICES))
    assert "Input hash" in first
    assert second.startswith("1 Requirements")


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_shows_it_at_phone_width_under_a_strict_policy(tmp_path):
    digest = base64.b64encode(hashlib.sha256(STYLESHEET.encode()).digest()).decode()
    policy = (
        f"""<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-{digest}'">"""
    )
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 340, "height": 700})
        complaints = []
        page.on("console", lambda message: complaints.append(message.text))
        for number, document in enumerate([SIFS["polish"], REACTOR]):
            path = tmp_path / f"{number}.html"
            path.write_text(report_of(document).html().replace("<head>", f"<head>{policy}"), encoding="utf-8")
            page.goto(path.as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") == 340
        assert complaints == []
        assert page.get_by_role("img", name=re.compile("Pressure, 2oo3")).count() == 1
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.ariaLabel") == "Picture: Block diagram"
