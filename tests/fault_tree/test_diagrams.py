"""Decision diagrams and cut sets, against truth tables."""

import itertools
import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sifproof.bdd import FALSE, TRUE, Gate, build_compact_diagram, build_diagram, minimal_cut_sets
from sifproof.errors import InvalidInput

VARIABLES = (0, 2, 3, 5, 6, 7)
STATES = [frozenset(down) for size in range(7) for down in itertools.combinations(VARIABLES, size)]


def formulas(kinds):
    def gates(children):
        return st.builds(
            lambda kind, parts, k: Gate(kind, tuple(parts[:1] if kind == "not" else parts), k),
            st.sampled_from(kinds),
            st.lists(children, min_size=1, max_size=4),
            st.integers(0, 4),
        )

    return st.recursive(st.sampled_from([*VARIABLES, *VARIABLES, TRUE, FALSE]), gates, max_leaves=16)


def holds(formula, down):
    if isinstance(formula, int):
        return formula in down
    true = sum(holds(child, down) for child in formula.children)
    return {
        "and": true == len(formula.children),
        "or": true > 0,
        "atleast": true >= formula.k,
        "not": true == 0,
        "xor": true % 2 == 1,
    }[formula.kind]


@settings(deadline=None, derandomize=True)
@given(formulas(["and", "or", "atleast", "not", "xor"]))
def test_a_diagram_has_the_truth_table_of_its_formula(formula):
    diagram = build_diagram(formula)
    for down in STATES:
        values = [False, True]
        for variable, high, low in diagram.nodes():
            values.append(values[high if variable in down else low])
        assert values[diagram.root] == holds(formula, down)


@settings(deadline=None, derandomize=True)
@given(formulas(["and", "or", "atleast"]), st.lists(st.sampled_from([0, 1e-9, 0.1, 0.3, 1]), min_size=8, max_size=8))
def test_cut_sets_are_the_smallest_failing_states(formula, probabilities):
    expected = [
        tuple(sorted(down))
        for down in STATES
        if holds(formula, down) and not any(holds(formula, down - {one}) for one in down)
    ]
    cut_sets = minimal_cut_sets(build_diagram(formula))

    def products(sets):
        return [math.prod(probabilities[variable] for variable in cut_set) for cut_set in sets]

    assert cut_sets.count == len(expected)
    assert sorted(cut_sets.most_probable(probabilities, 100)) == sorted(expected)
    best = sorted(products(expected), reverse=True)[:2]
    assert products(cut_sets.most_probable(probabilities, 2)) == pytest.approx(best, rel=1e-9, abs=0)
    assert cut_sets.lowest_orders() == {
        variable: min(len(cut_set) for cut_set in expected if variable in cut_set)
        for variable in itertools.chain(*expected)
    }


@pytest.mark.parametrize("probability", [0.0, 0.01])
def test_a_wide_vote_whose_cut_sets_all_tie(probability):
    cut_sets = minimal_cut_sets(build_diagram(Gate("atleast", tuple(range(100)), 50)))
    assert cut_sets.count == math.comb(100, 50)
    best = cut_sets.most_probable([probability] * 100, 10)
    assert [len(cut_set) for cut_set in set(best)] == [50] * 10


def test_equal_formulas_compare_quickly_however_much_they_share():
    def ladder():
        formula = 0
        for step in range(1, 80):
            formula = Gate("or", (Gate("and", (formula, step)), formula))
        return formula

    assert len({ladder(), ladder(), pickle.loads(pickle.dumps(ladder()))}) == 1


def test_the_node_limit_is_named(monkeypatch):
    monkeypatch.setenv("SIFPROOF_MAX_DIAGRAM_NODES", "50000")
    pairs_far_apart = Gate("or", tuple(Gate("and", (i, i + 30)) for i in range(30)))
    with pytest.raises(InvalidInput, match="SIFPROOF_MAX_DIAGRAM_NODES"):
        build_diagram(pairs_far_apart)


def test_a_limit_below_the_number_of_variables_is_refused_too(monkeypatch):
    diagram = build_diagram(Gate("or", tuple(range(20))))
    monkeypatch.setenv("SIFPROOF_MAX_DIAGRAM_NODES", "5")
    with pytest.raises(InvalidInput, match="SIFPROOF_MAX_DIAGRAM_NODES"):
        minimal_cut_sets(diagram)


def test_more_variables_than_the_stack_holds_are_refused():
    with pytest.raises(InvalidInput, match="interdependent events"):
        build_diagram(Gate("not", (Gate("and", tuple(range(200_000))),)))


def test_a_compact_diagram_finds_an_order_where_the_indexes_give_none():
    pairs_far_apart = Gate("or", tuple(Gate("and", (i, i + 30)) for i in range(30)))
    assert build_compact_diagram(pairs_far_apart).probability([0.1] * 60)[0] == pytest.approx(1 - 0.99**30)
