"""PFDavg and PFH by `cutset/exact`, without the rest of a verification, for the studies that need many."""

from sifproof.errors import refusal
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Sif
from sifproof.verdict.certificates import mission_means, rising_measures
from sifproof.verdict.judgement import worst_of
from sifproof.verdict.measure import Measures


def exact_means(sif: Sif) -> Measures:
    return mission_means(failure_logic(sif))


def judged_means(sif: Sif) -> Measures:
    """The same, or those on the second reading of certificates where the verdict would take them."""
    means = exact_means(sif)
    return worst_of(means, rising_measures(means))


def refuse_wear_out(sif: Sif) -> None:
    for element in sif.elements:
        if element.data.weibull:
            detail = "This study needs the exact engine, which cannot honour Weibull wear-out. Use a `sweep` instead."
            raise refusal(f"/sif{element.pointer}/{'device' if element.device else 'weibull'}", detail)
