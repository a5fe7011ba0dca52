"""PFDavg and PFH by `cutset/exact`, without the rest of a verification, for the studies that need many."""

from collections.abc import Iterator, Mapping, Sequence

from sifproof.errors import refusal
from sifproof.model.failure_logic import failure_logic
from sifproof.model.rate_variants import RateVariants
from sifproof.model.sif import Element, FailureData, Sif, with_data
from sifproof.verdict.certificates import mission_means, rising_measures
from sifproof.verdict.judgement import worst_of
from sifproof.verdict.measure import Measures


def exact_means(sif: Sif) -> Measures:
    return mission_means(failure_logic(sif))


def variant_means(sif: Sif, variants: Sequence[Mapping[Element, FailureData]]) -> Iterator[Measures]:
    """The means for each variant, which gives some elements other failure data. Each has `sif` as its SIF."""
    # Preparing costs about as much as two variants for each element.
    prepared = RateVariants(sif) if len(variants) > 2 * len(sif.elements) else None
    for data in variants:
        means = mission_means(prepared.with_data(data) if prepared else failure_logic(with_data(sif, data)))
        yield Measures(sif, means.pfd_avg, means.pfh)


def judged_means(sif: Sif) -> Measures:
    """The same, or those on the second reading of certificates where the verdict would take them."""
    means = exact_means(sif)
    return worst_of(means, rising_measures(means))


def refuse_wear_out(sif: Sif) -> None:
    for element in sif.elements:
        if element.data.weibull:
            detail = "This study needs the exact engine, which cannot honour Weibull wear-out. Use a `sweep` instead."
            raise refusal(f"/sif{element.pointer}/{'device' if element.device else 'weibull'}", detail)
