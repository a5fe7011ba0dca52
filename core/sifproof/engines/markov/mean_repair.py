"""`markov/mean_repair`: a constant repair rate, 1/(T/2 + MRT), stands in for the tests. It is optimistic.

Sources: Pilch, "Impact of testing of elements in safety related systems on the safety integrity level (SIL)", model II,
equations 7 to 11; and Młynarski et al., "A method for rapid evaluation of k-out-of-n systems reliability", equations 5
and 6.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from sifproof import limits
from sifproof.engines.figures import Figures
from sifproof.engines.markov.chains import Chain, by_own_chain, repairable
from sifproof.engines.markov.joint import JointChain, any_failed, joint_chains
from sifproof.engines.markov.voting import solve
from sifproof.engines.time_dependent import Method, mission_figures
from sifproof.errors import InputProblem
from sifproof.json_types import Extras
from sifproof.model.failure_logic import FailureLogic, failure_logic
from sifproof.model.failure_modes import DETECTED, TESTED, FailureMode
from sifproof.model.sif import Sif

_ASSUMPTION = (
    "Tests are replaced by a repair rate of 1/(T/2 + MRT), so their dates play no part and staggering earns no credit. "
    "Bypasses keep their dates."
)
_WARNING = (
    "`markov/mean_repair` is optimistic: it repairs hidden failures before the test that finds them "
    "(43 % too low for a 1oo1 over one interval). Do not rest a verdict on it."
)
_UNRELIABILITY = (
    "`unreliability` is the probability that failures, detected ones too, bring the function down at least once in the "
    "mission. It leaves out planned bypasses."
)
# Up to this size a joint chain takes a fraction of a millisecond, so it is solved without being asked for.
_CHEAP_STATES = 80


def mean_repair(sif: Sif) -> Figures:
    logic = without_test_dates(failure_logic(sif))
    figures = mission_figures(logic, Method(partial(by_own_chain, mean_repair_chain), solve))
    unreliability, notes = _unreliability(logic)
    extras = Extras(unreliability=unreliability)
    return replace(figures, extras=extras, assumptions=[_ASSUMPTION, *notes], warnings=[_WARNING])


def unreliability_problems(sif: Sif) -> Iterator[InputProblem]:
    if sif.unreliability and (fixed := next((e for e in sif.elements if e.data.fixed), None)):
        yield InputProblem(
            "/unreliability", f"It needs failure rates, and {fixed.name} has fixed figures. Give its rates."
        )
    elif sif.unreliability and _joint_chains(without_test_dates(failure_logic(sif))) is None:
        yield from limits.MARKOV_STATES.exceeded("/unreliability").problems


def without_test_dates(logic: FailureLogic) -> FailureLogic:
    blocks = (replace(block, modes=tuple(mode._replace(tests=()) for mode in block.modes)) for block in logic.blocks)
    return replace(logic, blocks=tuple(blocks))


def mean_down_time(mode: FailureMode) -> float:
    """The mean hours from a mode's failure to its repair; infinite if nothing finds it.

    A hidden failure waits half an interval for the next test, and a whole one for each test that misses it.
    """
    if mode.kind in DETECTED:
        return mode.repair_time
    if mode.kind in TESTED and mode.detection_probability:
        return mode.interval * (1 / mode.detection_probability - 0.5) + mode.repair_time
    return np.inf


def mean_repair_chain(mode: FailureMode) -> Chain:
    return repairable(mode.rate, mean_down_time(mode))


def _unreliability(logic: FailureLogic) -> tuple[float | None, list[str]]:
    sif = logic.sif
    if sif.unreliability is False:
        return None, []
    if any(element.data.fixed for element in sif.elements):
        return None, ["There is no `unreliability`, because it needs every element's failure rates."]
    if (chains := _joint_chains(logic)) is not None:
        return any_failed(chains, sif.mission_time), [_UNRELIABILITY]
    if sif.unreliability:
        raise limits.MARKOV_STATES.exceeded("/unreliability")
    return None, ['`unreliability` takes a larger joint chain here. Write `"unreliability": true` to have it solved.']


def _joint_chains(logic: FailureLogic) -> list[JointChain] | None:
    if any(block.bypasses for block in logic.blocks):
        # Channels that differ only by the dates of their bypasses are identical here.
        logic = replace(logic, blocks=tuple(replace(block, bypasses=()) for block in logic.blocks))
    most = limits.MARKOV_STATES.value
    return joint_chains(logic, mean_down_time, most if logic.sif.unreliability else min(most, _CHEAP_STATES), True)
