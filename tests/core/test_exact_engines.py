"""The two exact engines against reference values, and against cases worked out here from first principles."""

import json
import math
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from sifproof import pfd_curve, verify
from tests.harness.documents import example, sif

CASES = json.loads((Path(__file__).parents[1] / "data" / "exact.json").read_text())
YEAR = 8760

pytestmark = pytest.mark.parametrize("engine", ["cutset", "markov"])


def one_year(*subsystems, **more):
    return sif(*subsystems, mission_time="1 y", **more)


def mean(function, *instants):
    parts = (quad(function, a, b, epsabs=0, epsrel=1e-10, limit=200)[0] for a, b in pairwise(instants))
    return sum(parts) / instants[-1]


def hidden(rate, t):
    return -math.expm1(-rate * t)


def detected(rate, t, mttr=8):
    return rate / (rate + 1 / mttr) * -math.expm1(-(rate + 1 / mttr) * t)


def enumerated(fails, down):
    """P(fails), over every state of independent events."""
    states = (dict(zip(down, state, strict=True)) for state in product((False, True), repeat=len(down)))
    return sum(math.prod(down[k] if v else 1 - down[k] for k, v in s.items()) for s in states if fails(**s))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reference_values(engine, case):
    result = verify(case["document"] | {"engine": engine})
    assert {key: result[key] for key in case["expect"]} == pytest.approx(case["expect"], rel=case["tolerance"], abs=0)


@pytest.mark.parametrize("exposure", [1e-15, 1e-3, 1, 300])
def test_one_element_from_tiny_to_always_failed(engine, exposure):
    result = verify(one_year({"lambda_du": exposure / YEAR}, engine=engine))
    expected = exposure / 2 if exposure < 1e-9 else 1 + math.expm1(-exposure) / exposure
    assert result["pfd_avg"] == pytest.approx(expected, rel=1e-9, abs=0)
    assert result["pfd_end"] == result["pfd_max"] == pytest.approx(-math.expm1(-exposure), rel=1e-9, abs=0)
    assert result["pfh"] == pytest.approx(-math.expm1(-exposure) / YEAR, rel=1e-8, abs=0)


def test_a_high_order_vote_keeps_its_digits(engine):
    result = verify(one_year({"voting": "1oo30", "beta": 0, "each": {"lambda_du": 1e-6}}, engine=engine))
    assert result["pfd_avg"] == pytest.approx(mean(lambda t: hidden(1e-6, t) ** 30, 0, YEAR), rel=1e-7, abs=0)


def test_repair_as_slow_as_failure(engine):
    """λ = μ is where the closed form divides by zero. Then P(up) = (U + Rλs)·e^-λs."""
    rate, up = 1e-4, math.exp(-1e-4 * YEAR)

    def down(t):
        s = t - YEAR
        return hidden(rate, t) if s < 0 else 1 - (up + (1 - up) * rate * s) * math.exp(-rate * s)

    result = verify(sif({"lambda_du": rate, "mrt": 1 / rate}, mission_time="2 y", engine=engine))
    assert result["pfd_avg"] == pytest.approx(mean(down, 0, YEAR, 2 * YEAR), rel=1e-6)


@pytest.mark.parametrize("trips", [False, True])
def test_one_out_of_two_d(engine, trips):
    du, dd, sd, beta, efficiency = 2e-6, 3e-5, 5e-5, 0.1, 0.9
    rates = {"common": beta * du, "missed": 2 * (1 - efficiency) * dd}
    rates |= {
        "ha": (1 - beta) * du,
        "hb": (1 - beta) * du,
        "da": efficiency * dd,
        "db": efficiency * dd,
        "sa": sd,
        "sb": sd,
    }

    def fails(common, missed, ha, hb, da, db, sa, sb):
        return common or missed or (ha and (hb or db or sb)) or (hb and (da or sa))

    def down(t):
        q = {k: hidden(rate, t) if k in ("common", "ha", "hb") else detected(rate, t) for k, rate in rates.items()}
        return q | {"missed": 1 - (1 - detected(rates["missed"] / 2, t)) ** 2}

    def frequency(t):
        q, counted = down(t), ("common", "missed", "ha", "hb") if trips else rates
        return sum(
            rates[k] * (1 - q[k]) * (enumerated(fails, q | {k: 1}) - enumerated(fails, q | {k: 0})) for k in counted
        )

    channel = {"lambda_du": du, "lambda_dd": dd, "lambda_sd": sd}
    group = {"voting": "1oo2D", "beta": beta, "beta_d": 0, "comparison_efficiency": efficiency, "each": channel}
    result = verify(one_year(group, engine=engine, trip_on_detected_failure=trips))
    assert result["pfd_avg"] == pytest.approx(mean(lambda t: enumerated(fails, down(t)), 0, 200, YEAR), rel=1e-8)
    assert result["pfh"] == pytest.approx(mean(frequency, 0, 200, YEAR), rel=1e-8)


@pytest.mark.parametrize("testing", ["together", "in_turn"])
def test_bypasses_in_one_out_of_two_d(engine, testing):
    """One test of 10 h at 4000 h. With an instant repair, each channel is new from the start of its own test."""
    rate, starts = 1e-5, (4000, 4000 if testing == "together" else 4010)

    def down(t):
        a, b = (hidden(rate, t - start if t >= start else t) for start in starts)
        out_a, out_b = (start <= t < start + 10 for start in starts)
        return 1 if out_a and out_b else b if out_a else a if out_b else a * b

    group = {"voting": "1oo2D", "beta": 0, "testing": testing, "each": {"lambda_du": rate}}
    test = {"interval": "1 y", "first_at": 4000, "duration": 10}
    result = verify(one_year(group, engine=engine, proof_test=test, mrt=0))
    assert result["pfd_avg"] == pytest.approx(mean(down, 0, 4000, 4010, 4020, YEAR), rel=1e-8)


def test_an_outer_common_cause_keeps_the_uncompared_share_in_pfh(engine):
    """With an outer β of 1, the two 1oo2D votes fail as one."""
    inner = {"voting": "1oo2D", "beta": 0, "each": {"lambda_du": 0, "lambda_dd": 1e-5}}
    result = verify(sif({"voting": "1oo2", "beta": 1, "each": inner}, engine=engine, trip_on_detected_failure=True))
    assert result["pfh"] == pytest.approx(2 * 0.02 * 1e-5, rel=1e-3)


def test_a_comparison_that_finds_nothing(engine):
    group = {
        "voting": "1oo2D",
        "beta": 0.05,
        "comparison_efficiency": 0,
        "each": {"lambda_du": 5e-324, "lambda_dd": 1e-6},
    }
    assert verify(sif(group, engine=engine))["pfd_avg"] == pytest.approx(2 * 1e-6 * 8, rel=1e-3)


def test_bypasses_of_elements_that_never_fail(engine):
    document = sif(*[{"lambda_du": 0}] * 2, proof_test={"interval": "1 y", "duration": 8}, mission_time="3 y")
    assert verify(document | {"engine": engine})["pfd_avg"] == pytest.approx(16 / (3 * YEAR), rel=1e-12)


def test_fixed_figures_split_like_rates(engine):
    pfd, pfh, beta = 1e-2, 1e-6, 0.1
    own, common = (1 - beta) * pfd, beta * pfd
    result = verify(sif({"voting": "1oo2", "beta": beta, "each": {"pfd": pfd, "pfh": pfh}}, engine=engine))
    assert result["pfd_avg"] == pytest.approx(common + (1 - common) * own**2, rel=1e-12)
    expected = (1 - common) * pfh * (beta * (1 - own**2) + 2 * (1 - beta) * own * (1 - own))
    assert result["pfh"] == pytest.approx(expected, rel=1e-12)


def test_a_figure_that_an_element_lacks_is_null(engine):
    low = verify(sif({"pfd": 1e-3}, {"lambda_du": 1e-7}, engine=engine))
    assert low["pfh"] is None and low["subsystems"][1]["pfh"] > 0
    high = verify(sif({"pfh": 2e-8}, engine=engine, mode="continuous", trip_on_detected_failure=False))
    assert (high["pfd_avg"], high["rrf"], high["pfh"]) == (None, None, pytest.approx(2e-8))


def test_an_element_shared_by_channels_and_subsystems(engine):
    def channel(tag, pfd, supply):
        return {"voting": "series", "members": [{"tag": tag, "pfd": pfd}, supply]}

    first = [channel("a", 0.1, {"same_as": "s"}), channel("b", 0.2, {"same_as": "s"}), {"tag": "c", "pfd": 0.3}]
    second = [{"tag": "s", "pfd": 0.05}, {"tag": "d", "pfd": 0.4}]
    votes = {"voting": "1oo3", "beta": 0, "members": first}, {"voting": "1oo2", "beta": 0.1, "members": second}
    result = verify(sif(*votes, engine=engine))

    # The second vote's common event takes `s` down in the first vote too, but it has failed the SIF by then.
    down = {"a": 0.1, "b": 0.2, "c": 0.3, "s": 0.045, "d": 0.36, "common": 0.1 * 0.45 / 2}
    whole = enumerated(lambda a, b, c, s, d, common: ((a or s) and (b or s) and c) or (s and d) or common, down)
    alone = enumerated(lambda a, b, c, s, d, common: (a or s or common) and (b or s or common) and c, down)
    assert (result["pfd_avg"], result["subsystems"][0]["pfd_avg"]) == pytest.approx((whole, alone), rel=1e-12)
    ranked = [(set(cut["events"]), cut["pfd_avg"]) for cut in result["cut_sets"]]
    assert ranked == [
        ({"Common cause: Subsystem 2"}, pytest.approx(0.0225)),
        ({"s", "d"}, pytest.approx(0.045 * 0.36)),
        ({"s", "c"}, pytest.approx(0.045 * 0.3)),
        ({"a", "b", "c"}, pytest.approx(0.006)),
    ]


def test_a_large_vote_is_binomial(engine):
    result = verify(sif({"voting": "40oo50", "beta": 0, "each": {"pfd": 0.05}}, engine=engine))
    tail = sum(math.comb(50, down) * 0.05**down * 0.95 ** (50 - down) for down in range(11, 51))
    assert (result["pfd_avg"], result["cut_set_count"]) == (pytest.approx(tail, rel=1e-10), math.comb(50, 11))


def test_time_in_each_band(engine):
    rate = 1e-6
    reached = [-math.log1p(-limit) / rate / YEAR for limit in (1e-4, 1e-3)]
    expected = {"4": reached[0], "3": reached[1] - reached[0], "2": 1 - reached[1], "1": 0, "0": 0}
    assert verify(sif({"lambda_du": rate}, mrt=0, engine=engine))["time_in_sil"] == pytest.approx(
        expected, rel=1e-3, abs=0
    )


def test_the_curve_has_the_mean_and_the_peak(engine):
    document = example() | {"engine": engine}
    result, curve = verify(document), pfd_curve(document)
    assert curve["times"] == sorted(curve["times"]) and curve["times"][-1] == 15 * YEAR
    assert max(curve["pfd"]) == result["pfd_max"]
    assert np.trapezoid(curve["pfd"], curve["times"]) / (15 * YEAR) == pytest.approx(result["pfd_avg"], rel=0.005)


def test_shares_add_up(engine):
    subsystems = verify(example() | {"engine": engine})["subsystems"]
    assert sum(subsystem["share"] for subsystem in subsystems) == pytest.approx(1)
    for subsystem in subsystems:
        assert sum(element["share"] for element in subsystem["elements"]) == pytest.approx(subsystem["share"])
