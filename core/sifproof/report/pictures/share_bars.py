"""Each subsystem's share of the failure measure, the largest first."""

from collections.abc import Sequence

from sifproof.report.blocks import Picture
from sifproof.report.notation import percentage
from sifproof.report.pictures import svg

_MOST_BARS = 12
_WIDEST_NAME, _FIGURE, _BAR = 200, 80, 16


def share_bars(shares: Sequence[tuple[str, float]], measure: str) -> Picture:
    bars = sorted(shares, key=lambda bar: -bar[1])
    if len(bars) > _MOST_BARS:
        bars, rest = bars[: _MOST_BARS - 1], bars[_MOST_BARS - 1 :]
        bars.append((f"The other {len(rest)}", sum(share for _, share in rest)))
    names = [svg.wrapped(name, _WIDEST_NAME, 2) for name, _ in bars]
    left = max(svg.text_width(words) for lines in names for words in lines) + _FIGURE
    full = svg.WIDTH - left
    parts, y = [], 0.0
    for lines, (_, share) in zip(names, bars, strict=True):
        height = svg.LINE * len(lines) + 10
        middle = y + height / 2
        parts += [svg.text(0, y + 16 + svg.LINE * index, words) for index, words in enumerate(lines)]
        parts.append(svg.rect(left, middle - _BAR / 2, full, _BAR, fill=svg.WASH))
        parts.append(svg.rect(left, middle - _BAR / 2, full * share, _BAR, fill=svg.ACCENT))
        parts.append(svg.text(left - 8, middle + 4, percentage(share), text_anchor="end"))
        y += height
    described = "; ".join(f"{name}, {percentage(share)}" for name, share in bars)
    return svg.picture(y, f"Shares of {measure}: {described}.", parts)
