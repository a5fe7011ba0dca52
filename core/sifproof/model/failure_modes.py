"""The independent ways in which an element fails."""

from typing import Literal, NamedTuple

from sifproof.model.schedule import Instants, merged
from sifproof.model.sif import Element

ModeKind = Literal["detected", "uncompared", "safe_detected", "partial", "proof", "never", "fixed_pfd", "fixed_pfh"]

DETECTED: tuple[ModeKind, ...] = ("detected", "uncompared", "safe_detected")
TESTED: tuple[ModeKind, ...] = ("partial", "proof")
HIDDEN: tuple[ModeKind, ...] = (*TESTED, "never")
FIXED: tuple[ModeKind, ...] = ("fixed_pfd", "fixed_pfh")


class FailureMode(NamedTuple):
    """One way in which an element fails, with its rate per hour and what ends it.

    `detected` is found by diagnostics and repaired at once, `partial` and `proof` after such a test reveals them, and
    `never` stays. An overhaul ends all three at once. `uncompared` is the part of a 1oo2D channel's detected failures
    that the comparison misses. `fixed_pfd` keeps its probability in `rate`; with an `interval`, it rises from 0 at
    each test and reaches that figure after half the interval. `fixed_pfh` is never down, and adds its rate to PFH.
    """

    kind: ModeKind
    rate: float
    repair_time: float = 0.0
    interval: float = 0.0  # between the tests that reveal it, as planned; the longest time in service for `never`
    tests: Instants = ()
    detection_probability: float = 1.0
    in_pfh: bool = True
    overhauls: Instants = ()  # of a hidden mode

    @property
    def trips(self) -> bool:
        return self.kind == "detected" and not self.in_pfh

    def times(self, share: float) -> "FailureMode":
        return FailureMode(self.kind, self.rate * share, *self[2:])


def modes_of(element: Element, mission_time: float, trips: bool) -> dict[ModeKind, FailureMode]:
    """An element's dangerous modes whose rate is above 0, before common cause takes its share.

    `trips` says that a detected failure trips the plant, which takes it out of PFH.
    """
    data, proof, partial = element.data, element.proof_test, element.partial_test
    if data.fixed or proof is None:
        modes = [FailureMode("fixed_pfd", data.pfd or 0.0, in_pfh=False), FailureMode("fixed_pfh", data.pfh or 0.0)]
    else:
        schedule, detection = element.schedule, proof.detection_probability
        left_to_proof = proof.coverage - (partial.coverage if partial else 0)

        rate, mrt, overhauls = data.lambda_du, element.mrt, schedule.overhauls
        service = schedule.longest_service(mission_time)
        modes = [
            FailureMode("detected", data.lambda_dd, element.mttr, in_pfh=not trips),
            FailureMode("proof", left_to_proof * rate, mrt, proof.interval, schedule.proof, detection, True, overhauls),
            FailureMode("never", (1 - proof.coverage) * rate, mrt, service, overhauls=overhauls),
        ]
        if partial:
            interval, tests = min(partial.interval, proof.interval), merged([schedule.partial, schedule.proof])
            found = partial.coverage * rate
            modes.append(FailureMode("partial", found, mrt, interval, tests, detection, True, overhauls))
    return {mode.kind: mode for mode in modes if mode.rate > 0}
