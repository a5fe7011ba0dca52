"""The simulation's target: ±5 % at a PFDavg of 1e-4 within 10 s, whatever that figure comes from.

Run it with `python benchmarks/simulation.py`. It exits with 1 if a case misses the target.
"""

import sys
import time
from typing import Any

from scipy.optimize import brentq

import sifproof

PFD_AVG, PRECISION, SECONDS = 1e-4, 0.05, 10.0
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


def meets_target(name: str, group: dict[str, Any]) -> bool:
    rate = brentq(lambda rate: sifproof.verify(document(group, rate))["pfd_avg"] - PFD_AVG, 1e-9, 1e-3, xtol=1e-16)
    started = time.perf_counter()
    result = sifproof.verify({**document(group, rate), "engine": "simulation"})
    seconds = time.perf_counter() - started
    mean, (low, high) = result["pfd_avg"], result["confidence_interval"]
    precision, error = max(high - mean, mean - low) / mean, mean / PFD_AVG - 1
    # Scoring each history 0 or 1 has the variance p(1 - p).
    plain_histories = (1 - PFD_AVG) / PFD_AVG * (1.96 / precision) ** 2
    gain = plain_histories / result["simulation"]["histories"]
    print(f"{name:24} {mean:10.4g} {error:+8.2%} {precision:9.2%} {seconds:8.3f} {gain:14,.0f}")
    return max(precision, abs(error)) <= PRECISION and seconds <= SECONDS


if __name__ == "__main__":
    print(f"{'':24} {'PFDavg':>10} {'error':>8} {'± (95 %)':>9} {'seconds':>8} {'variance gain':>14}")
    met = [meets_target(name, group) for name, group in CASES.items()]
    sys.exit(not all(met))
