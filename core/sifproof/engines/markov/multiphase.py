"""`markov/multiphase`: the time-dependent model as chains linked at each test (IEC 61508-6, B.5)."""

from functools import partial

from sifproof.engines.figures import Figures
from sifproof.engines.markov.chains import by_independent_modes, mode_chain
from sifproof.engines.markov.voting import solve
from sifproof.engines.time_dependent import Method, mission_figures
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Sif


def multiphase(sif: Sif) -> Figures:
    return mission_figures(failure_logic(sif), Method(partial(by_independent_modes, mode_chain), solve))
