"""PFDavg and PFH by `cutset/exact`, without the rest of a verification, for the studies that need many."""

from dataclasses import replace

import numpy as np

from sifproof.engines.cutset.variants import variant_integrals
from sifproof.errors import refusal
from sifproof.model.failure_logic import failure_logic
from sifproof.model.rate_variants import Variants, logic_with_rates, variant
from sifproof.model.sif import Sif
from sifproof.verdict.certificates import mission_means, rising_measures
from sifproof.verdict.judgement import worst_of
from sifproof.verdict.measure import Measures


def exact_means(sif: Sif) -> Measures:
    return mission_means(failure_logic(sif))


def variant_means(sif: Sif, variants: Variants, count: int) -> list[Measures]:
    """The means for each of `count` variants. Each has `sif` as its SIF."""
    # Preparing costs about as much as a variant for each element.
    prepared = logic_with_rates(sif, variants) if variants and count > len(sif.elements) else None
    if prepared is None:
        return [replace(exact_means(variant(sif, variants, number)), sif=sif) for number in range(count)]
    down, failures = variant_integrals(*prepared) / sif.mission_time
    return [Measures(sif, *means) for means in zip(np.minimum(down, 1.0).tolist(), failures.tolist(), strict=True)]


def judged_means(sif: Sif) -> Measures:
    """The same, or those on the second reading of certificates where the verdict would take them."""
    means = exact_means(sif)
    return worst_of(means, rising_measures(means))


def refuse_wear_out(sif: Sif) -> None:
    for element in sif.elements:
        if element.data.weibull:
            detail = "This study needs the exact engine, which cannot honour Weibull wear-out. Use a `sweep` instead."
            raise refusal(f"/sif{element.pointer}/{'device' if element.device else 'weibull'}", detail)
