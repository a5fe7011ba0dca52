"""Takes the independent parts out of a formula, so that only its tangled core needs a decision diagram."""

from typing import NamedTuple

from sifproof.bdd import Formula, Gate, Kind, bottom_up, connect

_MOST_ROUNDS = 3
# Merging a long chain of gates into one would copy its children over and over.
_WIDEST_MERGED = 200


class Module(NamedTuple):
    """An "and" or an "or" of variables that stand nowhere else."""

    kind: Kind
    inputs: tuple[int, ...]


class Reduction(NamedTuple):
    core: Formula
    modules: dict[int, Module]  # by the new variable that stands for each, inner ones first


def reduce_formula(formula: Formula, first_free_variable: int) -> Reduction:
    """Split a formula into a smaller core and its modules, which are numbered from `first_free_variable`.

    After Platz and Olsen's FAUNET: merge gates of one kind, and pack the variables that always stand together.
    """
    modules: dict[int, Module] = {}
    for _ in range(_MOST_ROUNDS):
        reduced = _reduced_once(formula, modules, first_free_variable)
        if reduced == formula:
            break
        formula = reduced
    return Reduction(formula, modules)


def _reduced_once(formula: Formula, modules: dict[int, Module], first_free_variable: int) -> Formula:
    parts = bottom_up(formula)
    gates = [part for part in parts if isinstance(part, Gate)]
    parents: dict[Formula, list[Gate]] = {part: [] for part in parts}
    for gate in gates:
        for child in gate.children:
            parents[child].append(gate)
    # The variable behind a part, for as long as that part is its only way into the formula.
    packable: dict[Formula, int] = {part: part for part in parts if not isinstance(part, Gate)}
    packed: dict[tuple[Gate, ...], int] = {}
    replaced: dict[Formula, Formula] = {}
    for gate in gates:
        kind = gate.kind
        if kind != "and" and kind != "or":
            replaced[gate] = Gate(kind, tuple(map(replaced.get, gate.children, gate.children)), gate.k)
            continue
        children: list[Formula] = []
        together: dict[tuple[Gate, ...], list[int]] = {}
        for child in gate.children:
            above, new = parents[child], replaced.get(child, child)
            if child in packable:
                together.setdefault(tuple(above), []).append(packable[child])
            elif isinstance(new, Gate) and new.kind == kind and len(above) == 1 and len(new.children) <= _WIDEST_MERGED:
                children += new.children
            else:
                children.append(new)
        alone = not children and list(together) == [(gate,)]
        for places, variables in together.items():
            if places not in packed and len(variables) > 1 and all(place.kind == kind for place in places):
                packed[places] = first_free_variable + len(modules)
                modules[packed[places]] = Module(kind, tuple(variables))
            children += [packed[places]] if places in packed else variables
        untouched = len(children) == len(gate.children) and set(children).issuperset(gate.children)
        replaced[gate] = new = gate if untouched else connect(kind, children)
        if alone and isinstance(new, int):
            packable[gate] = new
    return replaced.get(formula, formula)
