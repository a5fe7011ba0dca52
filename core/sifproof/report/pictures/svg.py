"""The few SVG elements that the pictures need. Looks are attributes, since a strict page allows no inline style."""

import textwrap
import unicodedata
from collections.abc import Iterable

from markupsafe import escape

from sifproof.report.blocks import Picture
from sifproof.report.notation import printable, shortened

WIDTH = 700
INK, MUTED, RULE, WASH, ACCENT = "#1b2430", "#505c6b", "#c5cdd6", "#f2f5f8", "#17497a"
AMBER, AMBER_WASH = "#8a5300", "#fdf3dc"

# A fixed-pitch font has the same widths in a browser as in the PDF, so text can be fitted without measuring it.
_FONT, _FONT_SIZE = "DejaVu Sans Mono, Menlo, Consolas, monospace", 11
CHARACTER, LINE = 0.603 * _FONT_SIZE, 14


def element(name: str, content: str = "", /, **attributes: float | str) -> str:
    """One SVG element. `content` is markup and is not escaped; `_` in an attribute's name becomes `-`."""
    written = "".join(
        f' {key.replace("_", "-")}="{escape(value) if isinstance(value, str) else f"{round(value, 1):g}"}"'
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>"


def text(x: float, y: float, words: str, **attributes: float | str) -> str:
    return element("text", str(escape(printable(words))), x=x, y=y, **attributes)


def rect(x: float, y: float, width: float, height: float, **attributes: float | str) -> str:
    return element("rect", x=x, y=y, width=width, height=height, **attributes)


def line(*points: tuple[float, float], stroke: str = INK, **attributes: float | str) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return element("polyline", points=path, fill="none", stroke=stroke, **attributes)


def moved(x: float, y: float, content: str) -> str:
    return element("g", content, transform=f"translate({x:.1f} {y:.1f})")


def text_width(words: str) -> float:
    return CHARACTER * sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in words)


def wrapped(words: str, width: float, most_lines: int) -> list[str]:
    """Lines that fit `width`. The middle of a text that is too long is left out."""
    words = " ".join(printable(words).split()) or "␣"
    columns = max(int(width * len(words) / text_width(words) + 1e-6), 4)
    most = columns * most_lines
    while len(lines := textwrap.wrap(shortened(words, most), columns)) > most_lines:
        most -= 1
    return lines


def picture(height: float, description: str, parts: Iterable[str]) -> Picture:
    markup = element(
        "svg",
        "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {WIDTH} {height:.1f}",
        width=WIDTH,
        height=height,
        role="img",
        aria_label=printable(description),
        font_family=_FONT,
        font_size=_FONT_SIZE,
        fill=INK,
    )
    return Picture(markup, description, WIDTH, height)
