"""What may be done with a field rate, over random evidence."""

from collections import Counter
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sifproof.plant import Record, rate_policy
from sifproof.plant.field_hours import Placement
from sifproof.plant.field_tally import Equipment, tallies_of

NOW, YEAR = 1.8e9, 8760 * 3600
DEVICE = {
    "lambda_du": "3000 FIT",
    "failure_modes": {"FTC": "dangerous", "SPO": "safe"},
    "field_data": {"policy": "apply", "observed_since": "1990-01-01"},
}
AGES = st.lists(st.floats(0, 30), min_size=1, max_size=20)
MODES = st.lists(st.sampled_from(["FTC", "SPO", "???"]), max_size=8)
seeded = settings(derandomize=True, deadline=None, database=None)


def judged(ages, modes):
    at, counts = datetime.fromtimestamp(NOW, UTC), Counter()
    failures = [Record(str(index), "failure", "XV-0", at, at, mode) for index, mode in enumerate(modes)]
    for index, age in enumerate(ages):
        placed = [Placement("SIF", f"XV-{index}", ("valve",), NOW, None, True, NOW - age * YEAR)]
        piece = Equipment(placed, None, frozenset(["valve"]), [] if index else failures)
        counts.update(tallies_of(piece, {"valve": DEVICE}, NOW)["valve"].counts)
    rate = rate_policy.estimate(DEVICE, counts, None, NOW)
    return rate, rate_policy.action(rate)


@seeded
@given(AGES, MODES)
def test_one_more_dangerous_failure_never_lowers_the_estimate(ages, modes):
    (before, _), (after, _) = judged(ages, modes), judged(ages, [*modes, "FTC"])
    assert after["failures"] == modes.count("FTC") + 1
    assert after["estimate"] >= (before["estimate"] or 0)


@seeded
@given(AGES, MODES)
def test_a_lower_rate_is_never_applied_and_never_accepted_beside_an_unclassified_failure(ages, modes):
    rate, action = judged(ages, modes)
    if (rate["estimate"] or 1) < 3e-6:
        assert action != "apply"
        assert "???" not in modes or rate_policy.objection_to(rate)


GOOD = Counter(seconds=500 * YEAR)


@pytest.mark.parametrize(
    ("device", "counts", "gaps", "words"),
    [
        (DEVICE | {"field_data": {}}, {}, [], "observed_since"),
        (DEVICE, {"unclassified": 1}, [], "unclassified"),
        (DEVICE, {"unplaced": 1}, [], "whole SIF"),
        (DEVICE, {"endless": 1}, [], "no recorded end"),
        (DEVICE, {"future": 1}, [], "future"),
        (DEVICE, {}, rate_policy.gaps_in_records(["10-XV-1"], []), "10-XV-1"),
        (DEVICE, {}, rate_policy.gaps_in_records([], ["work-orders"]), "work-orders"),
    ],
)
def test_a_better_rate_is_barred_while_failures_may_be_missing(device, counts, gaps, words):
    rate = rate_policy.estimate(device, GOOD + Counter(counts), None, NOW, lambda: gaps)
    assert (rate["comparison"], rate_policy.action(rate)) == ("same", None)
    assert words in rate_policy.objection_to(rate)
    worse = rate_policy.estimate(device, GOOD + Counter(counts, failures=40), None, NOW, lambda: gaps)
    assert worse["comparison"] == "worse"


def test_a_better_rate_is_accepted_only_within_one_percent_of_what_was_seen():
    rate = rate_policy.estimate(DEVICE, GOOD, None, NOW)
    assert rate_policy.action(rate) == "propose"
    refused = [bool(rate_policy.objection_to(rate, rate["estimate"] * by)) for by in (0.98, 0.995, 1.005, 1.02)]
    assert refused == [True, False, False, True]
