"""`markov/multiphase`: the time-dependent model as Markov chains that are linked at each test.

Between tests p(t) = p(0)·e^(Qt), and a test multiplies p by a matrix that moves hidden failures to repair. This is the
multiphase approach of IEC 61508-6:2010, B.5. That clause number was not checked against the standard's own text.
docs/methods.md defines the model.
"""

from functools import partial

from sifproof.engines.figures import Figures
from sifproof.engines.markov.chains import by_own_chain, mode_chain
from sifproof.engines.markov.voting import solve
from sifproof.engines.time_dependent import Method, mission_figures
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Sif


def multiphase(sif: Sif) -> Figures:
    return mission_figures(failure_logic(sif), Method(partial(by_own_chain, mode_chain), solve))
