"""What may be done with a field rate, over random evidence."""

from datetime import UTC, datetime

from hypothesis import given, settings
from hypothesis import strategies as st

from sifproof.plant import Record, rate_policy
from sifproof.plant.rate_policy import FieldEvidence

NOW, YEAR = 1.8e9, 8760 * 3600
DEVICE = {
    "lambda_du": "3000 FIT",
    "failure_modes": {"FTC": "dangerous", "SPO": "safe"},
    "field_data": {"policy": "apply"},
}
AGES = st.lists(st.floats(0, 30), min_size=1, max_size=20)
MODES = st.lists(st.sampled_from(["FTC", "SPO", "???"]), max_size=8)
seeded = settings(derandomize=True, deadline=None, database=None)


def judged(ages, modes):
    periods = {f"XV-{index}": (NOW - age * YEAR, NOW) for index, age in enumerate(ages)}
    at = datetime.fromtimestamp(NOW, UTC)
    failures = [Record(str(index), "failure", "XV-0", at, failure_mode=mode) for index, mode in enumerate(modes)]
    evidence = FieldEvidence(periods, failures, [], None)
    rate = rate_policy.estimate("valve", DEVICE, evidence, NOW)
    return rate, rate_policy.action(DEVICE, evidence, rate)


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
