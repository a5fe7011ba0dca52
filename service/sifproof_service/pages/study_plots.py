"""The studies' plots. Each row is a case, with its figure on a logarithmic axis and the target as a line."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from sifproof.constants import HOURS_PER_YEAR
from sifproof.document.ranges import PERIOD
from sifproof.model.sif import Sif
from sifproof.report.blocks import Picture
from sifproof.report.notation import scientific, shortened
from sifproof.report.pictures import svg
from sifproof.verdict.measure import requirements

_LEFT, _RIGHT, _TOP, _ROW, _MOST_TICKS = 130, 150, 24, 26, 7
_RED = "#a61b1b"


class Row(NamedTuple):
    name: str
    value: float | None
    note: str = ""


def measure_key(sif: Sif) -> str:
    return "pfd_avg" if sif.low_demand else "pfh"


def by_interval(sif: Sif, points: Sequence[Mapping[str, Any]]) -> Picture:
    rising = sorted(points, key=lambda point: PERIOD(point["value"]))
    rows = [_case(sif, f"{one['value']}{'' if isinstance(one['value'], str) else ' h'}", one) for one in rising]
    return _measure_plot(sif, "by proof test interval", rows, joined=True)


def by_voting(sif: Sif, votings: Sequence[Mapping[str, Any]]) -> Picture:
    return _measure_plot(sif, "by vote", [_case(sif, one["voting"], one) for one in votings])


def trips_by_voting(votings: Sequence[Mapping[str, Any]]) -> Picture:
    rows = [Row(one["voting"], one["figures"]["spurious_trip_rate"] * HOURS_PER_YEAR) for one in votings]
    return _plot("Spurious trips a year, by vote", rows)


def by_percentile(sif: Sif, spread: Mapping[str, float]) -> Picture:
    ranked = sorted((int(key[1:]), value) for key, value in spread.items() if key != "mean")
    return _measure_plot(sif, "by percentile", [Row(f"{n} % lie below", value) for n, value in ranked], joined=True)


def _case(sif: Sif, name: str, case: Mapping[str, Any]) -> Row:
    return Row(name, case["figures"][measure_key(sif)], case["figures"]["verdict"]["status"].replace("_", " "))


def _measure_plot(sif: Sif, what: str, rows: Sequence[Row], joined: bool = False) -> Picture:
    measure = "PFDavg" if sif.low_demand else "PFH"
    limit = min((one.limit for one in requirements(sif) if one.measure == measure), default=None)
    return _plot(f"{measure} {what}", rows, limit, joined)


def _plot(title: str, rows: Sequence[Row], limit: float | None = None, joined: bool = False) -> Picture:
    bottom = _TOP + _ROW * len(rows)
    x, parts = _axis([value for value in (limit, *(row.value for row in rows)) if value], bottom)
    if limit:
        parts.append(svg.line((x(limit), _TOP - 4), (x(limit), bottom), stroke=_RED, stroke_dasharray="5 3"))
        parts.append(svg.text(x(limit), _TOP - 10, f"Target {scientific(limit)}", text_anchor="middle", fill=_RED))
    dots = []
    for index, row in enumerate(rows):
        y = _TOP + _ROW * (index + 0.5)
        parts.append(svg.text(0, y + 4, shortened(row.name, 17)))
        parts.append(svg.text(svg.WIDTH - _RIGHT + 16, y + 4, f"{scientific(row.value)} {row.note}"))
        if row.value:
            dots.append((x(row.value), y))
    if joined:
        parts.append(svg.line(*dots, stroke=svg.ACCENT))
    parts += [svg.element("circle", cx=left, cy=top, r=4.5, fill=svg.ACCENT) for left, top in dots]
    described = "; ".join(f"{row.name}, {scientific(row.value)} {row.note}".strip() for row in rows)
    return svg.picture(bottom + 22, f"{title}: {described}.", parts)


def _axis(values: Sequence[float], bottom: float) -> tuple[Callable[[float], float], list[str]]:
    """Whole decades around the values. Gives where a value lies, and the grid."""
    low = math.floor(math.log10(min(values, default=1)) - 0.01)
    high = math.ceil(math.log10(max(values, default=1)) + 0.01)

    def x(value: float) -> float:
        return _LEFT + (svg.WIDTH - _LEFT - _RIGHT) * (math.log10(value) - low) / (high - low)

    parts = []
    for decade in range(low, high + 1, math.ceil((high - low) / _MOST_TICKS)):
        left = x(10.0**decade)
        parts.append(svg.line((left, _TOP), (left, bottom), stroke=svg.RULE))
        parts.append(svg.text(left, bottom + 16, f"1E{decade:+03d}", text_anchor="middle", fill=svg.MUTED))
    return x, parts
