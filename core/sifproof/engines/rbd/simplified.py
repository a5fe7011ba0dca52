"""`rbd/simplified`: the λDU·TI/2 formulas that vendors print, TI being the proof-test interval.

Source: the Polish SIL training slides that docs/validation.md describes, whose equations have no numbers. See the
slides "Uproszczone równania PFDavg" (the votes), "Wspólne przyczyny / Współczynnik Beta" (common cause), "PFDavg:
Równania i przykłady" (test coverage) and "Interwał testu i jego wpływ na PFDavg" (test duration).
"""

from sifproof.engines.figures import Figures
from sifproof.engines.rbd.blocks import Stage, summed_figures
from sifproof.engines.subset_sums import subset_sum
from sifproof.model.failure_modes import HIDDEN
from sifproof.model.sif import Sif

_ASSUMPTION = (
    "The simplified formulas leave out detected failures (`lambda_dd`, `beta_d`) and repair times (`mttr`, `mrt`), "
    "and give no PFH. The mission time counts only for failures that no test finds, and a partial test's share has "
    "that test's interval."
)


def simplified(sif: Sif) -> Figures:
    return summed_figures(sif, _formulas, [_ASSUMPTION], gives_pfh=False)


def _formulas(stage: Stage) -> tuple[float, float]:
    """With x = λDU·(c·TI + (1 - c)·mission time): x/2 alone, and C(N, r)·((1 - β)x)^r/(r + 1) + βx/2 in a vote."""
    vote = stage.vote
    if vote is None:
        return stage.channels[0].exposure / 2 + stage.channels[0].rate("fixed_pfd"), 0.0
    r = vote.failures_to_fail
    own = (
        sum(mode.rate * mode.interval for mode in channel.own_modes(vote, *HIDDEN)) / (r + 1) ** (1 / r)
        + channel.own_rate(vote, "fixed_pfd")
        for channel in stage.channels
    )
    common = sum(mode.rate * mode.interval / 2 for mode in stage.common_modes if mode.kind in HIDDEN)
    common += sum(mode.rate for mode in stage.common_modes if mode.kind == "fixed_pfd")
    return subset_sum(own, r) + common, 0.0
