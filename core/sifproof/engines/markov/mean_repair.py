"""`markov/mean_repair`: Pilch's model II, which is also that of Młynarski et al. A repair rate replaces the tests."""

from dataclasses import replace
from functools import partial

import numpy as np

from sifproof.engines.figures import Figures
from sifproof.engines.markov.chains import Chain, by_independent_modes, mode_chain, repairable
from sifproof.engines.markov.voting import solve
from sifproof.engines.time_dependent import Method, mission_figures
from sifproof.model.failure_logic import FailureLogic, failure_logic
from sifproof.model.modes import TESTED, Mode
from sifproof.model.sif import Sif

_ASSUMPTION = (
    "Tests are replaced by a repair rate of 1/(T/2 + MRT), so their dates play no part and staggering earns no credit. "
    "Bypasses keep their dates."
)
_WARNING = (
    "`markov/mean_repair` is optimistic: it repairs hidden failures before the test that finds them "
    "(43 % too low for a 1oo1 over one interval). Do not rest a verdict on it."
)


def mean_repair(sif: Sif) -> Figures:
    logic = without_test_dates(failure_logic(sif))
    figures = mission_figures(logic, Method(partial(by_independent_modes, mean_repair_chain), solve))
    return replace(figures, assumptions=[_ASSUMPTION], warnings=[_WARNING])


def without_test_dates(logic: FailureLogic) -> FailureLogic:
    blocks = (replace(block, modes=tuple(mode._replace(tests=()) for mode in block.modes)) for block in logic.blocks)
    return replace(logic, blocks=tuple(blocks))


def mean_repair_chain(mode: Mode) -> Chain:
    """A failure waits half an interval for the next test, and a whole one for each test that misses it."""
    if mode.kind not in TESTED:
        return mode_chain(mode)
    found = mode.detection_probability
    return repairable(mode.rate, mode.interval * (1 / found - 0.5) + mode.repair_time if found else np.inf)
