"""Each list's export holds what its filter keeps, on the demo plant and with no worker."""

import csv
import html
import io
import json
import re

import pytest
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

from sifproof.plant import Record
from sifproof_service.cli.group import sifproof
from sifproof_service.demo import load_demo
from sifproof_store.plant import records
from sifproof_store.register.entries import Attribution
from sifproof_store.register.transaction import changing_register
from sifproof_store.work import jobs
from tests.harness.documents import using
from tests.pages.site import Site, words

UNCLEAR = {"id": "odd", "type": "unclear", "tag": "XV-202", "at": "2026-01-01T00:00:00Z"}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("exports"))
    load_demo(site.store)
    site.register(sifs={"GONE": using("GONE", "demo-contactor")})
    site.register(sifs={"GONE": None})
    return site


def listed(demo, path):
    """The first column of the list, which must fit on one page."""
    text = demo.get(path).text
    assert 'rel="next"' not in text and "after=" not in text
    return set(re.findall(r'<th scope="row">\s*<a [^>]+>([^<]+)</a>', text))


def link(demo, path, kind):
    return html.unescape(re.search(rf'href="(/exports/{kind}\.xlsx[^"]*)"', demo.get(path).text)[1])


def column(text, name):
    return {row[name] for row in csv.DictReader(io.StringIO(text.lstrip("\ufeff")))} - {""}


def exported(demo, address, name):
    return column(demo.get(address.replace(".xlsx", ".csv")).text, name)


@pytest.mark.parametrize(
    ("path", "kind", "name", "one"),
    [
        ("/?protection=disabled", "verdicts", "tag", "SIF-106"),
        ("/?protection=disabled", "sifs", "sif", "SIF-106"),
        ("/?label=unit=Reactor&status=undecided&current=no", "sifs", "sif", "SIF-101"),
        ("/?q=boiler+reverse", "verdicts", "tag", "SIF-408"),
        ("/devices?q=radar", "devices", "id", "demo-level-radar"),
        ("/equipment?q=pt-101", "equipment", "tag", "PT-101B"),
        ("/equipment?show=conflicts", "equipment", "tag", "LT-405"),
        ("/equipment?show=retired", "equipment", "tag", "GONE-0"),
        ("/records?type=bypass", "records", "id", "demo-open-bypass"),
        ("/records?tag=PT-101B&type=failure", "records", "id", "demo-open-failure"),
    ],
)
def test_an_export_holds_what_its_page_lists(demo, path, kind, name, one):
    shown = listed(demo, path)
    assert one in shown
    assert exported(demo, link(demo, path, kind), name) == shown != exported(demo, f"/exports/{kind}.csv", name)


@pytest.mark.parametrize("problem", ["doubtful", "unknown_tag"])
def test_the_records_to_clear_up_are_exported(demo, problem):
    path = f"/records?problem={problem}"
    assert "tt309" in exported(demo, link(demo, path, "records"), "tag")
    assert exported(demo, link(demo, path, "records"), "id") == listed(demo, path)


def test_an_export_is_a_workbook_of_all_pages(demo):
    book = CalamineWorkbook.from_filelike(io.BytesIO(demo.get(link(demo, "/equipment", "equipment")).data))
    every = {one["tag"] for one in demo.get("/v1/equipment?limit=1000").json["items"]}
    assert len(every) > 50
    assert {row[0] for row in book.get_sheet_by_index(0).to_python()[1:]} == every


@pytest.mark.parametrize("query", ["devices.csv?status=fail", "verdicts.csv?status=failed", "sifs.csv?label=Reactor"])
def test_a_filter_that_cannot_be_followed_is_refused(demo, query):
    assert demo.get(f"/exports/{query}").status_code == 422


@pytest.mark.parametrize(
    ("kind", "query", "options", "name", "expected"),
    [
        ("sifs", "protection=disabled", "--protection disabled", "sif", {"SIF-106"}),
        ("verdicts", "current=false&q=SIF-202", "--not-current --search SIF-202", "tag", {"SIF-202"}),
        ("equipment", "retired=true", "--retired", "tag", {"GONE-0"}),
        ("records", "record_type=failure&tag=tt309", "--record-type failure --tag tt309", "tag", {"tt309"}),
    ],
)
def test_the_api_and_the_command_take_the_same_filters(demo, kind, query, options, name, expected):
    assert column(demo.get(f"/v1/exports/{kind}?{query}").text, name) == expected
    done = CliRunner().invoke(sifproof, ["export", kind, *options.split(), "--data-dir", demo.store.settings.data_dir])
    assert column(done.stdout, name) == expected


def test_unclear_rows_are_exported_only_if_asked_for_and_the_page_says_so(site):
    plant = site()
    with changing_register(plant.store) as transaction:
        records.apply(transaction, [Record.stored(UNCLEAR)], Attribution("test"))
    assert listed(plant, "/records") == {"odd"}
    assert "leaves out the unclear rows" in words(plant.get("/records"))
    assert exported(plant, link(plant, "/records", "records"), "id") == set()
    assert exported(plant, link(plant, "/records?type=unclear", "records"), "id") == {"odd"}


@pytest.mark.parametrize(
    ("filters", "title"),
    [
        ({}, "All SIFs"),
        ({"q": "high level", "label": "unit=Reactor"}, "SIFs with unit Reactor, the words “high level”"),
        (
            {"protection": "out_of_service", "current": "no"},
            "SIFs with the protection out of service, no current verdict",
        ),
    ],
)
def test_a_dossiers_title_gives_the_filter_in_words(demo, filters, title):
    job_id = demo.post("/dossiers", **filters).location.rpartition("/")[2]
    assert json.loads(demo.store.query(jobs.whole, "dossier", job_id).input)["scope"] == title
