"""A measured row, and how things are timed."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median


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


def processor_seconds_of(work: Callable[[], object]) -> float:
    """For sides of very different length: on a busy machine, only the longer would be kept waiting."""
    started = time.process_time()
    work()
    return time.process_time() - started


def ms_of(work: Callable[[], object], calls: int = 20, timer: Callable[..., float] = seconds_of) -> Callable[[], float]:
    """A side for `in_turns`: the median of a few calls."""
    return lambda: 1e3 * median(timer(work) for _ in range(calls))


def in_turns(*sides: Callable[[], float], rounds: int = 15) -> list[float]:
    """Each side's median. They take turns, so that a machine whose speed drifts slows all alike."""
    return [median(side) for side in zip(*([side() for side in sides] for _ in range(rounds)), strict=True)]


def same_answer(ours: float, theirs: float, tolerance: float) -> None:
    if not math.isclose(ours, theirs, rel_tol=tolerance):
        raise AssertionError(f"We give {ours}, and the peer gives {theirs}.")
