"""Spurious trip rates against a state-based chain that shares no code with the library.

A state is the set of failures that are present. Announced ones are repaired, hidden ones wait for the proof test, and
a trip restores everything at once.
"""

from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm

from sifproof import verify
from tests.harness.documents import sif

YEAR, MTTR = 8760, 8


def chain_rate(failures, trips):
    """`failures` lists (rate, the parts that it fails, hidden), and `trips` takes the set of failed parts."""

    def tripped(state):
        return trips(
            {part for present, (_, parts, _) in zip(state, failures, strict=True) if present for part in parts}
        )

    states = {s: i for i, s in enumerate(s for s in product((0, 1), repeat=len(failures)) if not tripped(s))}
    rates = np.zeros((len(states) + 1,) * 2)  # the last column counts the trips
    for (state, row), (index, (rate, _, hidden)) in product(states.items(), enumerate(failures)):
        target = states.get((*state[:index], 1 - state[index], *state[index + 1 :]))
        flow = rate if not state[index] else 0 if hidden else 1 / MTTR
        rates[row, row] -= flow
        rates[row, target or 0] += flow
        rates[row, -1] += flow * (target is None)
    return expm(rates * YEAR)[0, -1] / YEAR


def channels(parts, rate, beta, hidden=False):
    return [*((rate * (1 - beta), {part}, hidden) for part in parts), (rate * beta, set(parts), hidden)]


def rate_of(node, **more):
    return verify(sif(node, **more))["spurious_trip_rate"]


def safe(rate, **more):
    return {"lambda_du": 1e-7, "lambda_su": rate, **more}


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.parametrize(("rate", "beta"), [(2e-6, 0), (2e-6, 0.05), (2e-5, 0.02)])
@pytest.mark.parametrize(("k", "n"), [(1, 2), (1, 3), (2, 2), (2, 3), (2, 4), (3, 3), (3, 4)])
def test_k_out_of_n(k, n, rate, beta, hidden):
    found = rate_of({"voting": f"{k}oo{n}", "beta": beta, "each": safe(rate)}, safe_failures_announced=not hidden)
    expected = chain_rate(channels(range(n), rate, beta, hidden), lambda failed: len(failed) >= k)
    assert found == pytest.approx(expected, rel=0.05, abs=0)


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.parametrize(("outer_beta", "inner_beta"), [(0, 0), (0, 0.1), (0.05, 0), (0.05, 0.05)])
@pytest.mark.parametrize("k", [1, 2])
def test_a_vote_of_two_2oo3(k, outer_beta, inner_beta, hidden):
    inner = {"voting": "2oo3", "beta": inner_beta, "each": safe(3e-6)}
    found = rate_of({"voting": f"{k}oo2", "beta": outer_beta, "each": inner}, safe_failures_announced=not hidden)
    own = [f for group in ("abc", "def") for f in channels(group, 3e-6 * (1 - outer_beta), inner_beta, hidden)]
    expected = chain_rate(
        [*own, (3e-6 * outer_beta, set("abcdef"), hidden)],
        lambda failed: sum(len(failed & set(group)) >= 2 for group in ("abc", "def")) >= k,
    )
    assert found == pytest.approx(expected, rel=0.05, abs=0)


@pytest.mark.parametrize("trip", [False, True])
@pytest.mark.parametrize(("su", "sd", "beta"), [(0, 0, 0.05), (0, 4e-6, 0), (1e-7, 4e-6, 0.02)])
def test_1oo2d(su, sd, beta, trip):
    element = safe(su, lambda_sd=sd, lambda_dd=5e-6)
    node = {"voting": "1oo2D", "beta": beta, "comparison_efficiency": 0.9, "each": element}
    failures = [*channels("ab", sd + 0.9 * 5e-6, beta), *channels("AB", su, beta)]
    expected = chain_rate(failures, lambda failed: bool(failed & set("AB")) or failed >= set("ab"))
    assert rate_of(node, trip_on_detected_failure=trip) == pytest.approx(expected, rel=0.05, abs=0)


def test_hidden_and_announced_failures_of_one_channel():
    found = rate_of({"voting": "2oo2", "beta": 0, "each": safe(1e-6, lambda_sd=9e-6, safe_failures_announced=False)})
    expected = chain_rate([*channels("ab", 1e-6, 0, True), *channels("ab", 9e-6, 0)], lambda failed: len(failed) == 2)
    assert found == pytest.approx(expected, rel=0.05, abs=0)


def test_an_element_that_two_of_three_channels_share():
    channel = [{"voting": "series", "members": [safe(1e-6), s]} for s in (safe(2e-6, tag="S"), {"same_as": "S"})]
    found = rate_of({"voting": "3oo3", "beta": 0, "members": [*channel, safe(1e-6)]})
    expected = chain_rate([*channels("abc", 1e-6, 0), (2e-6, set("ab"), False)], lambda failed: len(failed) == 3)
    assert found == pytest.approx(expected, rel=0.05, abs=0)


def test_an_elements_own_beta_counts_for_its_trips():
    found = rate_of({"voting": "2oo3", "beta": 0.1, "each": safe(2e-6, beta=0.02)})
    assert found == pytest.approx(chain_rate(channels("abc", 2e-6, 0.02), lambda failed: len(failed) > 1), rel=0.05)
