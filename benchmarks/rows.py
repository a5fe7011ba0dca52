"""A measured row, and how things are timed."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

_LEAST_ROUNDS, _SECONDS = 3, 2.0


class PeerMissing(Exception):
    """The message says what to install."""


@dataclass(frozen=True)
class Row:
    work: str
    ours: float
    beside: float
    unit: str
    most: float | None = None  # the target for ours / beside; neither is set in a row that only informs
    least: float | None = None

    @property
    def met(self) -> bool:
        return (self.least or 0) <= self.ours / self.beside <= (self.most or math.inf)

    def __str__(self) -> str:
        ratio = self.ours / self.beside
        shown = f"1/{1 / ratio:,.1f}" if ratio < 0.4 and self.least is None else f"{ratio:.2f}"
        target = f"≥ {self.least:g}" if self.least else ""
        if self.most:
            target = f"≤ 1/{1 / self.most:g}" if self.most < 1 else f"≤ {self.most:g}"
        outcome = "" if not target else "met" if self.met else "MISSED"
        return f"{self.work:<66}{self.ours:>10.4g}{self.beside:>10.4g} {self.unit:<6}{shown:>10}  {target:<9}{outcome}"


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def median_ms(work: Callable[[], object]) -> float:
    """After one call that is not counted."""
    work()
    times: list[float] = []
    while len(times) < _LEAST_ROUNDS or sum(times) < _SECONDS:
        times.append(seconds_of(work))
    return 1e3 * median(times)


def same_answer(ours: float, theirs: float, tolerance: float) -> None:
    if not math.isclose(ours, theirs, rel_tol=tolerance):
        raise AssertionError(f"We give {ours}, and the peer gives {theirs}.")
