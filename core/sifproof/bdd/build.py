"""From a formula to its reduced, ordered binary decision diagram."""

from collections.abc import Iterator
from functools import reduce
from operator import and_, or_, xor

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from sifproof import limits
from sifproof.bdd.diagram import Diagram
from sifproof.bdd.formula import Formula, Gate, bottom_up
from sifproof.bdd.managers import capacities, flatten
from sifproof.bdd.orderings import ORDERINGS, ordered_variables
from sifproof.errors import refusal

# OxiDD recurses once for each variable, and a stack of 8 MB overflows somewhere past 80,000.
_MOST_VARIABLES = 30_000
# From this many nodes on, an order that builds under this share of the leader's gates is given up.
_TELLING_SIZE, _KEEPING_UP = 2**19, 0.9


def build_diagram(formula: Formula) -> Diagram:
    """The formula's decision diagram, with the variables in the order of their indexes."""
    parts = bottom_up(formula)
    return _first_to_fit(parts, iter([sorted(part for part in parts if not isinstance(part, Gate))]))


def build_compact_diagram(formula: Formula) -> Diagram:
    """The formula's decision diagram, in the first of several variable orders that keeps it small."""
    parts = bottom_up(formula)
    return _first_to_fit(parts, (ordered_variables(parts, ordering) for ordering in ORDERINGS))


def _first_to_fit(parts: list[Formula], orders: Iterator[list[int]]) -> Diagram:
    """The diagram in the first of `orders` to fit, each being tried with room for few nodes and then for more.

    Only the order that got furthest is tried up to the limit. Raises `InvalidInput` past that limit.
    """
    gates = [part for part in parts if isinstance(part, Gate)]
    if len(parts) - len(gates) > _MOST_VARIABLES:
        raise refusal("", f"More than {_MOST_VARIABLES:,} interdependent events, which is the limit of one diagram.")
    sizes = capacities()
    for step, (nodes, cache) in enumerate(sizes, 1):
        progress = []
        for order in orders:
            outcome = _attempt(BDDManager(nodes, cache, 1), gates, parts[-1], order)
            if isinstance(outcome, Diagram):
                return outcome
            progress.append((outcome, order))
        if nodes >= _TELLING_SIZE:
            progress.sort(key=lambda attempt: -attempt[0])
            progress = [attempt for attempt in progress if attempt[0] >= _KEEPING_UP * progress[0][0]]
            progress = progress[:1] if step == len(sizes) - 1 else progress
        orders = iter([order for _, order in progress])
    raise limits.DIAGRAM_NODES.exceeded()


def _attempt(manager: BDDManager, gates: list[Gate], top: Formula, order: list[int]) -> Diagram | int:
    """The diagram, or the number of gates built when the nodes ran out."""
    last_parent = {child: gate for gate in gates for child in gate.children}
    done = 0
    try:
        built: dict[Formula, BDDFunction] = dict(
            zip(order, map(manager.var, manager.add_vars(len(order))), strict=True)
        )
        for gate in gates:
            built[gate] = _connect(manager, gate, [built[child] for child in gate.children])
            done += 1
            for child in gate.children:
                if last_parent[child] is gate:
                    built.pop(child, None)
    except DDMemoryError:
        return done
    return flatten(built[top], order)


def _connect(manager: BDDManager, gate: Gate, children: list[BDDFunction]) -> BDDFunction:
    # From the bottom of the order up, each step only adds nodes on top of what is there.
    children.sort(key=lambda child: child.node_level() or 0, reverse=True)
    match gate.kind:
        case "and":
            return reduce(and_, children, manager.true())
        case "or":
            return reduce(or_, children, manager.false())
        case "xor":
            return reduce(xor, children, manager.false())
        case "not":
            return ~children[0]
        case "atleast":
            return _at_least(manager, gate.k, children)


def _at_least(manager: BDDManager, k: int, children: list[BDDFunction]) -> BDDFunction:
    reached = [manager.true()] + [manager.false()] * k  # reached[j]: j or more of the children so far
    for done, child in enumerate(children, 1):
        still_useful = max(1, k - (len(children) - done))
        for j in range(min(k, done), still_useful - 1, -1):
            reached[j] = child.ite(reached[j - 1], reached[j])
    return reached[-1]
