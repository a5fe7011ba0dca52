"""The simulation's target: ±5 % at a PFDavg of 1e-4 within 10 s, whatever that figure comes from."""

import time
from collections.abc import Iterator
from typing import Any

from scipy.optimize import brentq

import sifproof
from benchmarks.rows import Row, same_answer

PFD_AVG = 1e-4
CASES: dict[str, dict[str, Any]] = {
    "1oo1": {"voting": "1oo1"},
    "1oo2, β = 5 %": {"voting": "1oo2", "beta": 0.05},
    "1oo2, β = 0": {"voting": "1oo2", "beta": 0},
    "2oo3, β = 0": {"voting": "2oo3", "beta": 0},
    "1oo4, β = 0, staggered": {"voting": "1oo4", "beta": 0, "testing": "staggered"},
    "1oo2, β = 0, bypassed": {"voting": "1oo2", "beta": 0, "proof_test": {"duration": "8 h"}},
}


def document(group: dict[str, Any], lambda_d: float) -> dict[str, Any]:
    return {
        "tag": "SIF",
        "mission_time": "15 y",
        "mttr": "8 h",
        "proof_test": {"interval": "1 y", "coverage": "95 %"},
        "subsystems": [{**group, "each": {"lambda_d": lambda_d, "dc": 0.8}}],
    }


def precision() -> Iterator[Row]:
    widths, times = zip(*(_measure(group) for group in CASES.values()), strict=True)
    yield Row(
        f"Simulation at 1e-4: the widest of {len(CASES)} intervals, against its budget",
        100 * max(widths),
        5,
        "± %",
        most=1,
    )
    yield Row("The slowest of them, against its budget", max(times), 10, "s", most=1)


def _measure(group: dict[str, Any]) -> tuple[float, float]:
    """The interval's half width relative to the mean, and the seconds."""
    rate = brentq(lambda rate: sifproof.verify(document(group, rate))["pfd_avg"] - PFD_AVG, 1e-9, 1e-3, xtol=1e-16)
    started = time.perf_counter()
    result = sifproof.verify({**document(group, rate), "engine": "simulation"})
    seconds = time.perf_counter() - started
    mean, (low, high) = result["pfd_avg"], result["confidence_interval"]
    same_answer(mean, PFD_AVG, 0.05)
    return max(high - mean, mean - low) / mean, seconds
