"""The reliability block diagram of a SIF, in strips as wide as the page."""

from collections.abc import Iterator

from sifproof.model.sif import Element, Group, Node, Sif, Subsystem
from sifproof.report.blocks import Picture
from sifproof.report.notation import given_share
from sifproof.report.pictures import svg, wiring
from sifproof.report.pictures.wiring import GAP, PADDING, Shape
from sifproof.wording import listing

_MOST_COPIES_DRAWN = 5
_TERMINAL = 22
_ROOM = svg.WIDTH - 2 * (_TERMINAL + GAP) - 2
# What the widest box needs in each kind of group. A group with less room is drawn apart, as a detail.
_ROOM_FOR_SERIES, _ROOM_FOR_VOTE = 200, 345


def block_diagram(sif: Sif) -> list[Picture]:
    drawing = _Drawing(sif)
    shapes = [drawing.subsystem(subsystem) for subsystem in sif.subsystems]
    rows = wiring.rows_of(shapes, _ROOM)
    pictures, remaining = [], iter(sif.subsystems)
    for index, row in enumerate(rows):
        ends = _terminal(index), _terminal((index + 1) % len(rows))
        described = "; ".join(_described(next(remaining)) for _ in row)
        pictures.append(_strip(ends[0], row, ends[1], f"Block diagram. In series: {described}."))
    # Drawing a detail may add further ones to the list.
    for number, group in enumerate(drawing.details, 1):
        title, room = f"Detail {number}: {group.name}", _ROOM - 2 * PADDING
        shape = wiring.framed(drawing.group(group, room), title, room, outermost=True)
        pictures.append(_strip(_terminal(0), [shape], _terminal(0), f"Block diagram. {title}, {_composition(group)}."))
    return pictures


class _Drawing:
    def __init__(self, sif: Sif) -> None:
        self.shared = set(sif.shared_elements)
        self.details: list[Group] = []

    def subsystem(self, subsystem: Subsystem) -> Shape:
        node, room = subsystem.node, _ROOM - 2 * PADDING
        if isinstance(node, Group):
            return wiring.framed(self.group(node, room), subsystem.name, room, outermost=True)
        shape = self.element(node, node.name)
        return shape if node.name == subsystem.name else wiring.framed(shape, subsystem.name, room, outermost=True)

    def member(self, node: Node, parent: Group, room: float) -> Shape:
        label = node.name if node in self.shared else node.name.removeprefix(f"{parent.name} / ")
        if isinstance(node, Element):
            return self.element(node, label)
        if room < (_ROOM_FOR_SERIES if node.voting == "series" else _ROOM_FOR_VOTE):
            self.details.append(node)
            return wiring.box(label, f"see detail {len(self.details)}", rx=6, stroke=svg.ACCENT)
        inner = room - 2 * PADDING
        return wiring.framed(self.group(node, inner), label, inner, outermost=False)

    def element(self, element: Element, label: str) -> Shape:
        tolerance = f"HFT {element.data.hft}" if element.data.hft else ""
        if element in self.shared:
            return wiring.box(label, f"shared {tolerance}".strip(), stroke_width=2.2, stroke_dasharray="5 2")
        return wiring.box(label, tolerance)

    def group(self, group: Group, room: float) -> Shape:
        if group.voting == "series":
            return wiring.in_series(list(self.members(group, room - wiring.TURNS)), room)
        tail = [wiring.badge(group.voting)]
        if group.has_common_cause:
            betas = [float(f"{group.beta_of(element):.3g}") for element in group.elements]
            lowest = f"{100 * min(betas):.3g}–" if min(betas) < max(betas) else ""
            tail.append(
                wiring.box("CCF", f"β {lowest}{given_share(max(betas))}", fill=svg.AMBER_WASH, stroke=svg.AMBER)
            )
        left = room - sum(shape.width + GAP for shape in tail) - 2 * GAP
        return wiring.in_a_row([wiring.in_parallel(list(self.members(group, left))), *tail])

    def members(self, group: Group, room: float) -> Iterator[Shape]:
        members = group.members
        copies = all(member.pointer == f"{group.pointer}/each" for member in members)
        if copies and group.n > _MOST_COPIES_DRAWN and self.shared.isdisjoint(_own_elements(group)):
            yield from (self.member(member, group, room) for member in members[:2])
            yield wiring.box(f"{group.n - 3} more alike", stroke=svg.MUTED, stroke_dasharray="1 3")
            members = members[-1:]
        yield from (self.member(member, group, room) for member in members)


def _own_elements(group: Group) -> list[Element]:
    """The elements that the group itself defines, without those that `same_as` brings in from elsewhere."""
    return [element for element in group.elements if element.pointer.startswith(f"{group.pointer}/")]


def _terminal(number: int) -> Shape:
    """An end of the function, or with a number the point at which one strip goes on in the next."""
    middle = _TERMINAL / 2
    if not number:
        return Shape(8, 8, 4, svg.element("circle", cx=4, cy=4, r=4))
    ring = svg.element("circle", cx=middle, cy=middle, r=middle, fill="#fff", stroke=svg.INK)
    return Shape(_TERMINAL, _TERMINAL, middle, ring + svg.text(middle, middle + 4, str(number), text_anchor="middle"))


def _strip(start: Shape, shapes: list[Shape], end: Shape, description: str) -> Picture:
    between = svg.WIDTH - 2 - start.width - end.width - 2 * GAP
    row = wiring.in_a_row([start, wiring.centred(wiring.in_a_row(shapes), between), end])
    return svg.picture(row.height + 4, description, [svg.moved(1, 2, row.markup)])


def _described(subsystem: Subsystem) -> str:
    node = subsystem.node
    return f"{subsystem.name}, {_composition(node) if isinstance(node, Group) else 'one element'}"


def _composition(group: Group) -> str:
    return f"{group.voting} of {listing(member.name for member in group.members)}"
