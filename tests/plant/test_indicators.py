from datetime import date

from sifproof.plant import Context
from sifproof.plant.history import history_of
from sifproof.plant.indicators import facts_of, monthly
from sifproof.plant.timeline import Timeline
from sifproof.verification import check
from tests.plant.histories import (
    document,
    failure,
    record,
    time,
)

FEBRUARY, MARCH = 31 * 24, 60 * 24


def months(documents, records, now):
    histories = (history_of(check(written), records, time(now), Context()) for written in documents)
    facts = [fact for history in histories for fact in facts_of(Timeline(history))]
    rows = monthly(facts, date(2020, 1, 1), date(2020, 3, 1), time(now).timestamp())
    return {key: [row[key] for row in rows] for key in rows[0]}


def test_hours_disabled_are_cut_at_months_shutdowns_and_the_present():
    records = [record("bypass", "XV", FEBRUARY - 10, FEBRUARY + 30), failure("XV", MARCH + 1)]
    records += [record("out_of_service", "SIF", FEBRUARY + 20, FEBRUARY + 99)]
    assert months([document()], records, MARCH + 6)["hours_disabled"] == [10, 20, 5]


def test_a_late_test_counts_in_the_month_in_which_it_fell_due():
    # Due on days 20, 40, 65 and 85. The second comes five days late, and the third never.
    records = [record("proof_test", "XV", 20 * 24 + 23), record("proof_test", "XV", 45 * 24)]
    found = months([document(proof_test={"interval": "20 d"})], records, 70 * 24)
    assert (found["tests_due"], found["tests_on_time"]) == ([1, 1, 1], [1, 0, 0])


def test_what_two_sifs_share_counts_once():
    records = [record("proof_test", "XV", 5), record("demand", "XV", 9), failure("XV", 20, 22)]
    records += [failure("XV", FEBRUARY, None, "safe"), failure("XV", MARCH + 9)]
    found = months([document(), document(tag="other")], records, MARCH)
    assert (found["tests_due"], found["demands"], found["hours_disabled"]) == ([1, 0, 0], [1, 0, 0], [4, 0, 0])
    assert (found["failures_found"], found["dangerous_failures"]) == ([1, 1, 0], [1, 0, 0])
