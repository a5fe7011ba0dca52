"""`markov/renewal`: an element comes back as new from the repair of a detected failure.

Source: Pilch, "Impact of testing of elements in safety related systems on the safety integrity level (SIL)", model III:
equation 13 is the chain, and equations 10 and 11 give PFDavg from it.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from sifproof.engines.figures import Array, Figures
from sifproof.engines.markov.chains import UP, Chain, by_own_chain, chain_unavailability, generator_of, mode_chain
from sifproof.engines.markov.voting import solve
from sifproof.engines.quadrature import Panels
from sifproof.engines.time_dependent import Method, mission_figures
from sifproof.model.failure_logic import failure_logic
from sifproof.model.failure_modes import DETECTED, FailureMode
from sifproof.model.sif import Sif

_ASSUMPTION = (
    "The repair of a detected failure also clears every hidden failure of that element, even one that no proof test "
    "finds. A common detected failure clears only the common hidden ones."
)


def renewal(sif: Sif) -> Figures:
    method = Method(partial(by_own_chain, lambda mode: _renewing_chain([mode])), solve, joint_unavailability=_joint)
    return replace(mission_figures(failure_logic(sif), method), assumptions=[_ASSUMPTION])


def _joint(blocks: Sequence[Sequence[FailureMode]], panels: Panels) -> list[Array]:
    return chain_unavailability([_renewing_chain(modes) for modes in blocks], panels)


def _renewing_chain(modes: Sequence[FailureMode]) -> Chain:
    hidden = reduce(_side_by_side, (mode_chain(m) for m in modes if m.kind not in DETECTED), Chain(np.zeros((1, 1))))
    detected = next((mode for mode in modes if mode.kind in DETECTED), None)
    if detected is None:
        return hidden
    if detected.repair_time == 0:
        rates = hidden.generator.copy()
        rates[:, UP] += detected.rate
        return Chain(generator_of(rates), hidden.tests)
    both = _side_by_side(Chain(generator_of([[0, detected.rate], [0, 0]])), hidden)
    rates = both.generator.copy()
    rates[hidden.states :, UP] += 1 / detected.repair_time
    return Chain(generator_of(rates), both.tests)


def _side_by_side(first: Chain, second: Chain) -> Chain:
    """The joint chain of two independent ones."""
    same_first, same_second = np.eye(first.states), np.eye(second.states)
    products: dict[tuple[int, int], Array] = {}
    tests = {}
    for time in first.tests.keys() | second.tests.keys():
        left, right = first.tests.get(time, same_first), second.tests.get(time, same_second)
        if (key := (id(left), id(right))) not in products:
            products[key] = np.kron(left, right).astype(float)
        tests[time] = products[key]
    return Chain(generator_of(np.kron(first.generator, same_second) + np.kron(same_first, second.generator)), tests)
