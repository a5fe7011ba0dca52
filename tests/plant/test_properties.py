"""What must hold for any structure and any history."""

import random

import pytest

from sifproof import verify
from sifproof.plant import as_operated
from sifproof.plant.protection import protection
from sifproof.verification import check
from tests.plant.histories import (
    PAIR,
    QUALIFIED,
    VALVE,
    YEAR,
    document,
    failure,
    hours_of,
    operated,
    random_outage,
    random_subsystems,
    random_tests,
    record,
    seeds,
    status,
    time,
)

STATUS = ["fail", "incomplete", "pass"]
PROTECTION = ["disabled", "unknown", "degraded", "available"]


def drawn(seed):
    """The target lies a little above the design's figure, so that the history decides."""
    draw = random.Random(seed)
    subsystems, tags = random_subsystems(draw)
    written = document(*subsystems, mttr=8, proof_test={"interval": "1 y", "coverage": draw.choice([1, 0.95])})
    written["target"] = {"pfd_avg": verify(written)["pfd_avg"] * draw.uniform(1.05, 3)}
    return draw, written, tags, draw.randrange(2 * YEAR, 6 * YEAR)


def standing(sif, records, now):
    verdict = as_operated(sif, records, time(now), look_ahead=0)["verdict"]
    state = protection(sif, records, time(now))["state"]
    return STATUS.index(verdict["status"]), PROTECTION.index(state), verdict["margin"]


@pytest.mark.parametrize("seed", seeds(8, 100))
def test_bad_news_never_helps(seed):
    draw, written, tags, now = drawn(seed)
    sif, tests = check(written), random_tests(draw, tags, now)
    records = tests + [random_outage(draw, tags, 0, now) for _ in range(draw.randrange(3))]
    before = standing(sif, records, now)
    more = standing(sif, [*records, random_outage(draw, tags, now - draw.choice([20, YEAR]), now)], now)
    assert all(after <= earlier * (1 + 1e-9) for after, earlier in zip(more, before, strict=True))
    for test in draw.sample(tests, min(len(tests), 2)):
        fewer = standing(sif, [one for one in records if one != test], now)
        # Not the margin: intervals that differ drift apart, which can lower a figure by a fraction of a percent.
        assert fewer[0] <= before[0]
        assert fewer[1] <= before[1]


@pytest.mark.parametrize("seed", seeds(5, 50))
def test_a_negligible_element_with_a_long_interval_does_not_move_the_figure(seed):
    draw, written, tags, now = drawn(seed)
    records = [*random_tests(draw, tags, now), random_outage(draw, tags, now - YEAR, now)]
    harmless = {"tag": "L", "lambda_du": 1e-18, "proof_test": {"interval": "10 y"}, **QUALIFIED}
    both = written, written | {"subsystems": [*written["subsystems"], harmless]}
    without, beside = (operated(one, records, now)["at_achieved_intervals"]["pfd_avg"] for one in both)
    assert beside == pytest.approx(without, rel=1e-7)


@pytest.mark.parametrize("seed", seeds(5, 50))
def test_a_plant_that_keeps_its_plan_gets_its_design_figure(seed):
    draw, written, tags, now = drawn(seed)
    written["proof_test"]["duration"] = draw.choice([0, 4])
    written |= {"overhaul": {"interval": "2 y"}, "partial_test": {"interval": "3 months", "coverage": 0.5}}
    records = [record("proof_test", "SIF", at) for at in range(YEAR, now + 1, YEAR)]
    records += [record("partial_test", "SIF", at) for at in range(YEAR // 4, now + 1, YEAR // 4)]
    records += [record("replacement", tag, at) for at in range(2 * YEAR, now + 1, 2 * YEAR) for tag in tags]
    records += [failure(draw.choice(tags), at, at + draw.randint(1, 8)) for at in draw.sample(range(now - 8), 6)]
    stop = now - draw.randrange(800, YEAR)
    records += [record("out_of_service", "SIF", stop, stop + 700), record("bypass", "SIF", stop + 5, stop + 690)]
    figure = operated(written, records, now)["at_achieved_intervals"]["pfd_avg"]
    assert figure == pytest.approx(verify(written)["pfd_avg"], rel=1e-7)


@pytest.mark.parametrize("seed", seeds(3, 40))
def test_valid_until_never_covers_a_change_of_status(seed):
    draw, written, tags, now = drawn(seed)
    if seed % 3 == 2:
        written |= {"mode": "high_demand", "target": {"sil": 1}, "trip_on_detected_failure": True}
    records = [record("proof_test", "SIF", at) for at in range(YEAR, now, YEAR)]
    records += [random_outage(draw, tags, start, start + 60) for start in (now, now - YEAR - 20)]
    records += [record("failure", draw.choice(tags), now + 9, now + 30)]
    records += [record("demand", "SIF", at) for at in (now - YEAR + 40, now - 50)]
    sif, clock = check(written), time(now)
    for _ in range(6):
        result = as_operated(sif, records, clock, look_ahead=500)
        first, last = hours_of(result["as_of"]), hours_of(result["valid_until"])
        assert last > first
        for hours in (draw.uniform(first, last), last - 1e-4):
            assert status(written, records, hours) == result["verdict"]["status"]
        clock = time(last)


def test_a_pass_is_valid_up_to_the_second_at_which_it_runs_out():
    records = [record("bypass", "A", YEAR - 500)]
    written = document(PAIR, target={"pfd_avg": 5.13e-4})
    result = operated(written, records, YEAR)
    end = hours_of(result["valid_until"])
    assert (result["verdict"]["status"], YEAR < end < YEAR + 24) == ("pass", True)
    assert [status(written, records, end + seconds / 3600) for seconds in (0, 1)] == ["pass", "fail"]


def test_demands_stop_failing_a_young_sif_at_the_moment_foreseen():
    written = document(VALVE | {"lambda_du": 1e-8}, proof_test={"interval": "5 y"})
    demands = [record("demand", "SIF", at) for at in (100, 200)]
    result = operated(written, demands, 2 * YEAR - 5)
    assert (result["verdict"]["status"], hours_of(result["valid_until"])) == ("fail", 2 * YEAR)
    assert status(written, demands, 2 * YEAR) == "pass"
