"""Expected values are integrals of 1 − e^−λt, worked here without the engine."""

import json
import math
import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from sifproof import InvalidInput, verify
from sifproof.document.loading import load_sif
from sifproof.document.spec import schema_problems
from sifproof.plant import as_operated, load_record, record_tags
from sifproof.verification import check

START, YEAR, RATE = datetime(2020, 1, 1, tzinfo=UTC), 8760, 1e-6
QUALIFIED = {"type": "A", "systematic_capability": 3, "hft": 1}
VALVE = {"tag": "XV", "lambda_du": RATE, **QUALIFIED}
PAIR = {"voting": "1oo2", "beta": 0, "tags": ["A", "B"], "each": {"lambda_du": RATE, **QUALIFIED}}


def document(*subsystems, **changes):
    return {
        "tag": "SIF",
        "commissioned": "2020-01-01",
        "target": {"sil": 2},
        "mission_time": "10 y",
        "mttr": 0,
        "proof_test": {"interval": "1 y"},
        "subsystems": list(subsystems or [VALVE]),
    } | changes


def time(hours):
    return START + timedelta(hours=hours)


def day(hours):
    return time(hours).date().isoformat()


def record(kind, tag, at, until=None, **more):
    times = {key: time(hours).isoformat() for key, hours in {"at": at, "until": until}.items() if hours is not None}
    return load_record({"id": f"{kind} {tag} {at}", "type": kind, "tag": tag, **times, **more})


def operated(written, records, now):
    result = as_operated(check(written), records, time(now))
    assert not schema_problems("AsOperated", json.loads(json.dumps(result, allow_nan=False)))
    return result


def down_hours(first, last, rate=RATE):
    """Expected hours down, from `first` to `last` hours after a test."""
    return last - first + (math.expm1(-rate * last) - math.expm1(-rate * first)) / rate


def close(value):
    return pytest.approx(value, rel=1e-8, abs=0)


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


def test_a_late_test():
    result = operated(document(), [record("proof_test", "XV", 12_000)], 15_000)
    assert result["pfd_avg"] == close((down_hours(15_000 - YEAR, 12_000) + down_hours(0, 3000)) / YEAR)
    assert (result["window"], result["verdict"]["status"], result["as_of"]) == (YEAR, "pass", "2021-09-17T00:00:00Z")
    assert result["verdict"].keys() == verify(document())["verdict"].keys()
    (test,) = result["tests"]
    assert (test["tag"], test["last_done"], test["due_on"], test["overdue"]) == ("XV", day(12_000), day(20_760), False)


@pytest.mark.parametrize(("now", "status"), [(100, "pass"), (10_000, "pass"), (30_000, "fail"), (200_000, "fail")])
def test_the_expiry_date_of_an_untested_valve_stays_put(now, status):
    # 1 − e^−λ(t − W)·(1 − e^−λW)/λW = 0.01
    expires = YEAR - math.log(0.99 * RATE * YEAR / -math.expm1(-RATE * YEAR)) / RATE
    result = operated(document(), [], now)
    assert (result["expires_on"], result["verdict"]["status"]) == (day(expires), status)
    assert result["pfd_avg"] == close(down_hours(max(now - YEAR, 0), now) / min(now, YEAR))
    assert result["tests"][0]["overdue"] == (now > YEAR)
    assert warned(result, "older than its mission") == (now > 10 * YEAR)


@pytest.mark.parametrize("seed", range(30))
def test_the_expiry_date_equals_a_search_day_by_day(seed):
    draw = random.Random(seed)
    now, hours = 24 * draw.randrange(30, 2000), np.arange(24 * 4000)
    tests = sorted(draw.sample(range(now), 4))
    bypasses = [(start, start + draw.randrange(1, 70)) for start in draw.sample(range(now + 2000), 3)]
    since = hours - np.array([0, *tests])[np.searchsorted(tests, hours, "right")]
    down = 1 + np.exp(-RATE * since) * np.expm1(-RATE) / RATE
    for start, end in bypasses:
        down[start:end] = 1
    total, ends = np.concatenate([[0], down.cumsum()]), np.arange(24, len(hours), 24)
    missed = (total[ends] - total[np.maximum(ends - YEAR, 0)]) / np.minimum(ends, YEAR) >= 0.01
    expected = now // 24
    if missed[expected - 1]:
        while expected and missed[expected - 1]:
            expected -= 1
    else:
        expected += int(missed[expected:].argmax())
    records = [*(record("proof_test", "XV", at) for at in tests), *(record("bypass", "XV", *span) for span in bypasses)]
    assert operated(document(), records, now)["expires_on"] == day(24 * expected)


def test_overlapping_bypasses_count_once():
    result = operated(document(), [record("bypass", "XV", 100, 160), record("bypass", "SIF", 140, 200)], YEAR)
    assert result["pfd_avg"] == close((down_hours(0, 100) + 100 + down_hours(200, YEAR)) / YEAR)
    assert (result["bypass_hours"], result["disabled_hours"], result["verdict"]["status"]) == (100, 100, "fail")


def test_an_open_bypass_goes_on():
    result = operated(document(), [record("bypass", "XV", YEAR - 10)], YEAR)
    assert result["pfd_avg"] == close((down_hours(0, YEAR - 10) + 10) / YEAR)
    # 38.2 h are expected down already, so 87.6 h are reached 49.4 h into the bypass.
    assert (result["verdict"]["status"], result["expires_on"]) == ("pass", day(YEAR - 10 + 49.4))
    assert warned(result, "still in place")


def test_a_bypassed_channel_leaves_the_other():
    result = operated(document(PAIR), [record("bypass", "A", -50)], YEAR)
    assert result["pfd_avg"] == close(down_hours(0, YEAR) / YEAR)
    assert (result["bypass_hours"], result["disabled_hours"]) == (YEAR, 0)


def test_a_channel_tag_takes_in_its_elements_only():
    half = {"lambda_du": RATE / 2, **QUALIFIED}
    written = document(PAIR | {"each": {"voting": "series", "members": [half, half]}})
    assert record_tags(check(written)) == {"SIF", "A", "B"}
    result = operated(written, [record("proof_test", "A", YEAR)], 2 * YEAR)
    # (1 − x)(1 − cx) = (1 − x) + c(1 − x) − c(1 − x²), with x = e^−λt and c = e^−λW
    c = math.exp(-RATE * YEAR)
    assert result["pfd_avg"] == close(((1 + c) * down_hours(0, YEAR) - c * down_hours(0, YEAR, 2 * RATE)) / YEAR)
    assert [test["tag"] for test in result["tests"] if test["last_done"]] == ["A", "A"]


def test_records_that_follow_the_plan_give_the_design_figures():
    supply = {"tag": "PSU", "lambda_du": 2e-7, "lambda_dd": 1e-6}
    channels = [{"voting": "series", "members": [{"lambda_du": RATE}, last]} for last in ({"same_as": "PSU"}, supply)]
    written = document(
        {"voting": "1oo2", "beta": 0.05, "members": channels},
        PAIR | {"partial_test": {"interval": "6 months", "coverage": 0.5}},
        mttr=8,
        proof_test={"interval": "1 y", "coverage": 0.9, "duration": 4, "detection_probability": 0.9},
    )
    records = [record("proof_test", "SIF", YEAR * n) for n in (1, 2)]
    records += [record("partial_test", tag, YEAR / 2 * n) for n in range(1, 6) for tag in "AB"]
    result = operated(written, records, 3 * YEAR)
    two, three = (verify(written | {"mission_time": f"{years} y"}) for years in (2, 3))
    for figure in ("pfd_avg", "pfh"):
        assert result[figure] == close(3 * three[figure] - 2 * two[figure])
    assert (result["bypass_hours"], result["disabled_hours"]) == (8, 4)  # the shared supply takes both channels


def test_a_recorded_end_replaces_the_planned_duration():
    written = document(proof_test={"interval": "1 y", "duration": 4})
    assert operated(written, [record("proof_test", "XV", 5000, 5030)], YEAR)["bypass_hours"] == 30


def test_a_test_recorded_twice_is_one_trial():
    written, once = (
        document(proof_test={"interval": "1 y", "detection_probability": 0.5}),
        record("proof_test", "XV", 99),
    )
    twice = operated(written, [once, record("proof_test", "SIF", 101)], YEAR)
    assert twice["pfd_avg"] == close(operated(written, [once], YEAR)["pfd_avg"])


def test_a_partial_test_beside_a_proof_test_is_no_second_trial():
    tests = {"proof_test": {"interval": "1 y", "detection_probability": 0.5}}
    written = document(**tests, partial_test={"interval": "6 months", "coverage": 0.9})
    proof = record("proof_test", "XV", 99)
    both = operated(written, [proof, record("partial_test", "XV", 99.02)], YEAR)
    assert both["pfd_avg"] == close(operated(written, [proof], YEAR)["pfd_avg"])


def test_a_test_that_overran_withholds_a_pass_outside_low_demand():
    written = document(VALVE | {"lambda_du": 1e-8}, mode="continuous", trip_on_detected_failure=True)
    written["proof_test"]["duration"] = 4
    ends = {104: "pass", 3000: "incomplete"}
    assert {
        end: operated(written, [record("proof_test", "XV", 100, end)], YEAR)["verdict"]["status"] for end in ends
    } == ends


def test_demands_of_one_day_or_of_the_last_year_are_not_averaged_away():
    written = document(VALVE | {"lambda_du": 1e-8}, proof_test={"interval": "10 y"})
    demands = [record("demand", "SIF", 9 * YEAR, id=name) for name in "abc"]
    result = operated(written, demands, 9.5 * YEAR)
    assert (result["demands"], result["verdict"]["status"]) == (3, "fail")


def test_partial_tests_reveal_their_share_and_fall_due():
    written = document(partial_test={"interval": "2000 h", "coverage": 0.6})
    result = operated(written, [record("partial_test", "XV", 3000)], 6000)
    later = 3000 - math.exp(-0.4 * RATE * 3000) * (3000 - down_hours(0, 3000))
    assert result["pfd_avg"] == close((down_hours(0, 3000) + later) / 6000)
    due = [(test["type"], test["due_on"], test["overdue"]) for test in result["tests"]]
    assert due == [("partial_test", day(5000), True), ("proof_test", day(YEAR), False)]


def test_staggered_channels_first_fall_due_as_planned():
    tests = operated(document(PAIR | {"testing": "staggered"}), [], 100)["tests"]
    assert [(test["tag"], test["due_on"]) for test in tests] == [("B", day(YEAR / 2)), ("A", day(YEAR))]


def test_only_a_real_test_earns_credit():
    records = [
        record("proof_test", "XV", -10),
        record("proof_test", "XV", YEAR + 10),
        record("proof_test", "another", 4000),
        record("proof_test", "XV", 4000, deleted=True),
        record("demand", "SIF", 4000),
        record("failure", "XV", 4000, 4500, detection="proof_test"),
    ]
    result = operated(document(), records, YEAR)
    assert result["pfd_avg"] == close(down_hours(0, YEAR) / YEAR)
    assert result["tests"][0]["last_done"] is None
    assert warned(result, "left out: proof_test XV -10 and proof_test XV 8770")
    assert warned(result, "repair took longer")


def test_more_than_one_demand_a_year_is_not_low_demand():
    one = [record("demand", "SIF", 100), record("demand", "XV", 100.1)]
    assert operated(document(), one, 300)["verdict"]["status"] == "pass"
    result = operated(document(), [*one, record("demand", "SIF", 200)], 300)
    assert (result["demands"], result["verdict"]["status"]) == (2, "fail")


@pytest.mark.parametrize("now", [0, -5000])
def test_before_service_the_design_stands(now):
    written = document(target={"sil": 3})
    result = operated(written, [], now)
    assert (result["window"], result["verdict"]["status"]) == (0, "fail")
    assert result["pfd_avg"] == close(down_hours(0, YEAR) / YEAR)
    assert not result["tests"][0]["overdue"]


def test_high_demand_is_judged_on_pfh_and_never_passes_while_switched_off():
    written = document(VALVE | {"lambda_du": 5e-7}, mode="high_demand", trip_on_detected_failure=True)
    result = operated(written, [], YEAR)
    assert result["pfh"] == close(-math.expm1(-5e-7 * YEAR) / YEAR)
    assert (result["verdict"]["status"], result["expires_on"]) == ("pass", None)
    assert operated(written, [record("bypass", "XV", 4000)], YEAR)["verdict"]["status"] == "incomplete"


def test_fixed_figures_without_any_test_plan():
    written = document({"tag": "PLC", "pfd": 1e-3, "sff": 0.99, **QUALIFIED})
    del written["proof_test"]
    result = operated(written, [record("bypass", "PLC", 9000, 9010)], 2 * YEAR)
    assert result["pfd_avg"] == close((10 + 1e-3 * (YEAR - 10)) / YEAR)
    assert (result["pfh"], result["tests"], result["expires_on"]) == (None, [], None)


def test_wear_out_is_bounded_from_above():
    sif = load_sif(document(VALVE | {"weibull": {"shape": 2, "scale": "20 y"}}))
    result = as_operated(sif, [], time(YEAR))
    hazard = 2 * (2 * YEAR) / (20 * YEAR) ** 2
    assert result["pfd_avg"] == close(down_hours(0, YEAR, RATE + hazard) / YEAR)
    assert warned(result, "upper bounds")


def test_no_target_never_expires():
    result = operated(document(target={}), [], 5 * YEAR)
    assert (result["verdict"]["status"], result["expires_on"]) == ("no_target", None)


def test_the_commissioning_date_is_needed():
    with pytest.raises(InvalidInput, match="/commissioned"):
        operated({key: value for key, value in document().items() if key != "commissioned"}, [], 0)
