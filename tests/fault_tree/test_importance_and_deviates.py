"""Importance measures by enumeration, deviates against their distributions, and the further gates."""

import math
import random
import re
from itertools import product

import pytest
from scipy import stats

from sifproof import InvalidInput, evaluate_fault_tree, export_fault_tree
from tests.fault_tree.models import beta_group, define, events, model, needs_scram, scram, tag
from tests.harness.documents import example

CHANCES = {"a": 0.1, "b": 0.25, "c": 0.05, "d": 0.6, "e": 0.3, "f": 0.02, "g": 0.5}


def enumerated(holds, chances):
    states = (dict(zip(chances, state, strict=True)) for state in product((False, True), repeat=len(chances)))
    return sum(math.prod(chances[k] if v else 1 - chances[k] for k, v in s.items()) for s in states if holds(s))


def random_gate(draw, depth):
    """Its XML, and its truth in a state."""
    if not depth or draw.random() < 0.2:
        name = draw.choice(list(CHANCES))
        return tag("or", events(name)), lambda state: state[name]
    kind = draw.choice(["and", "or", "and", "or", "iff", "imply", "cardinality"])
    texts, truths = zip(*(random_gate(draw, depth - 1) for _ in range(2 if kind[0] == "i" else 3)), strict=True)
    low, high = sorted(draw.choices(range(4), k=2))
    rule = {
        "and": all,
        "or": any,
        "iff": lambda both: both[0] == both[1],
        "imply": lambda both: both[1] or not both[0],
        "cardinality": lambda each: low <= sum(each) <= high,
    }[kind]
    bounds = {"min": low, "max": high} if kind == "cardinality" else {}
    return tag(kind, *texts, **bounds), lambda state: rule([truth(state) for truth in truths])


@pytest.mark.parametrize("seed", range(40))
def test_probability_and_importance_of_random_trees(seed):
    xml, holds = random_gate(random.Random(seed), 2 + seed % 2)
    result, top = evaluate_fault_tree(model(xml, **CHANCES)), enumerated(holds, CHANCES)
    assert result["probability"] == pytest.approx(top, abs=1e-12)
    rows = {row["event"]: row for row in result["importance"]}
    for name in CHANCES:
        high, low = (enumerated(holds, CHANCES | {name: certain}) for certain in (1, 0))
        assert rows.get(name, {"birnbaum": 0})["birnbaum"] == pytest.approx(high - low, abs=1e-12)
        if name in rows and top:
            found = [rows[name][key] for key in ("fussell_vesely", "risk_achievement_worth", "risk_reduction_worth")]
            assert found == pytest.approx([1 - low / top, high / top, top / low if low else None], abs=1e-9)
    shares = [round(row["fussell_vesely"] or 0, 8) for row in result["importance"]]
    assert shares == sorted(shares, reverse=True)


def test_importance_in_a_diagram_of_thousands_of_nodes():
    chances = {f"e{number}": 0.3 for number in range(119)} | {"odd": 0.6}
    result = evaluate_fault_tree(model(tag("atleast", events(*chances), min=40), **chances), cut_sets=0)
    alike, but_one = stats.binom(119, 0.3), stats.binom(118, 0.3)
    assert result["probability"] == pytest.approx(0.6 * alike.sf(38) + 0.4 * alike.sf(39), rel=1e-12)
    # An event decides the gate when exactly 39 of the others have occurred.
    expected = dict.fromkeys(chances, 0.6 * but_one.pmf(38) + 0.4 * but_one.pmf(39)) | {"odd": alike.pmf(39)}
    assert {row["event"]: row["birnbaum"] for row in result["importance"]} == pytest.approx(expected, rel=1e-9)


DEVIATES = {
    tag("uniform-deviate", 0.1, 0.4): stats.uniform(0.1, 0.3).mean(),
    tag("normal-deviate", 0.3, 0.01): 0.3,
    tag("lognormal-deviate", 0.01, 3, 0.95): 0.01,
    tag("lognormal-deviate", -6, 0.5): stats.lognorm(0.5, scale=math.exp(-6)).mean(),
    tag("gamma-deviate", 2, 0.01): stats.gamma(2, scale=0.01).mean(),
    tag("beta-deviate", 2, 60): stats.beta(2, 60).mean(),
    tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.5, 1)): 0.75 * 0.05 + 0.25 * 0.3,
}


def with_deviate(deviate):
    return model(tag("and", events("a", "b")), a=0.1, b=deviate)


@pytest.mark.parametrize("deviate", DEVIATES)
def test_a_deviate_is_taken_at_its_mean_and_the_result_says_so(deviate):
    result = evaluate_fault_tree(with_deviate(deviate))
    assert result["probability"] == pytest.approx(0.1 * DEVIATES[deviate], rel=1e-12)
    assert "at its mean" in result["assumptions"][0]


@needs_scram
@pytest.mark.parametrize("deviate", DEVIATES)
def test_scram_takes_the_same_mean(deviate, tmp_path):
    assert scram(with_deviate(deviate), tmp_path, 1) == pytest.approx(0.1 * DEVIATES[deviate], rel=1e-5)


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        (with_deviate(tag("uniform-deviate", 0.4, 0.1)), "a lower and a higher bound"),
        (with_deviate(tag("lognormal-deviate", 0.01)), "an error factor"),
        (with_deviate(tag("lognormal-deviate", 900, 9)), "from 0 to 1"),
        (with_deviate(tag("beta-deviate", 0, 0)), "above 0"),
        (with_deviate(tag("normal-deviate", "<system-mission-time/>", 1)), "change with time"),
        (with_deviate(tag("histogram", 0, tag("bin", 0.1, 0))), "not all 0"),
        (with_deviate(tag("histogram", 0, 0.1)), "each `bin`"),
        (model(tag("imply", events("a", "b", "c")), **CHANCES), "takes 2 arguments"),
        (model(tag("cardinality", events("a", "b"), min=2, max=1), **CHANCES), "`max` must be from 2"),
        (model(tag("cardinality", events("a", "a"), min=1, max=1), **CHANCES), "stands twice"),
    ],
)
def test_refusals(xml, words):
    with pytest.raises(InvalidInput, match=words):
        evaluate_fault_tree(xml)


TYPED = model(
    tag("atleast", '<event name="g" type="gate"/>', events("b", "m"), min=2),
    define("gate", "g", tag("or", events("a", "n")), role="private"),
    define("parameter", "p", 0.1, unit="float"),
    beta_group("group", "mn", 0.1, 0.2),
    a='<parameter name="p" unit="float"/>',
    b=0.2,
)


@pytest.mark.parametrize("xml", [TYPED, export_fault_tree(example()).partition("\n")[2]], ids=["typed", "exported"])
def test_blanks_around_attribute_values_change_nothing(xml):
    assert evaluate_fault_tree(re.sub(r'="([^"]*)"', r'=" \1\t"', xml)) == evaluate_fault_tree(xml)
