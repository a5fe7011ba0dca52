"""Protection, against the document's structure evaluated here, hour by hour."""

import random
from dataclasses import replace

import pytest

from sifproof.plant import Context
from sifproof.plant.history import history_of
from sifproof.plant.protection import equipment_state, overruns, protection, unrecorded
from sifproof.plant.tags import TagMatch
from sifproof.verification import check
from tests.plant.histories import (
    PAIR,
    VALVE,
    document,
    failure,
    hours_of,
    random_outage,
    random_subsystems,
    record,
    seeds,
    time,
)


def assessed(written, records, now, context=None):
    return protection(check(written), records, time(now), context)


def works(node, down):
    if "members" not in node:
        return node.get("same_as", node.get("tag")) not in down
    needed = len(node["members"]) if node["voting"] == "series" else int(node["voting"][0])
    return sum(works(member, down) for member in node["members"]) >= needed


def brute_force(subsystems, records, now):
    active = [one for one in records if one.at <= time(now) and (one.until is None or time(now) < one.until)]
    maybe = {one.tag for one in active}
    sure = {one.tag for one in active if one.type == "bypass" or one.classification}
    fits = {
        "out_of_service": "SIF" in maybe,
        "disabled": not all(works(node, sure) for node in subsystems),
        "unknown": not all(works(node, maybe) for node in subsystems),
        "degraded": maybe,
        "available": True,
    }
    return next(state for state, holds in fits.items() if holds)


@pytest.mark.parametrize("seed", seeds(40, 400))
def test_state_since_and_valid_until_equal_a_brute_force_evaluation(seed):
    draw = random.Random(seed)
    subsystems, tags = random_subsystems(draw)
    records = [random_outage(draw, tags, 1, 80) for _ in range(draw.randrange(2, 8))]
    records += [record("failure", draw.choice(tags), at, at + 15) for at in draw.sample(range(1, 80), 2)]
    records += [record("out_of_service", "SIF", 60, 66)]
    sif, expected = check(document(*subsystems, mttr=8)), [brute_force(subsystems, records, at) for at in range(100)]
    for now in draw.sample(range(100), 15):
        found = protection(sif, records, time(now))
        until = int(hours_of(found["valid_until"])) if found["valid_until"] else 100
        assert set(expected[now:until]) == {found["state"]}
        changed = max((at + 1 for at in range(now) if expected[at] != expected[now]), default=None)
        assert (found["since"] and hours_of(found["since"])) == changed


def test_it_needs_no_commissioning_date_and_names_its_records():
    written = {key: value for key, value in document(PAIR).items() if key != "commissioned"}
    found = assessed(written, [record("bypass", "A", 5, id="B-1"), failure("B", 7, id="N-1")], 9)
    assert (found["state"], found["records"], hours_of(found["since"])) == ("disabled", ["B-1", "N-1"], 7)
    assert [equipment_state(tag, [found]) for tag in "AB"] == [("bypassed", ["B-1"]), ("failed", ["N-1"])]


@pytest.mark.parametrize(
    ("later", "state"),
    [
        ([], "disabled"),
        ([record("proof_test", "XV", 100)], "disabled"),
        ([record("proof_test", "XV", 107)], "disabled"),
        ([record("partial_test", "XV", 150)], "disabled"),
        ([record("proof_test", "XV", 300)], "disabled"),
        ([record("replacement", "XV", 99)], "disabled"),
        ([record("proof_test", "XV", 108)], "available"),
        ([record("replacement", "XV", 101)], "available"),
    ],
)
def test_what_ends_an_open_failure(later, state):
    assert assessed(document(mttr=8), [failure("XV", 100), *later], 200)["state"] == state


@pytest.mark.parametrize(
    ("found", "tests", "state"),
    [
        (failure("XV", 100, detection="proof_test"), [110], "unknown"),
        (failure("XV", 96), [110], "unknown"),  # a date alone
        (failure("XV", 96, detection="proof_test"), [95, 110], "available"),
        (failure("XV", 96), [110, 130], "available"),
        (failure("XV", 96), [120], "available"),
        (failure("XV", 96, 109), [110], "available"),
    ],
)
def test_the_test_that_found_a_failure_does_not_repair_it(found, tests, state):
    records = [found, *(record("proof_test", "XV", at) for at in tests)]
    assert assessed(document(mttr=8), records, 200)["state"] == state


def test_a_failure_from_the_future_or_without_a_known_end():
    assert assessed(document(), [failure("XV", 100)], 99)["state"] == "available"
    assert assessed(document(), [replace(failure("XV", 100), end_unknown=True)], 200)["state"] == "unknown"


@pytest.mark.parametrize(("tag", "state"), [("A", "available"), ("B", "degraded")])
def test_each_element_has_its_own_trip(tag, state):
    members = [VALVE | {"tag": "A"}, VALVE | {"tag": "B", "trip_on_detected_failure": False}]
    written = document({"voting": "1oo2", "beta": 0, "members": members}, trip_on_detected_failure=True)
    assert assessed(written, [failure(tag, 1, None, "dangerous_detected")], 2)["state"] == state


def test_any_detected_failure_switches_a_1oo2d_channel_out():
    records = [failure("A", 1, None, "safe", detection="diagnostics")]
    states = [assessed(document(PAIR | {"voting": vote}), records, 2)["state"] for vote in ("1oo2", "1oo2D")]
    assert states == ["available", "degraded"]


@pytest.mark.parametrize(
    ("context", "state"),
    [
        (Context(former={"OLD": ("0", None)}), "disabled"),
        (Context(matches={"OLD": TagMatch(resembles=("XV",))}), "unknown"),
        (Context(matches={"OLD": TagMatch("XV")}), "available"),
    ],
    ids=["former", "resembling", "alias"],
)
def test_only_an_alias_passes_good_news_on(context, state):
    assert assessed(document(), [failure("OLD", 1), record("replacement", "OLD", 2)], 3, context)["state"] == state


@pytest.mark.parametrize("silent", [{}, {"sap": time(90), "maximo": time(40)}])
def test_without_records_the_structure_does_not_matter(silent):
    context = Context(failing_sources=silent, warnings=["XV-1 has a conflict."])
    subsystems, _ = random_subsystems(random.Random(3))
    written = document(*subsystems, mttr=8)
    assert unrecorded(context) == assessed(written, [], 100, context)
    assert unrecorded(context)["state"] == ("unknown" if silent else "available")


def test_a_silent_source_makes_it_unknown_unless_it_is_disabled():
    context = Context(failing_sources={"work-orders": time(1)})
    states = [assessed(document(), records, 3, context)["state"] for records in ([], [failure("XV", 2)])]
    assert states == ["unknown", "disabled"]


@pytest.mark.parametrize(("limits", "hours"), [({"mttr": 8}, 8), ({"mttr": 8, "max_bypass_time": "1 d"}, 24)])
def test_a_bypass_overruns_at_the_moment_foreseen(limits, hours):
    written, records = document(PAIR, **limits), [record("bypass", "A", 0, 50, id="B-1")]
    before, after = assessed(written, records, 1), assessed(written, records, hours)
    assert (hours_of(before["valid_until"]), before["down"][0]["overrun"]) == (hours, False)
    assert after["down"][0]["overrun"]
    over = history_of(check(written), records, time(60), Context())
    assert (list(overruns(over, since=1)), list(overruns(over, since=55))) == (["B-1"], [])


def test_a_former_tag_that_serves_elsewhere_counts_until_it_left():
    context = Context(former={"OLD": ("0", time(50))})
    for records, state in [
        ([failure("OLD", 1)], "disabled"),
        ([replace(failure("OLD", 1), end_unknown=True)], "unknown"),
    ]:
        assert [assessed(document(), records, now, context)["state"] for now in (49, 50)] == [state, "available"]
    assert assessed(document(), [record("bypass", "OLD", 60)], 70, context)["state"] == "available"
