"""The as-operated verdict is never kinder than the design's."""

import pytest

from sifproof import verify
from sifproof.engines.catalog import ENGINES
from tests.plant.histories import (
    PAIR,
    QUALIFIED,
    VALVE,
    YEAR,
    close,
    document,
    down_hours,
    operated,
    record,
    status,
)

CERTIFICATES = {"voting": "1oo2", "beta": 0, "tags": ["A", "B"], "each": {"pfd": 0.03, "sff": 0.99, **QUALIFIED}}
STAGGERED = PAIR | {"testing": "staggered", "each": {"lambda_du": 3e-6, **QUALIFIED}}
DIAGNOSED = VALVE | {"lambda_du": 1e-8, "lambda_dd": 5e-6, "hft": 0, "diagnostic_interval": "1 h"}
HIGH_DEMAND = {"mode": "high_demand", "trip_on_detected_failure": True, "mttr": 8}
WITHHELD = {
    # 0.03² meets SIL 3, and 4/3 of it does not.
    "rising certificates": (document(CERTIFICATES, target={"sil": 3}), "fail"),
    # The formula takes no credit for staggering: (λT)²/3 is 2.3e-4, and the exact figure about 5/8 of that.
    "a formula": (document(STAGGERED, engine="rbd", target={"pfd_avg": 2e-4}), "fail"),
    "wear-out": (document(VALVE | {"weibull": {"shape": 4, "scale": "12 y"}}, engine="simulation"), "fail"),
    "diagnostics without a deadline": (document(DIAGNOSED, **HIGH_DEMAND), "incomplete"),
    "useful life": (document(VALVE | {"useful_life": "5 y"}), "incomplete"),
    "response time": (document(VALVE | {"response_time": "9 s"}, process_safety_time="5 s"), "fail"),
    "spurious trips": (document(VALVE | {"lambda_su": 1e-4}, target={"sil": 2, "mttf_spurious": "5 y"}), "fail"),
    "detected failures that do not trip": (
        document(VALVE | {"lambda_dd": 1e-4, "trip_on_detected_failure": False}, mttr=72, pfd_credit_for_trips=True),
        "fail",
    ),
}


@pytest.mark.parametrize(("written", "expected"), WITHHELD.values(), ids=WITHHELD)
def test_what_withholds_the_designs_pass_withholds_this_one(written, expected):
    design, result = verify(written), operated(written, [], 1000)
    assert design["verdict"]["status"] == result["verdict"]["status"] == status(written, [], -1) == expected


@pytest.mark.parametrize("engine", ENGINES, ids=lambda engine: engine.name)
def test_the_figure_is_never_below_the_designs_by_any_engine(engine):
    written = document(PAIR | {"beta": 0.05}, mttr=8, engine=engine.engine, variant=engine.variant)
    written |= {"demand_rate": 1e-5} if engine.variant == "demand" else {}
    on_time, late = (operated(written, [], now)["at_achieved_intervals"]["pfd_avg"] for now in (100, 2 * YEAR))
    assert verify(written)["pfd_avg"] * (1 - 1e-9) <= on_time < late / 1.9


def test_credit_for_trips_holds_as_operated():
    tripping = VALVE | {"lambda_dd": 1e-4, "trip_on_detected_failure": True}
    result = operated(document(tripping, mttr=0.5, pfd_credit_for_trips=True), [], YEAR)
    assert result["pfd_avg"] == close(down_hours(0, YEAR) / YEAR)


def test_recorded_demands_can_cost_diagnostics_their_credit_and_never_earn_it():
    demands = [record("demand", "SIF", 10 * n) for n in range(100)]  # 87 a year are a hundredth of the diagnostics
    stated = document(DIAGNOSED, **HIGH_DEMAND, demand_rate=1e-3)
    assert (status(stated, demands[:80], 2000), status(stated, demands, 2000)) == ("pass", "fail")
    assert status(document(DIAGNOSED, **HIGH_DEMAND), demands[:2], 2000) == "incomplete"


def test_late_channels_earn_nothing_for_drifting_apart():
    written = document(PAIR, mission_time="20 y")
    result = operated(written, [record("proof_test", "A", 2 * YEAR), record("proof_test", "B", 2.3 * YEAR)], 2.4 * YEAR)
    in_step = verify(written | {"proof_test": {"interval": "2 y"}})
    assert result["at_achieved_intervals"]["pfd_avg"] >= in_step["pfd_avg"] * (1 - 1e-9)
