"""PFD(t) on a log scale, over the SIL bands."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sifproof.constants import HOURS_PER_YEAR
from sifproof.engines.figures import Curve
from sifproof.report.blocks import Picture
from sifproof.report.notation import scientific, sil_label
from sifproof.report.pictures import svg
from sifproof.results.curve import thinned
from sifproof.verdict.bands import HIGHEST_SIL

_LEFT, _RIGHT, _TOP, _BOTTOM, _HEIGHT = 52, svg.WIDTH - 52, 30, 270, 308
_BAND_FILLS = ("#ffffff", "#f4f7fa", "#e9eff5", "#dde6f0", "#d0ddea")
_SMALLEST = 1e-300
_AVERAGE = {"stroke": svg.INK, "stroke_dasharray": "7 4"}
_TARGET = {"stroke": "#a61b1b", "stroke_dasharray": "2 3"}


@dataclass(frozen=True)
class _Axes:
    end: float
    lowest: int  # powers of ten
    highest: int

    def x(self, time: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * time / self.end

    def y(self, pfd: float) -> float:
        power = min(max(_power(pfd), self.lowest), self.highest)
        return _BOTTOM - (_BOTTOM - _TOP) * (power - self.lowest) / (self.highest - self.lowest)


def pfd_plot(curve: Curve, pfd_avg: float, target: float | None) -> Picture:
    """The plot of PFD(t), with lines at PFDavg and at `target`, the tightest limit on PFDavg if there is one."""
    peak = float(curve.pfd.max())
    levels = [("PFDavg", pfd_avg, _AVERAGE), *([("Target", target, _TARGET)] if target else [])]
    highest = min(math.floor(_power(max(peak, target or 0, 1e-4))) + 1, 0)
    lowest = min(math.floor(_power(min(pfd_avg or peak, target or 1))) - 1, highest - 3)
    axes = _Axes(float(curve.times[-1]), lowest, highest)

    parts = [*_bands(axes), *_pfd_axis(axes), *_time_axis(axes)]
    parts.append(svg.line(*_points(thinned(curve), axes), stroke=svg.ACCENT, stroke_width=1.5, stroke_linejoin="round"))
    parts += [svg.line((_LEFT, 12), (_LEFT + 24, 12), stroke=svg.ACCENT, stroke_width=1.5)]
    parts += [svg.text(_LEFT + 30, 16, "PFD(t)")]
    x = _LEFT + 100.0
    for name, level, dashes in levels:
        label = f"{name} {scientific(level)}"
        parts.append(svg.line((_LEFT, axes.y(level)), (_RIGHT, axes.y(level)), stroke_width=1.4, **dashes))
        parts += [svg.line((x, 12), (x + 24, 12), stroke_width=1.4, **dashes), svg.text(x + 30, 16, label)]
        x += svg.text_width(label) + 60
    description = (
        f"PFD over the mission, on a log scale over the SIL bands. "
        f"Its mean is {scientific(pfd_avg)} and its peak {scientific(peak)}."
    )
    return svg.picture(_HEIGHT, description, parts)


def _power(pfd: float) -> float:
    return math.log10(max(pfd, _SMALLEST))


def _points(curve: Curve, axes: _Axes) -> list[tuple[float, float]]:
    """The curve as (x, y) in the picture. Points are added, because its straight pieces bend on a log scale."""
    between = np.setdiff1d(np.linspace(0, axes.end, _RIGHT - _LEFT), curve.times)
    times = np.concatenate([curve.times, between])
    pfd = np.concatenate([curve.pfd, np.interp(between, curve.times, curve.pfd)])
    return [(axes.x(times[index]), axes.y(pfd[index])) for index in np.argsort(times, kind="stable")]


def _bands(axes: _Axes) -> Iterator[str]:
    for sil, fill in enumerate(_BAND_FILLS):
        top, bottom = axes.y(10.0**-sil), axes.y(10.0 ** -(sil + 1) if sil < HIGHEST_SIL else 0)
        if bottom > top:
            yield svg.rect(_LEFT, top, _RIGHT - _LEFT, bottom - top, fill=fill)
        if bottom - top >= 10:
            yield svg.text(_RIGHT + 6, (top + bottom) / 2 + 4, sil_label(sil), font_weight="bold", fill=svg.MUTED)


def _pfd_axis(axes: _Axes) -> Iterator[str]:
    for power in range(axes.highest, axes.lowest - 1, -math.ceil((axes.highest - axes.lowest) / 12)):
        y = axes.y(10.0**power)
        yield svg.line((_LEFT - 4, y), (_RIGHT, y), stroke=svg.RULE)
        yield svg.text(_LEFT - 7, y + 4, f"1E{power:03d}" if power else "1", text_anchor="end", fill=svg.MUTED)


def _time_axis(axes: _Axes) -> Iterator[str]:
    unit, hours = ("years", HOURS_PER_YEAR) if axes.end >= 2 * HOURS_PER_YEAR else ("hours", 1.0)
    span = axes.end / hours
    decade = 10.0 ** math.floor(math.log10(span / 10))
    step = next(decade * factor for factor in (1, 2, 5, 10, 20) if span / (decade * factor) <= 10)
    yield svg.line((_LEFT, _TOP), (_LEFT, _BOTTOM), (_RIGHT, _BOTTOM), stroke=svg.MUTED)
    for count in range(int(span / step + 1e-9) + 1):
        x = axes.x(count * step * hours)
        yield svg.line((x, _BOTTOM), (x, _BOTTOM + 4), stroke=svg.MUTED)
        yield svg.text(x, _BOTTOM + 17, f"{count * step:g}", text_anchor="middle", fill=svg.MUTED)
    yield svg.text((_LEFT + _RIGHT) / 2, _HEIGHT - 4, f"Time in service ({unit})", text_anchor="middle", fill=svg.MUTED)
