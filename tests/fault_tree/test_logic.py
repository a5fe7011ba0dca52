"""Gates, house events, names and common cause groups."""

import itertools
import math
import random

import pytest

from sifproof.fault_tree import evaluate_fault_tree
from tests.fault_tree.models import TIME, beta_group, define, events, model, needs_scram, scram, tag

RULES = {
    "and": all,
    "or": any,
    "atleast": lambda values: sum(values) >= 2,
    "xor": lambda values: sum(values) % 2 == 1,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
}


def random_tree(seed, kinds):
    """Its XML, its events' probabilities, and the sets of events that fail it."""
    chance = random.Random(seed)
    probabilities = {f"e{i}": chance.choice([0.0, 0.1, 0.1, chance.random(), chance.random()]) for i in range(9)}
    gates, unused = {}, list(probabilities)
    for name in [*(f"g{i}" for i in range(chance.randint(2, 7))), "top"]:
        chance.shuffle(unused)
        children = {*unused[:2], *chance.sample([*probabilities, *gates], chance.randint(0 if unused[1:] else 2, 2))}
        gates[name] = chance.choice(kinds), sorted(children)
        unused = [*(other for other in unused if other not in children), name]

    def fails(down):
        values = {name: name in down for name in probabilities}
        for name, (kind, children) in gates.items():
            values[name] = RULES[kind]([values[child] for child in children])
        return values["top"]

    written = {name: tag(kind, events(*children), min=2) for name, (kind, children) in gates.items()}
    xml = model(written.pop("top"), *(define("gate", *gate) for gate in written.items()), **probabilities)
    states = (frozenset(down) for size in range(10) for down in itertools.combinations(probabilities, size))
    return xml, probabilities, set(filter(fails, states))


def total(failing, probabilities):
    return sum(math.prod(p if name in down else 1 - p for name, p in probabilities.items()) for down in failing)


def test_random_trees_match_their_truth_tables():
    for seed in range(100):
        xml, probabilities, failing = random_tree(seed, [*RULES, "and", "or"])
        result = evaluate_fault_tree(xml, top="top")
        assert result["probability"] == pytest.approx(total(failing, probabilities), rel=1e-12, abs=0), seed
        if result["coherent"]:
            assert all(down | {name} in failing for down in failing for name in probabilities), seed


def test_random_coherent_trees_give_their_most_probable_cut_sets():
    for seed in range(150):
        xml, probabilities, failing = random_tree(seed, ["and", "or", "and", "or", "atleast"])
        minimal = {down for down in failing if not any(down - {name} in failing for name in down)}
        best = sorted((math.prod(map(probabilities.get, down)) for down in minimal), reverse=True)[:4]
        result = evaluate_fault_tree(xml, top="top", cut_sets=4)
        assert result["probability"] == pytest.approx(total(failing, probabilities), rel=1e-12, abs=0), seed
        assert result["cut_set_count"] == len(minimal), seed
        assert [cut["probability"] for cut in result["cut_sets"]] == pytest.approx(best, rel=1e-9, abs=0), seed
        assert len({frozenset(cut["events"]) for cut in result["cut_sets"]} & minimal) == len(best), seed


def test_the_whole_result():
    result = evaluate_fault_tree(model(tag("or", events("a"), tag("and", events("b", "c"))), a=0.125, b=0.5, c=0.5))
    assert [(row["event"], row["birnbaum"]) for row in result.pop("importance")] == [
        ("b", 0.4375),
        ("c", 0.4375),
        ("a", 0.75),
    ]
    assert result == {
        "top": "top",
        "mission_time": None,
        "probability": 1 - 0.875 * 0.75,
        "pfd_avg": None,
        "coherent": True,
        "cut_set_count": 2,
        "cut_sets": [{"events": ["b", "c"], "probability": 0.25}, {"events": ["a"], "probability": 0.125}],
        "assumptions": [],
        "warnings": [],
    }


def test_a_tree_that_negates_an_event_has_no_cut_sets():
    result = evaluate_fault_tree(model(tag("and", events("a"), tag("not", events("b"))), a=0.5, b=0.25))
    assert (result["probability"], result["coherent"], result["cut_set_count"]) == (0.375, False, None)


def test_success_logic_is_coherent_and_keeps_its_digits():
    result = evaluate_fault_tree(model(tag("nand", tag("not", events("a")), tag("not", events("b"))), a=1e-17, b=2e-17))
    assert result["probability"] == pytest.approx(3e-17, rel=1e-12, abs=0)
    assert result["cut_set_count"] == 2


@pytest.mark.parametrize(
    ("kind", "if_true", "if_false"),
    [("and", 0.02, 0), ("or", 1, 0.28), ("atleast", 0.28, 0.02), ("xor", 0.74, 0.26), ("nor", 0, 0.72)],
)
def test_house_events(kind, if_true, if_false):
    for value, expected in (("true", if_true), ("false", if_false)):
        house = define("house-event", "h", tag("constant", value=value))
        result = evaluate_fault_tree(model(tag(kind, events("a", "b", "h"), min=2), house, a=0.1, b=0.2))
        assert result["probability"] == pytest.approx(expected)


def test_what_may_flatter_the_result_is_warned_of():
    result = evaluate_fault_tree(model(tag("and", events("a", "h")), define("house-event", "h"), a=0.1, spare=0.1))
    unused, unset, constant = result["warnings"]
    assert "`spare`" in unused and "`h`" in unset and "impossible" in constant


def test_private_names_are_local_to_their_component():
    pumps = [
        define(
            "component", name, define("gate", "out", events("pump")), define("basic-event", "pump", p), role="private"
        )
        for name, p in (("A", 0.1), ("B", 0.2))
    ]
    result = evaluate_fault_tree(model(tag("and", events("A.out", "tree.B.out")), *pumps))
    assert result["cut_sets"] == [{"events": ["tree.A.pump", "tree.B.pump"], "probability": pytest.approx(0.02)}]


def test_a_beta_factor_group():
    result = evaluate_fault_tree(model(tag("and", events("a", "b")), beta_group("pumps", "ab", 0.1, 0.2)))
    assert result["probability"] == pytest.approx(0.02 + 0.98 * 0.08**2)
    assert [cut["events"] for cut in result["cut_sets"]] == [["Common cause: pumps"], ["a", "b"]]


@needs_scram
def test_a_beta_factor_group_agrees_with_scram(tmp_path):
    xml = model(tag("atleast", events(*"abc"), min=2), beta_group("pumps", "abc", tag("exponential", 1e-4, TIME), 0.1))
    assert evaluate_fault_tree(xml, mission_time=900)["probability"] == pytest.approx(scram(xml, tmp_path, 900), 1e-5)


def test_a_chain_of_gates_may_be_far_deeper_than_the_stack():
    depth = 3000
    chain = [define("gate", f"g{i}", tag("or", events(f"e{i}", f"g{i + 1}"))) for i in range(depth)]
    rare = {f"e{i}": 1e-6 for i in range(depth)}
    result = evaluate_fault_tree(model(events("g0"), *chain, **rare, **{f"g{depth}": 0.0}))
    assert result["probability"] == pytest.approx(1 - (1 - 1e-6) ** depth, rel=1e-9)
    assert result["cut_set_count"] == depth + 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-2", "windows-1250"])
def test_declared_encodings_and_a_bare_doctype(encoding):
    prolog = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\r\n<!DOCTYPE opsa-mef>\r\n'
    xml = prolog + model(events("złącze"), złącze=0.1)
    for given in (xml, xml.encode(encoding)):
        assert evaluate_fault_tree(given)["cut_sets"] == [{"events": ["złącze"], "probability": 0.1}]
