"""Boxes, and how they are wired in series and in parallel."""

from collections.abc import Sequence
from dataclasses import dataclass

from sifproof.report.pictures import svg

GAP = 10
PADDING = 7
# What the wire needs on the two sides of a series that turns back.
TURNS = 3 * GAP
WIDEST_LABEL = 18 * svg.CHARACTER


@dataclass(frozen=True)
class Shape:
    """A piece of a diagram, as SVG drawn from (0, 0). Its wire enters left and leaves right at the height `port`."""

    width: float
    height: float
    port: float
    markup: str


def box(label: str, note: str = "", *, fill: str = "#fff", stroke: str = svg.INK, **outline: float | str) -> Shape:
    lines = [(words, svg.INK) for words in svg.wrapped(label, WIDEST_LABEL, 4)] + [(note, svg.MUTED)] * bool(note)
    width = max(svg.text_width(words) for words, _ in lines) + 2 * PADDING
    height = svg.LINE * len(lines) + 2 * PADDING
    parts = [svg.rect(0, 0, width, height, fill=fill, stroke=stroke, **outline)]
    for index, (words, colour) in enumerate(lines):
        parts.append(svg.text(width / 2, PADDING + 11 + svg.LINE * index, words, text_anchor="middle", fill=colour))
    return Shape(width, height, height / 2, "".join(parts))


def badge(label: str) -> Shape:
    width, height = svg.text_width(label) + 2 * PADDING, 22
    words = svg.text(width / 2, 15, label, text_anchor="middle", fill="#fff", font_weight="bold")
    return Shape(width, height, height / 2, svg.rect(0, 0, width, height, rx=11, fill=svg.ACCENT) + words)


def in_a_row(shapes: Sequence[Shape]) -> Shape:
    port = max(shape.port for shape in shapes)
    parts, x = [], 0.0
    for index, shape in enumerate(shapes):
        if index:
            parts.append(svg.line((x - GAP, port), (x, port)))
        parts.append(svg.moved(x, port - shape.port, shape.markup))
        x += shape.width + GAP
    return Shape(x - GAP, port + max(shape.height - shape.port for shape in shapes), port, "".join(parts))


def centred(shape: Shape, width: float) -> Shape:
    """The shape with its wire drawn out on both sides."""
    left, port = (width - shape.width) / 2, shape.port
    wires = svg.line((0, port), (left, port)) + svg.line((width - left, port), (width, port))
    return Shape(width, shape.height, port, wires + svg.moved(left, 0, shape.markup))


def rows_of(shapes: Sequence[Shape], room: float) -> list[list[Shape]]:
    rows: list[list[Shape]] = [[]]
    for shape in shapes:
        if rows[-1] and sum(placed.width + GAP for placed in rows[-1]) + shape.width > room:
            rows.append([])
        rows[-1].append(shape)
    return rows


def in_series(shapes: Sequence[Shape], room: float) -> Shape:
    """The shapes wired in series. If they are wider than `room`, they run on in the next row, as text does."""
    if len(rows_of(shapes, room)) == 1:
        return in_a_row(shapes)
    rows = [in_a_row(row) for row in rows_of(shapes, room - TURNS)]
    width, port = max(row.width for row in rows) + TURNS, rows[0].port
    parts, y = [], 0.0
    wire = [(0.0, port)]
    for row in rows:
        end, level, between = GAP + row.width, y + row.port, y + row.height + GAP
        parts += [svg.line(*wire, (wire[-1][0], level), (GAP, level)), svg.moved(GAP, y, row.markup)]
        wire = [(end, level), (end + GAP, level), (end + GAP, between), (2, between)]
        y = between + GAP
    parts.append(svg.line((end, level), (width - 2, level), (width - 2, port), (width, port)))
    return Shape(width, y - 2 * GAP, port, "".join(parts))


def in_parallel(shapes: Sequence[Shape]) -> Shape:
    width = max(shape.width for shape in shapes) + 2 * GAP
    parts, levels, y = [], [], 0.0
    for shape in shapes:
        parts.append(svg.moved(0, y, centred(shape, width).markup))
        levels.append(y + shape.port)
        y += shape.height + GAP
    parts += [svg.line((x, levels[0]), (x, levels[-1])) for x in (0, width)]
    return Shape(width, y - GAP, (levels[0] + levels[-1]) / 2, "".join(parts))


def framed(shape: Shape, title: str, room: float, *, outermost: bool) -> Shape:
    """The shape in a frame that bears its title."""
    lines = svg.wrapped(title, min(max(shape.width, WIDEST_LABEL), room), 3)
    width = max(shape.width, *map(svg.text_width, lines)) + 2 * PADDING
    top = svg.LINE * len(lines) + PADDING + 1
    height, port = top + shape.height + PADDING, top + shape.port
    parts = [svg.rect(0, 0, width, height, rx=4, fill=svg.WASH if outermost else "none", stroke=svg.RULE)]
    weight, colour = ("bold", svg.INK) if outermost else ("normal", svg.MUTED)
    for index, words in enumerate(lines):
        parts.append(svg.text(PADDING, svg.LINE * (index + 1), words, font_weight=weight, fill=colour))
    return Shape(width, height, port, "".join([*parts, svg.moved(0, top, centred(shape, width).markup)]))
