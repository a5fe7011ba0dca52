"""Variable orders. Each walks the formula depth first, and no one of them suits every fault tree."""

from collections import Counter
from collections.abc import Callable

from sifproof.bdd.formula import Formula, Gate, bottom_up

# Ranks a gate's child by its number of parents, and by its leaves if the formula were written out as a tree.
Ordering = Callable[[int, int], tuple[int, ...]]


def shared_gates_first(parents: int, leaves: int) -> tuple[int, ...]:
    return leaves == 1, -parents


def largest_first(parents: int, leaves: int) -> tuple[int, ...]:
    return (-leaves,)


def smallest_first(parents: int, leaves: int) -> tuple[int, ...]:
    return (leaves,)


ORDERINGS: tuple[Ordering, ...] = (shared_gates_first, smallest_first, largest_first)


def ordered_variables(parts: list[Formula], ordering: Ordering) -> list[int]:
    """The variables in the order that `ordering` gives. `parts` is the formula as `bottom_up` lists it."""
    parents = Counter(child for part in parts if isinstance(part, Gate) for child in part.children)
    leaves: dict[Formula, int] = {}
    for part in parts:
        leaves[part] = sum(map(leaves.__getitem__, part.children)) if isinstance(part, Gate) else 1
    rank = {part: ordering(parents[part], count) for part, count in leaves.items()}
    walk = bottom_up(parts[-1], lambda gate: sorted(gate.children, key=rank.__getitem__))
    return [part for part in walk if not isinstance(part, Gate)]
