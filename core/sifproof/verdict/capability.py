"""The third limit: systematic capability, or the SIL that prior use justifies instead."""

from sifproof.model.prepared import per_structure
from sifproof.model.sif import Element, Node, Sif
from sifproof.verdict.bands import HIGHEST_SIL
from sifproof.verdict.limit import SilLimit
from sifproof.wording import listing


@per_structure
def capability_limit(sif: Sif) -> SilLimit:
    levels = [level for subsystem in sif.subsystems for level in _levels(subsystem.node, 0)]
    bound = min(level for _, level in levels)
    weakest = [element for element, level in levels if level == bound]
    raised = ", with 1 added for `independence`" if any((_own(e) or bound) < bound for e in weakest) else ""
    return SilLimit(
        bound,
        f"that is the level of {listing(element.name for element in weakest)}{raised}.",
        {"`systematic_capability` or `prior_use`": [element.name for element in sif.elements if _own(element) is None]},
        "Use elements of a higher capability, or justify `prior_use`.",
    )


def _own(element: Element) -> int | None:
    return element.data.prior_use or element.data.systematic_capability


def _levels(node: Node, added: int) -> list[tuple[Element, int]]:
    """The level of each place. Independent channels add 1, once along any path (IEC 61508-2:2010, 7.4.3)."""
    if isinstance(node, Element):
        return [(node, min((_own(node) or HIGHEST_SIL) + added, HIGHEST_SIL))]
    return [level for member in node.members for level in _levels(member, 1 if node.independence else added)]
