"""S. Młynarski et al., "A method for rapid evaluation of k-out-of-n systems reliability"."""

import math
from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm

from sifproof import InvalidInput, verify
from sifproof.engines.markov.joint import any_failed, joint_chains
from sifproof.engines.markov.mean_repair import mean_down_time
from sifproof.model.failure_logic import failure_logic
from sifproof.verification import check
from tests.papers.documents import YEAR, example, published_sif, row_id, sif, table, vote

ROWS = table("mlynarski.csv")
CHANNEL = {"lambda_du": 2e-5, "lambda_dd": 1e-4}


def diverse(count):
    return [{"lambda_du": 1e-5 * (1 + index), "lambda_dd": 3e-4 / (1 + index)} for index in range(count)]


def chains_of(document, absorbing):
    return joint_chains(failure_logic(check(document)), mean_down_time, 5000, absorbing)


def mean_repair(document, **settings):
    return verify({**document, "engine": "markov", "variant": "mean_repair", **settings})


def test_all_of_tables_3_and_4_are_here():
    assert len(ROWS) == 24


@pytest.mark.parametrize("row", ROWS, ids=row_id)
def test_tables_3_and_4_by_factors_and_by_the_joint_chain(row):
    document, printed = published_sif(row), pytest.approx(float(row["pfd_end"]), rel=5e-3, abs=0)
    assert mean_repair(document)["pfd_end"] == printed
    assert any_failed(chains_of(document, absorbing=False), document["mission_time"]) == printed


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_diverse_channels_have_the_states_of_table_1_and_identical_ones_are_lumped(n):
    (whole,) = chains_of(sif({"voting": f"1oo{n}", "beta": 0, "members": diverse(n)}), absorbing=False)
    (lumped,) = chains_of(sif(vote(f"1oo{n}", CHANNEL)), absorbing=False)
    assert (whole.states, lumped.states) == (4**n, math.comb(n + 3, 3))


SUPPLY = {"tag": "PSU", "lambda_du": 5e-6}


@pytest.mark.parametrize(
    "subsystems",
    [
        [{"voting": "2oo4", "beta": 0.1, "beta_d": 0.03, "members": diverse(4)}],
        [{"voting": "3oo4", "beta": 0.05, "members": [CHANNEL, *diverse(1), CHANNEL, CHANNEL]}],
        [vote("1oo6", {"lambda_du": 1e-7, "lambda_dd": 1e-6})],
        [vote("1oo2", vote("2oo3", {"lambda_du": 3e-5}, 0.1), 0.02), CHANNEL],
        [vote("1oo2D", {**CHANNEL, "lambda_sd": 1e-4}, 0.05)],
        [vote("1oo2", CHANNEL, 0.1, proof_test={"coverage": 0.8, "detection_probability": 0.9})],
        [
            {"voting": "1oo2", "beta": 0.1, "members": [SUPPLY, {"lambda_du": 5e-6}]},
            vote("2oo3", {"voting": "series", "members": [{"same_as": "PSU"}, CHANNEL]}),
        ],
    ],
    ids=["diverse", "partly alike", "1e-21", "nested", "1oo2D", "imperfect tests", "shared"],
)
def test_the_joint_chain_equals_the_factored_solution(subsystems):
    document = sif(*subsystems, mission_time=3 * YEAR)
    joint = any_failed(chains_of(document, absorbing=False), 3 * YEAR)
    assert joint == pytest.approx(mean_repair(document)["pfd_end"], rel=1e-8, abs=0)


def unreliability_by_the_book(k, channels, beta, hours):
    """All 4^n states and a four-state common cause, by Kronecker sums. Failed states lose their way out."""
    pairs = [((1 - beta) * each["lambda_du"], (1 - beta) * each["lambda_dd"]) for each in channels]
    pairs.append([beta * np.mean([each[key] for each in channels]) for key in ("lambda_du", "lambda_dd")])
    repairs = 1 / (YEAR / 2 + 8), 1 / 8
    modes = [np.array([[-a, a], [b, -b]]) for pair in pairs for a, b in zip(pair, repairs, strict=True)]
    generator = reduce(lambda a, b: np.kron(a, np.eye(2)) + np.kron(np.eye(len(a)), b), modes)
    failed = np.array([state[-1] > 0 or state[:-1].count(0) < k for state in product(range(4), repeat=len(pairs))])
    generator[failed] = 0
    return expm(generator * hours)[0] @ failed


@pytest.mark.parametrize("channels", [diverse(3), [CHANNEL] * 3], ids=["diverse", "identical"])
@pytest.mark.parametrize("k", [1, 2])
def test_unreliability_equals_that_of_the_whole_absorbing_chain(k, channels):
    result = mean_repair(sif({"voting": f"{k}oo3", "beta": 0.02, "members": channels}, mission_time=5 * YEAR))
    assert result["unreliability"] == pytest.approx(unreliability_by_the_book(k, channels, 0.02, 5 * YEAR), rel=1e-8)


@pytest.mark.parametrize("mttr", [8, 0])
def test_without_redundancy_every_failure_counts_however_soon_it_is_repaired(mttr):
    result = mean_repair(sif(vote("2oo2", CHANNEL), CHANNEL, mttr=mttr))
    assert result["unreliability"] == pytest.approx(1 - math.exp(-3 * 1.2e-4 * YEAR), rel=1e-12)


def test_a_large_chain_is_solved_only_on_request():
    document = sif({"voting": "1oo5", "beta": 0, "members": [{**each, "lambda_dd": 1e-15} for each in diverse(5)]})
    by_default = mean_repair(document)
    assert by_default["unreliability"] is None
    assert any('"unreliability": true' in assumption for assumption in by_default["assumptions"])
    # Its 782 states come to the same as the 32 without the detected modes, which all but never fail.
    hidden_only = sif({"voting": "1oo5", "beta": 0, "members": [{**each, "lambda_dd": 0} for each in diverse(5)]})
    expected = mean_repair(hidden_only)["unreliability"]
    assert mean_repair(document, unreliability=True)["unreliability"] == pytest.approx(expected, rel=1e-7)


def test_unreliability_can_be_turned_off():
    assert mean_repair(example("reactor-pressure"))["unreliability"] > 0
    assert mean_repair(example("reactor-pressure"), unreliability=False)["unreliability"] is None


def test_unreliability_is_refused_past_the_limit_and_without_rates(monkeypatch):
    monkeypatch.setenv("SIFPROOF_MAX_MARKOV_STATES", "30")
    with pytest.raises(InvalidInput, match=r"/unreliability.*SIFPROOF_MAX_MARKOV_STATES"):
        mean_repair(sif({"voting": "1oo3", "beta": 0, "members": diverse(3)}), unreliability=True)
    with pytest.raises(InvalidInput, match=r"/unreliability.*failure rates"):
        mean_repair(sif({"pfd": 1e-3}), unreliability=True)
    assert mean_repair(sif({"pfd": 1e-3}))["unreliability"] is None
