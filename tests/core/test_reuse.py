"""What is prepared once and reused gives what a fresh computation gives, whatever was computed before."""

import copy
import functools
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sifproof import InvalidInput, pfd_curve, run_study, verify
from sifproof.document.spec import at, spec
from sifproof.engines.cutset.closed_forms import ClosedForms
from sifproof.model.rate_variants import variant
from sifproof.studies.exact_means import variant_means
from sifproof.verification import check, run
from tests.core.test_properties import elements_of, seeded, sifs
from tests.harness.documents import example, sif

few = settings(seeded, max_examples=15)
EDITS = st.sampled_from(
    [
        {"lambda_du": 3e-7},
        {"lambda_du": "4000 FIT"},
        {"lambda_du": 0},
        {"lambda_du": -1},
        {"lambda_du": True},
        {"lambda_du": "3 h"},
        {"lambda_dd": 0},
        {"lambda_dd": 2e-5},
        {"lambda_sd": 1e-6},
        {"mrt": 100},
        {"proof_test": {"interval": 4380}},
        {"proof_test": {"detection_probability": 0.8}},
        {"overhaul": {"interval": 17520}},
    ]
)


def forget():
    for module in [module for name, module in sys.modules.items() if name.startswith("sifproof.")]:
        for found in vars(module).values():
            if isinstance(found, functools._lru_cache_wrapper) and found.cache_info().maxsize:
                found.cache_clear()


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {place: leaf for key, inner in items for place, leaf in leaves(inner, (*path, key)).items()}


def outcome(document, devices=None):
    try:
        return leaves([verify(document, devices=devices), pfd_curve(document, devices=devices)["pfd"][::20]])
    except InvalidInput as error:
        return {"refused": str(error)}


def assert_same_in_any_order(cases):
    in_a_row = [outcome(*case) for case in (*cases, *cases)]
    for case, first, second in zip(cases, in_a_row, in_a_row[len(cases) :], strict=False):
        forget()
        alone = {
            place: pytest.approx(leaf, rel=1e-9, abs=0) if isinstance(leaf, float) else leaf
            for place, leaf in outcome(*case).items()
        }
        assert first == alone
        assert second == alone


@few
@given(sifs(), st.data())
def test_a_result_does_not_depend_on_what_was_computed_before(document, data):
    documents = [document, *(copy.deepcopy(document) for _ in range(2))]
    for edited in documents[1:]:
        data.draw(st.sampled_from(elements_of(edited))).update(data.draw(EDITS))
    assert_same_in_any_order([(one,) for one in documents])


def test_nor_on_the_rates_that_its_devices_had_before():
    vote = {"voting": "1oo2", "beta": 0.05, "independence": "Two makes", "members": [{"device": "a"}, {"device": "b"}]}
    document, other = sif(vote), {"lambda_d": 2e-6, "dc": 0.5}
    changes = [{}, {"lambda_d": 3e-6}, {"lambda_d": 2e-6}, {"dc": 0.9}, {"lambda_d": 0}, {"lambda_d": 7}]
    cases = [(document, {"a": other | {"lambda_d": 1e-6} | change, "b": other}) for change in changes]
    assert "Two channels share failure data" in outcome(*cases[2])["refused"]
    assert_same_in_any_order(cases)


@pytest.mark.parametrize("voting", ["2oo3", "3oo3"])
def test_nor_on_the_betas_that_its_votes_had_before(voting):
    inner = {"voting": "1oo2", "beta": 0.1, "each": {"lambda_du": 1e-6, "lambda_dd": 1e-5, "lambda_su": 1e-6}}
    betas = [(0.05, 0.1), (0, 0.1), ("2 %", 0.02), (0.9, 0.1), (0.05, 7), (None, 0.1), (0.05, 0)]
    votes = ({"voting": voting, "beta": a, "beta_scaling": "iec", "each": inner | {"beta": b}} for a, b in betas)
    assert_same_in_any_order([(sif(vote),) for vote in votes])


def test_only_the_changed_subsystem_has_its_curves_worked_out_again(monkeypatch):
    untouched = {"voting": "1oo2", "beta": 0.1, "each": {"lambda_du": 1e-6, "lambda_dd": 1e-5}}
    before, after = (sif(untouched, {"lambda_du": rate}) for rate in (2e-7, 3e-7))
    forget()
    verify(before)
    worked_out, work_out = [], ClosedForms.of
    monkeypatch.setattr(ClosedForms, "of", lambda forms, mode: worked_out.append(mode.rate) or work_out(forms, mode))
    verify(after)
    assert worked_out == [3e-7]
    assert_same_in_any_order([(before,), (after,)])


def test_a_limit_holds_for_a_structure_that_was_prepared_before(monkeypatch):
    for _ in range(3):
        verify(example())
    monkeypatch.setenv("SIFPROOF_MAX_ELEMENTS", "5")
    with pytest.raises(InvalidInput, match="SIFPROOF_MAX_ELEMENTS"):
        verify(example())


@few
@given(sifs(), st.booleans(), st.booleans(), st.integers(0, 1000))
def test_a_variant_has_the_same_means_in_any_batch(document, certified, credit, seed):
    if certified:
        document["subsystems"].append({"voting": "1oo2", "beta": 0.1, "each": {"pfd": 1e-3, "pfh": 1e-7}})
    design, random = check(document | {"pfd_credit_for_trips": credit}), np.random.default_rng(seed)
    count = len(design.elements) + 9  # only a batch of many is prepared
    # Some figures stay as they are, some vary together, and a λDD of 0 gets a value.
    together, variants = 10 ** random.uniform(-2, 2, count), {}
    for element in design.elements:
        for name in ("pfd", "pfh") if element.data.fixed else ("lambda_du", "lambda_dd"):
            factors = [None, together, 10 ** random.uniform(-2, 2, count)][random.integers(3) if variants else 1]
            if factors is not None:
                variants[element, name] = (getattr(element.data, name) or 1e-6) * factors
    in_order = variant_means(design, variants, count)
    backwards = variant_means(design, {figure: values[::-1] for figure, values in variants.items()}, count)[::-1]
    for number in (0, 1, count - 1):
        (alone,) = variant_means(design, {figure: values[[number]] for figure, values in variants.items()}, 1)
        whole = run(variant(design, variants, number)).result
        for means in (alone, in_order[number], backwards[number]):
            assert (means.pfd_avg, means.pfh) == pytest.approx((whole["pfd_avg"], whole["pfh"]), rel=1e-9, abs=0)


def test_a_share_that_rounds_to_nothing_in_one_variant_counts_in_the_others():
    design = check(sif({"voting": "1oo2", "beta": 1e-300, "each": {"lambda_du": 1e-6}}, mrt=0, mission_time=8760))
    rates = np.array([1e-30, 1e-7, 1e-6])
    found = variant_means(design, {(element, "lambda_du"): rates for element in design.elements}, 3)
    assert [means.pfd_avg for means in found] == pytest.approx((rates * 8760) ** 2 / 3, rel=0.01, abs=0)


def test_the_schemas_read_one_by_one_are_those_of_the_whole_spec():
    for name, schema in spec()["components"]["schemas"].items():
        assert at(f"/components/schemas/{name}") == schema


@pytest.mark.parametrize("duration", [0, 4])
def test_the_search_for_an_interval_passes_over_no_day_that_keeps_the_target(duration):
    vote = {"voting": "1oo2", "beta": 0.05, "testing": "staggered", "each": {"lambda_du": 2e-6}}
    document = sif(vote, target={"pfd_avg": 3e-3}, proof_test={"interval": "1 y", "duration": duration})
    days = int(run_study({"study": "longest_interval", "sif": document})["interval"] // 24)
    longer = [24 * day for day in range(days + 1, days + 150)]
    listed = [longer[first : first + 10] for first in range(0, len(longer), 10)]
    for intervals in listed:
        assert run_study({"study": "longest_interval", "sif": document, "intervals": intervals})["interval"] is None


def test_failures_that_are_never_found_add_up_in_a_series_only_between_the_same_overhauls():
    year, rates = 8760, np.linspace(1e-6, 2e-5, 12)
    untested = {"lambda_du": 1e-6, "proof_test": {"coverage": 0}}
    members = [untested, untested, untested | {"overhaul": {"interval": year}}]
    design = check(sif({"voting": "series", "members": members}, mrt=0, mission_time=2 * year))
    found = variant_means(design, {(element, "lambda_du"): rates for element in design.elements}, len(rates))
    # All three age through the first year. The second begins with two of them a year old.
    up_in_first = -np.expm1(-3 * rates * year) / (3 * rates * year)
    expected = 1 - up_in_first * (1 + np.exp(-2 * rates * year)) / 2
    assert [means.pfd_avg for means in found] == pytest.approx(expected, rel=1e-9, abs=0)
