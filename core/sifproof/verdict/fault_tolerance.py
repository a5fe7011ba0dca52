"""Hardware fault tolerance, from the real structure."""

from collections import Counter
from collections.abc import Sequence

from sifproof.bdd import Formula, Gate, build_diagram
from sifproof.model.prepared import per_structure
from sifproof.model.sif import Element, Node, Sif, walk


def fault_tolerance(node: Node) -> int:
    """The most faults that it survives, wherever they fall."""
    return faults_to_fail(node) - 1


@per_structure
def fault_tolerances(sif: Sif) -> Sequence[int]:
    """That of each subsystem."""
    return [fault_tolerance(subsystem.node) for subsystem in sif.subsystems]


def faults_to_fail(node: Node, already_failed: Element | None = None) -> int:
    """An element takes one fault more than its own `hft`, however many channels it stands in."""
    if isinstance(node, Element):
        return 0 if node is already_failed else node.data.hft + 1
    if sum([len(member.elements) for member in node.members]) == len(node.elements):
        return sum(sorted([faults_to_fail(member, already_failed) for member in node.members])[: node.failures_to_fail])
    variables = {element: index for index, element in enumerate(node.elements)}
    diagram = build_diagram(_formula(node, variables))
    costs = [faults_to_fail(element, already_failed) for element in node.elements]
    fewest = [sum(costs) + 1, 0]
    for variable, high, low in diagram.nodes():
        fewest.append(min(fewest[low], costs[variable] + fewest[high]))
    return fewest[diagram.root]


def stands_twice(node: Node) -> list[Element]:
    """The elements that have several places under this node."""
    places = [part for part in walk(node) if isinstance(part, Element)]
    if len(places) == len(node.elements):
        return []
    return [element for element, count in Counter(places).items() if count > 1]


def _formula(node: Node, variables: dict[Element, int]) -> Formula:
    if isinstance(node, Element):
        return variables[node]
    return Gate("atleast", tuple(_formula(member, variables) for member in node.members), node.failures_to_fail)
