"""PFDavg and PFH by `cutset/exact`, without the rest of a verification, for the studies that need many."""

from sifproof.engines.cutset.exact import METHOD
from sifproof.engines.time_dependent import running_integrals
from sifproof.errors import refusal
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Sif
from sifproof.verdict.measure import Measures


def exact_means(sif: Sif) -> Measures:
    (down,), (failures,) = running_integrals(failure_logic(sif), METHOD, [sif.mission_time])
    return Measures(sif, min(float(down) / sif.mission_time, 1.0), float(failures) / sif.mission_time)


def refuse_wear_out(sif: Sif) -> None:
    for element in sif.elements:
        if element.data.weibull:
            detail = "This study needs the exact engine, which cannot honour Weibull wear-out. Use a `sweep` instead."
            raise refusal(f"/sif{element.pointer}/{'device' if element.device else 'weibull'}", detail)
