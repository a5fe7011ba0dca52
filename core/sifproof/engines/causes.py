"""Divides a SIF's failure measure among its causes: what ends each failure, and whether it is common to a vote.

Bypasses take what would go without them. The rest of PFDavg goes to each mode by how often it is critical, a cut set
counting once. The rest of PFH goes to the mode that fails last.
"""

from collections.abc import Mapping, Sequence

from sifproof.engines.figures import Array, Cause, Contribution
from sifproof.model.failure_logic import FailureLogic
from sifproof.model.failure_modes import DETECTED, FIXED, ModeKind

_CAUSES: dict[ModeKind, Cause] = {"partial": "partial_test", "proof": "proof_test", "never": "never_found"}
_CAUSES.update(dict.fromkeys(DETECTED, "detected"))
_CAUSES.update(dict.fromkeys(FIXED, "fixed"))


def mode_integrals(
    logic: FailureLogic,
    of_mode: Sequence[Array],
    down: Sequence[Array],
    birnbaum: Mapping[int, Array],
    weights: Array,
) -> list[float]:
    """For each mode of each block in turn, the time integral of its part in the measure. Arrays are (points,)."""
    integrals: list[float] = []
    for index, (block, places) in enumerate(zip(logic.blocks, logic.distinct_modes[1], strict=True)):
        critical = birnbaum.get(index, 0.0) * weights
        if logic.sif.low_demand:
            integrals += [critical.dot(of_mode[place]) for place in places]
        else:
            exposed = critical.dot(1 - down[index])
            integrals += (exposed * mode.rate * mode.in_pfh for mode in block.modes)
    return integrals


def contributions(
    logic: FailureLogic, integrals: Sequence[float], lowest_orders: Mapping[int, int], measure: float, unbypassed: float
) -> list[Contribution]:
    """Shares that add up to 1, from `mode_integrals` and from the measure with and without bypasses."""
    if not measure > 0:
        return []
    modes = [(index, block, mode) for index, block in enumerate(logic.blocks) for mode in block.modes]
    orders = lowest_orders if logic.sif.low_demand else {}
    parts = [max(part, 0.0) / orders.get(index, 1) for (index, _, _), part in zip(modes, integrals, strict=True)]
    if not any(parts):  # no mode is critical where several are always down
        parts = [mode.rate for _, _, mode in modes]
    failures = min(unbypassed / measure, 1.0) if any(parts) else 0.0
    whole = sum(parts)
    found = [
        Contribution(_CAUSES[mode.kind], block.elements, block.common_to is not None, failures * (part / whole))
        for (_, block, mode), part in zip(modes, parts, strict=True)
        if part
    ]
    bypassed = tuple(block.elements[0] for block in logic.blocks if block.bypasses)
    return [*found, Contribution("bypassed", bypassed, False, 1 - failures)] if bypassed else found
