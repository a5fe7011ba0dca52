import pytest

from sifproof import InvalidInput, verify
from sifproof.plant import Context
from sifproof.plant.outlook import Deferral, moments_of, plan_kept
from sifproof.plant.protection import protection
from sifproof.verification import check
from tests.plant.histories import (
    PAIR,
    YEAR,
    day,
    document,
    failure,
    operated,
    record,
    time,
)


def ahead(deferrals, now, until, records=()):
    context = plan_kept(check(document()), records, Context(), deferrals, time(now), time(until))
    return operated(document(), records, until, context)


def test_tests_that_are_not_overdue_are_taken_as_done_on_time():
    result = ahead([], 100, 3.5 * YEAR)
    assert result["at_achieved_intervals"]["pfd_avg"] == pytest.approx(verify(document())["pfd_avg"])
    assert result["tests"][0]["last_done"] == day(3 * YEAR)


def test_an_overdue_test_is_not():
    assert ahead([], YEAR + 48, 3 * YEAR)["tests"][0]["last_done"] is None


@pytest.mark.parametrize(("years", "expected"), [(1.5, "pass"), (2.5, "fail")])
@pytest.mark.parametrize("tag", ["XV", "SIF"])
def test_a_deferred_test_stretches_its_interval(tag, years, expected):
    result = ahead([Deferral(tag, time(years * YEAR))], 100, years * YEAR + 1)
    stretched = verify(document(proof_test={"interval": years * YEAR}))
    assert result["at_achieved_intervals"]["pfd_avg"] == pytest.approx(stretched["pfd_avg"])
    assert (result["verdict"]["status"], result["tests"][0]["last_done"]) == (expected, day(years * YEAR))


def test_a_test_that_is_only_assumed_ends_no_failure():
    assert "disabled" in ahead([], 100, 2 * YEAR, [failure("XV", 50)])["verdict"]["reasons"][0]


@pytest.mark.parametrize(
    ("planned", "stored"),
    [
        ([record("bypass", "A", 10, 20)], [record("bypass", "B", -5, 12)]),
        ([record("bypass", "A", 10, 20)], [record("bypass", "B", 14, 16)]),
        ([record("bypass", "A", 10)], [record("bypass", "B", -5, 12)]),
        ([record("bypass", "SIF", 10, 20), record("out_of_service", "SIF", 15, 30)], []),
    ],
)
def test_a_moment_falls_where_the_plan_disables_the_function(planned, stored):
    sif, moments = check(document(PAIR)), moments_of(planned, [], time(0), stored)
    assert "disabled" in {protection(sif, [*planned, *stored], moment)["state"] for moment in moments}


def test_too_many_moments_are_refused():
    with pytest.raises(InvalidInput, match="Ask for fewer"):
        moments_of([record("bypass", "A", at, at + 1) for at in range(20)], [], time(0))
