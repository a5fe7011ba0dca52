"""The pages of protection, equipment and records, on the demo plant and with no worker."""

import re

import pytest

from sifproof_service.demo import load_demo
from tests.pages.site import words


@pytest.fixture
def demo(site):
    loaded = site()
    load_demo(loaded.store)
    return loaded


def state(demo, tag):
    return demo.get(f"/v1/sifs/{tag}/verdict").json["protection"]["state"]


def test_the_plant_leads_with_what_cannot_act(demo):
    assert re.findall(r">(SIF-\d+)</a>", demo.get("/").text)[:3] == ["SIF-106", "SIF-309", "SIF-101"]
    assert "1 Disabled 1 Protection unknown 1 Degraded" in words(demo.get("/"))
    assert re.findall(r">(SIF-\d+)</a>", demo.get("/?protection=out_of_service").text) == ["SIF-409"]
    shown = {
        "/sifs/SIF-106": "Remove the bypass demo-open-bypass",
        "/open-bypasses": "overrun",
        "/open-failures": "only resembles",
        "/indicators?label=unit=Reactor": "Hours disabled",
        "/equipment?show=conflicts": "LT-405",
        "/equipment/DEMO-U1-PT101B": "Failed demo-open-failure",
        "/equipment/FT-104": "such as a proof test of the whole loop, are not listed here",
        "/records?tag=XV-202": "is XV-202",
        "/records/demo-shutdown": "was created",
        "/record-changes": "by sifproof demo",
        "/unknown-tags?dismissed=yes": "P-4101",
    }
    assert {path: text for path, text in shown.items() if text not in words(demo.get(path))} == {}


@pytest.mark.parametrize(
    ("form", "fields", "expected"),
    [
        ("confirm", {"tag": "tt309", "equipment": "TT-309"}, "disabled"),
        ("rules", {"revision": 1, "ignore_case_and_separators": "yes"}, "disabled"),
        ("rules", {"revision": 1, "dismissed_patterns": "P-*\r\ntt*"}, "unknown"),
        ("dismiss", {"tag": "tt309"}, "available"),
    ],
)
def test_an_unknown_tag_is_confirmed_or_dismissed(demo, form, fields, expected):
    assert demo.post(f"/unknown-tags/{form}", **fields).status_code == 303
    assert state(demo, "SIF-309") == expected
