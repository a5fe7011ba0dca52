"""From a formula to its reduced, ordered binary decision diagram."""

from functools import reduce
from operator import and_, or_, xor

from oxidd.bdd import BDDFunction, BDDManager

from sifproof.diagrams.diagram import Diagram
from sifproof.diagrams.formula import Formula, Gate, bottom_up
from sifproof.diagrams.managers import flatten, with_enough_nodes


def build_diagram(formula: Formula) -> Diagram:
    """The variable with the lowest index is tested first."""
    parts = bottom_up(formula)
    variables = sorted(part for part in parts if not isinstance(part, Gate))
    gates = [part for part in parts if isinstance(part, Gate)]
    last_parent = {child: gate for gate in gates for child in gate.children}

    def build(nodes: int, cache: int) -> Diagram:
        manager = BDDManager(nodes, cache, 1)
        levels = manager.add_vars(len(variables))
        built: dict[Formula, BDDFunction] = dict(zip(variables, map(manager.var, levels), strict=True))
        for gate in gates:
            built[gate] = _connect(manager, gate, [built[child] for child in gate.children])
            for child in gate.children:
                if last_parent[child] is gate:
                    built.pop(child, None)
        return flatten(built[formula], variables)

    return with_enough_nodes(build)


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
