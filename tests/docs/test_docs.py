"""The docs show what the product really does, and their links lead somewhere."""

import re
import shutil

import pytest

from tests.docs import commands
from tests.docs.transcripts import README, ROOT, TUTORIAL, replayed

PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
PASTE = "Run `python -m tests.docs.transcripts`, and read the text around the new output."


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return re.sub(r"```.*?```", "", text_of(page), flags=re.DOTALL)


def test_the_command_reference_is_that_of_the_commands():
    assert text_of(commands.PAGE) == commands.page(), "Run `python -m tests.docs.commands`."


def test_the_readme_shows_real_output(tmp_path):
    assert "SIF-101  PASS  achieves SIL 2" in text_of(README)
    assert text_of(README) == replayed(text_of(README), tmp_path), PASTE


def test_the_tutorials_sif_fails_and_is_mended(tmp_path):
    text = text_of(TUTORIAL).partition("## 4. Print the report")[0]
    assert text == replayed(text, tmp_path), PASTE
    assert re.findall(r"^SIF-001  (\w+)", text, re.MULTILINE) == ["FAIL", "PASS"]
    assert "$ echo $?\n1\n" in text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_tutorial_can_be_followed_to_the_report_and_the_register(tmp_path):
    text = text_of(TUTORIAL)
    assert text == replayed(text, tmp_path), PASTE
    assert "\npass True\n" in text
    assert (tmp_path / "tank.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "verdicts.xlsx").read_bytes().startswith(b"PK")


def test_the_figures_in_the_tutorials_text_are_those_of_its_output():
    output = "".join(re.findall(r"```console\n(.*?)```", text_of(TUTORIAL), re.DOTALL))
    figure = r"\d+\.\d+(?:e-\d+)?(?: %)?|\d+ %"
    quoted = set(re.findall(figure, re.sub(r"<http.*?>", "", prose_of(TUTORIAL))))
    assert {"0.0118", "0.00192"} <= quoted <= set(re.findall(figure, output))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_its_heading(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], path


def test_the_readme_lists_every_page():
    assert set(re.findall(r"\(docs/([\w-]+\.md)\)", text_of(README))) == {page.name for page in PAGES[1:]}
