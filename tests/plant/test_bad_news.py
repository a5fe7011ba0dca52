"""What may apply without a second person."""

import random
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from sifproof import verify
from sifproof.document.differences import named_differences
from sifproof.document.loading import load_sif
from sifproof.plant import Record
from sifproof.plant.bad_news import only_worsens, softens
from tests.harness.documents import example, sif

DEVICE = {
    "lambda_du": "200 FIT",
    "lambda_dd": "900 FIT",
    "lambda_su": "500 FIT",
    "type": "A",
    "systematic_capability": 3,
}
COVERED = {"lambda_d": "1000 FIT", "dc": "90 %"}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"lambda_du": "201 FIT"}, True),
        ({"lambda_du": "400 FIT", "lambda_dd": "1800 FIT", "source": "A bulletin"}, True),
        ({"systematic_capability": 2, "lambda_du": 2e-7}, True),
        ({"type": "B"}, True),
        ({"useful_life": "5 y"}, True),
        ({"lambda_du": "199.9999 FIT"}, False),
        ({"lambda_du": "400 FIT", "lambda_dd": "9000 FIT"}, False),  # the safe failure fraction rises
        ({"lambda_du": "400 FIT", "lambda_su": "9000 FIT"}, False),
        ({"lambda_du": "400 FIT", "hft": 1}, False),
        ({"lambda_du": "400 FIT", "failure_modes": {"FTC": "safe"}}, False),
        ({"lambda_su": "1 FIT"}, False),  # fewer spurious trips
        ({"systematic_capability": None}, False),  # a fail could become `incomplete`
        ({"source": "Somewhere else"}, False),
    ],
)
def test_device_changes(change, expected):
    after = {key: value for key, value in (DEVICE | change).items() if value is not None}
    assert only_worsens(DEVICE, after, tuple) is expected


@pytest.mark.parametrize(
    ("before", "change", "more"),
    [
        ({"lambda_du": "100 FIT"}, {"response_time": "1 s"}, {"process_safety_time": "10 s"}),
        ({"lambda_du": 0}, {"lambda_du": "100 FIT"}, {}),
        ({"lambda_d": 0, "dc": 0.9}, {"lambda_d": "100 FIT"}, {}),
        (
            {"lambda_d": "100 FIT", "dc": 0.9, "diagnostic_interval": "1 h"},
            {"dc": 0},
            {"mode": "high_demand", "trip_on_detected_failure": True},
        ),
    ],
)
def test_a_worse_value_that_completes_a_verdict_is_good_news(before, change, more):
    before = before | {"type": "A", "systematic_capability": 3}
    document = sif({"device": "d"}, target={"sil": 1}, **more)
    statuses = [verify(document, devices={"d": one})["verdict"]["status"] for one in (before, before | change)]
    assert statuses == ["incomplete", "pass"]
    assert not only_worsens(before, before | change, lambda: [load_sif(document, {"d": before})])


def test_less_coverage_is_bad_news_unless_it_saves_trips():
    def judged(**more):
        user = load_sif(sif({"device": "d"}, **more), {"d": COVERED})
        return only_worsens(COVERED, COVERED | {"dc": "60 %"}, lambda: [user])

    assert (judged(), judged(target={"mttf_spurious": "100 y"}), judged(mttr="200 d", mrt=0)) == (True, False, False)


@pytest.mark.parametrize("seed", range(40))
def test_what_applies_at_once_improves_no_verdict(seed):
    draw = random.Random(seed)
    ranks = {"fail": 0, "incomplete": 1, "pass": 2}

    def device():
        rates = {key: draw.choice([1e-7, 3e-7, 2e-6]) for key in ("lambda_du", "lambda_dd", "lambda_su")}
        return rates | {
            "type": draw.choice("AB"),
            "systematic_capability": draw.randint(1, 3),
            "hft": draw.randint(0, 1),
        }

    vote = {"voting": draw.choice(["1oo2", "2oo3", "2oo2"]), "beta": 0.05, "each": {"device": "d"}}
    target = {"sil": draw.randint(1, 3), "mttf_spurious": "30 y"}
    mode = {"mode": draw.choice(["low_demand", "high_demand"]), "trip_on_detected_failure": draw.random() < 0.5}
    document, pairs = sif(vote, target=target, **mode), iter(lambda: (device(), device()), None)
    results = [
        verify(document, devices={"d": one}) for one in next(pair for pair in pairs if only_worsens(*pair, tuple))
    ]
    before, after = (result["verdict"] for result in results)
    assert ranks[after["status"]] <= ranks[before["status"]] and after["achieved_sil"] <= before["achieved_sil"]
    assert after["margin"] <= before["margin"] * (1 + 1e-12)


def day(number):
    return datetime(2026, 3, number, tzinfo=UTC)


FAILURE = Record("f", "failure", "XV-1", day(10), day(12), failure_mode="FTC")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"until": day(13)}, False),
        ({"until": None}, False),
        ({"at": day(9)}, False),
        ({"description": "More words"}, False),
        ({"classification": "dangerous_undetected"}, False),
        ({"until": day(11)}, True),
        ({"at": day(11)}, True),
        ({"at": day(1), "until": None}, True),  # an earlier test would then end it
        ({"tag": "P-1"}, True),
        ({"type": "demand"}, True),
        ({"failure_mode": "SPO"}, True),
        ({"detection": "diagnostics"}, True),
        ({"classification": "safe"}, True),
    ],
)
def test_record_changes(change, expected):
    assert softens(FAILURE, replace(FAILURE, **change)) is expected


def test_closing_is_free_but_not_as_a_way_to_shorten():
    reopened = replace(FAILURE, until=None)
    assert (softens(reopened, FAILURE), softens(reopened, FAILURE, last_end=day(20))) == (False, True)
    assert (softens(FAILURE, None), softens(replace(FAILURE, type="proof_test"), None)) == (True, False)


def test_differences_go_by_name_whatever_is_inserted():
    before, after = example(), example()
    valves = after["subsystems"][-1]
    valves["beta"] = "1 %"
    after["subsystems"].insert(0, {"name": "Relay", "lambda_du": "5 FIT"})
    after["proof_test"]["interval"] = "2 y"
    found = {one["name"]: (one["before"], one["after"]) for one in named_differences(before, after)}
    assert found == {
        "proof test interval": (before["proof_test"]["interval"], "2 y"),
        "Relay: name": (None, "Relay"),
        "Relay: λDU": (None, "5 FIT"),
        "Feed valves: β": (before["subsystems"][-1]["beta"], "1 %"),
    }
