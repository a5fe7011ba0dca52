import itertools
import json
import math
import random

import pytest

from sifproof import verify
from tests.studies.cases import YEAR, element, faults, sif, study


def passes(document):
    return verify(document)["verdict"]["status"] == "pass"


def with_intervals(document, intervals):
    changed = json.loads(json.dumps(document))
    for subsystem, interval in zip(changed["subsystems"], intervals, strict=False):
        subsystem.setdefault("proof_test", {})["interval"] = f"{interval} h"
    return changed


def test_the_longest_interval_of_one_valve():
    def pfd_avg(interval):
        whole, rest = divmod(10 * YEAR, interval)
        down = [time + math.expm1(-1e-6 * time) / 1e-6 for time in (interval, rest)]
        return (whole * down[0] + down[1]) / (10 * YEAR)

    result = study("longest_interval", sif=sif())
    assert result["interval"] == max(hours for hours in range(1, 10 * YEAR) if pfd_avg(hours) < 0.01)
    assert result["figures"]["pfd_avg"] == pytest.approx(pfd_avg(result["interval"]), rel=1e-9)
    assert passes(result["sif"])


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 20))])
def test_the_longest_interval_equals_brute_force_where_tests_bypass(seed):
    """The targets lie so near the best that can be had that the intervals which keep them are islands."""
    draw = random.Random(seed)
    valve = element("Valve", draw.uniform(1e-6, 6e-6), proof_test={"duration": draw.choice([4, 8, 12])})
    pair = {
        "voting": "1oo2",
        "beta": 0.1,
        "testing": draw.choice(["staggered", "together"]),
        "each": element("PT", 5e-6),
    }
    document = sif(
        valve, pair, mission_time="400 d", partial_test={"interval": "50 d", "coverage": draw.choice([0, 0.3])}
    )
    figures = {days: verify(with_intervals(document, [24 * days] * 2))["pfd_avg"] for days in range(20, 401)}
    for allowed in sorted(figures.values())[1:200:40]:
        result = study("longest_interval", sif=document | {"target": {"pfd_avg": allowed}})
        assert result["interval"] // 24 == max(days for days, pfd in figures.items() if pfd <= allowed * (1 + 1e-9))


def test_an_approximation_must_pass_too():
    # λ·TI/2 < 0.01
    result = study("longest_interval", sif=sif(variant="simplified"))
    assert (result["interval"], result["figures"]["variant"]) == (19_999, "exact")


def test_one_subsystem_from_allowed_intervals():
    document = sif(element("Sensor", 5e-7), element("Valve", proof_test={"interval": "6 months", "first_at": "1 w"}))
    result = study("longest_interval", sif=document, subsystem="Valve", intervals=["2 y", "3 d", "1 y", "5 y"])
    assert (result["interval"], result["limited_by"]) == (YEAR, "target")
    assert [part.get("proof_test") for part in result["sif"]["subsystems"]] == [None, {"interval": YEAR}]


def test_the_mission_bounds_the_interval():
    result = study("longest_interval", sif=sif(target={"sil": 1}))
    assert (result["interval"], result["limited_by"]) == (10 * YEAR, "mission_time")


def test_no_interval_makes_up_for_a_fixed_figure():
    document = sif(element("Valve"), {"name": "PLC", "pfd": 0.02}, mission_time="1 y")
    result = study("longest_interval", sif=document)
    assert result["interval"] is result["figures"] is None
    assert "no proof-test interval" in faults("longest_interval", sif=document, subsystem="PLC")["/subsystem"]


def test_a_verdict_that_no_interval_mends_is_said():
    result = study("longest_interval", sif=sif(element("Valve", systematic_capability=1)), intervals=["1 y"])
    assert "`fail`" in result["warnings"][0]


@pytest.mark.parametrize("seed", range(8))
def test_the_cheapest_intervals_equal_brute_force(seed):
    draw = random.Random(seed)
    bypass = {"proof_test": {"duration": draw.choice([0, 6])}}
    channel = element("PT", draw.uniform(1e-6, 9e-6))
    subsystems = [
        {"name": "A", "voting": "1oo2", "beta": 0.1, "testing": "staggered", "each": channel},
        element("B", draw.uniform(1e-7, 2e-6), tag="B", **bypass),
        element("C", draw.uniform(1e-7, 2e-6), **bypass),
        element("Unplanned", 1e-7),
    ]
    if seed % 2:
        del subsystems[0]["each"]
        subsystems[0]["members"] = [{"voting": "series", "members": [channel, {"same_as": "B"}]}, channel]
    document, allowed = sif(*subsystems, mission_time="4 y"), [730, 4380, YEAR, 2 * YEAR]
    if seed == 6:
        document |= {"mode": "high_demand", "trip_on_detected_failure": True, "target": {"sil": 1, "rrf": 90}}
    costs = [draw.randrange(100, 2000) for _ in range(3)]
    expected = min(
        (sum(cost * YEAR / interval for cost, interval in zip(costs, plan, strict=True)), plan)
        for plan in itertools.product(allowed, repeat=3)
        if passes(with_intervals(document, plan))
    )
    tests = [{"subsystem": name, "cost": cost} for name, cost in zip("ABC", costs, strict=True)]
    result = study("cheapest_intervals", sif=document, intervals=allowed, tests=tests)
    assert tuple(row["interval"] for row in result["plan"]) == expected[1]
    assert result["annual_cost"] == pytest.approx(expected[0])
    assert result["figures"]["verdict"]["status"] == "pass"


def test_the_bound_spares_nearly_all_of_a_large_search():
    parts = [element(f"E{index}", (index + 1) * 1e-7) for index in range(7)]
    tests = [{"subsystem": part["name"], "cost": 100 + 37 * index} for index, part in enumerate(parts)]
    intervals = ["3 months", "6 months", "1 y", "2 y", "5 y"]
    result = study("cheapest_intervals", sif=sif(*parts), intervals=intervals, tests=tests)
    assert passes(result["sif"])
    assert result["runs"] < 5**7 / 100


def test_no_plan():
    result = study("cheapest_intervals", sif=sif(), tests=[{"subsystem": "Valve", "cost": 1, "intervals": ["5 y"]}])
    assert (result["plan"], result["annual_cost"]) == ([], None)


def test_refusals():
    assert faults("longest_interval", sif=sif(target={})).keys() == {"/sif/target"}
    assert "Longer than the mission" in faults("longest_interval", sif=sif(), intervals=["1 y", "11 y"])["/intervals/1"]
    assert "bare" in faults("longest_interval", sif=sif(), intervals=[2])["/intervals/0"]
    tests = [{"subsystem": name, "cost": 1} for name in ("Valv", "Valve", "Valve")]
    found = faults("cheapest_intervals", sif=sif(), tests=tests)
    assert found.keys() == {"/tests/0/subsystem", "/tests/1/intervals", "/tests/2/subsystem"}
