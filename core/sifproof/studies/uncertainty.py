"""How uncertain failure rates spread PFDavg and PFH, by Latin hypercube sampling of the exact model."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy  # loads `special` on first use, which keeps a third of a second off every start

from sifproof import limits
from sifproof.document.loading import load_device
from sifproof.engines.figures import Array
from sifproof.errors import refusal
from sifproof.json_types import StudyResult
from sifproof.model.rate_variants import DANGEROUS_FIGURES, Variants, variant
from sifproof.model.sif import Element, FailureData, Sif, gives_pfd, gives_pfh
from sifproof.plant.field_rates import Gamma, posterior
from sifproof.studies.exact_means import refuse_wear_out, variant_means
from sifproof.studies.request import Computation, Json, Study, for_each
from sifproof.verdict.bands import HIGHEST_SIL
from sifproof.verdict.certificates import rising_measures, voted_certificates
from sifproof.verdict.judgement import worst_of
from sifproof.verdict.measure import Measures, requirements
from sifproof.verdict.notes import warnings_of
from sifproof.wording import listing, nearest, percent, quoted

DEFAULT_SAMPLES = 1000
_PERCENTILES = (5, 10, 50, 70, 90, 95)
_FORMS = (("error_factor",), ("failures", "device_hours"), ("shape", "rate"))
# Draws are kept between a rate that is nothing and a failure every hour.
_LOWEST, _HIGHEST = 1e-30, 1.0
_DRAWS_AT_ONCE = 50_000

Draw = Callable[[Array], dict[str, Array]]  # from quantiles to some of the dangerous figures


class _Uncertain(NamedTuple):
    element: Element
    source: Hashable  # the elements with one source take one quantile
    draw: Draw


def uncertainty(study: Study) -> Computation:
    sif, options = study.sif, study.options
    samples, seed = options.get("samples", DEFAULT_SAMPLES), options.get("seed", 0)
    limits.STUDY_RUNS.check(samples, "/samples")
    refuse_wear_out(sif)
    if "rates" not in options and "error_factor" not in options:
        raise refusal("/rates", "Required: say what is uncertain in `rates`, or give one `error_factor` for all.")
    uncertain: dict[Element, _Uncertain] = {}

    def add(index: int, rate: Json) -> None:
        pointer = f"/rates/{index}"
        elements = _named(sif, rate, pointer)
        for element in elements:
            if element in uncertain:
                raise refusal(pointer, f"An earlier entry covers {element.name} already. Keep one.")
            uncertain[element] = _Uncertain(element, element.device or index, _draw(study, element, rate, pointer))

    for_each(options.get("rates", []), add)
    if "error_factor" in options:
        for e in (element for element in sif.elements if element not in uncertain):
            uncertain[e] = _Uncertain(e, e.device or e.data, _lognormal(e.data, options["error_factor"]))

    def compute() -> StudyResult:
        random = np.random.default_rng(seed)
        sources = dict.fromkeys(item.source for item in uncertain.values())
        quantiles = {source: (random.permutation(samples) + random.random(samples)) / samples for source in sources}
        drawn, judged, certified = list[Measures](), list[Measures](), voted_certificates(sif)
        for first in range(0, samples, at_once := max(_DRAWS_AT_ONCE // len(sif.elements), 1)):
            batch = slice(first, min(first + at_once, samples))
            variants = {
                (element, name): values
                for element, source, draw in uncertain.values()
                for name, values in draw(quantiles[source][batch]).items()
            }
            drawn += (means := variant_means(sif, variants, batch.stop - first))
            judged += [_judged(own, variants, number) for number, own in enumerate(means)] if certified else means
        certain = [element.name for element in sif.elements if element not in uncertain]
        return {
            "samples": samples,
            "seed": seed,
            **_summary(sif, drawn, judged),
            "assumptions": list(_assumptions(samples, certain)),
            "warnings": list(warnings_of(sif)),
        }

    return compute


def _judged(means: Measures, variants: Variants, number: int) -> Measures:
    rising = rising_measures(replace(means, sif=variant(means.sif, variants, number)))
    return replace(worst_of(means, rising), sif=means.sif)


def _named(sif: Sif, rate: Json, pointer: str) -> list[Element]:
    if ("element" in rate) == ("device" in rate):
        raise refusal(pointer, "Give exactly one of `element` and `device`.")
    key = "element" if "element" in rate else "device"
    known: dict[str, list[Element]] = {}
    for element in sif.elements:
        for name in dict.fromkeys([element.name, element.title] if key == "element" else [element.device]):
            if name:
                known.setdefault(name, []).append(element)
    if key == "element":
        known = {subsystem.name: list(subsystem.node.elements) for subsystem in sif.subsystems} | known
    if rate[key] not in known:
        raise refusal(f"{pointer}/{key}", f"The SIF has no {key} {quoted(rate[key])}. {nearest(rate[key], known)}")
    return known[rate[key]]


def _draw(study: Study, element: Element, rate: Json, pointer: str) -> Draw:
    stated = rate.keys() - {"element", "device"} - ({"design_lambda_du"} if "failures" in rate else set())
    if stated not in map(set, _FORMS):
        raise refusal(pointer, "Give one of these: `error_factor`; `failures` and `device_hours`; `shape` and `rate`.")
    data = element.data
    if "error_factor" in rate:
        return _lognormal(data, rate["error_factor"])
    if data.fixed:
        raise refusal(pointer, f"{element.name} has fixed figures and no λDU. Give it an `error_factor`.")
    belief = Gamma(rate["shape"], rate["rate"]) if "shape" in rate else _field_posterior(study, element, rate, pointer)
    return lambda quantiles: {"lambda_du": _bounded(scipy.special.gammaincinv(belief.a, quantiles) / belief.b)}


def _field_posterior(study: Study, element: Element, rate: Json, pointer: str) -> Gamma:
    policy: Mapping[str, Any] = (
        load_device(study.devices[element.device]).get("field_data", {}) if element.device else {}
    )
    design, failures, hours = (
        rate.get("design_lambda_du", element.data.lambda_du),
        rate["failures"],
        rate["device_hours"],
    )
    if belief := posterior(design, policy.get("conservative_lambda_du"), failures, hours):
        return belief
    if not hours:
        raise refusal(f"{pointer}/device_hours", "Must be above 0, because the design rate gives no prior.")
    # Its quantiles are the χ² bounds.
    return Gamma(failures + 1, hours)


def _lognormal(data: FailureData, error_factor: float) -> Draw:
    """The figures of `data` are the median, and `error_factor` times them the 95th percentile."""
    sigma = math.log(error_factor) / float(scipy.special.ndtri(0.95))
    stated = {key: value for key in DANGEROUS_FIGURES if (value := getattr(data, key))}

    def draw(quantiles: Array) -> dict[str, Array]:
        factors = np.exp(sigma * scipy.special.ndtri(quantiles))
        return {key: _bounded(value * factors) for key, value in stated.items()}

    return draw


def _bounded(rates: Array) -> Array:
    return rates.clip(_LOWEST, _HIGHEST)


def _summary(sif: Sif, drawn: list[Measures], judged: list[Measures]) -> StudyResult:
    sils = np.array([measures.sil for measures in judged])
    return {
        "pfd_avg": _spread(np.array([measures.pfd_avg for measures in drawn])) if gives_pfd(sif.elements) else None,
        "pfh": _spread(np.array([measures.pfh for measures in drawn])) if gives_pfh(sif.elements) else None,
        "probability_of_meeting_target": sum(not m.missed for m in judged) / len(drawn) if requirements(sif) else None,
        "probability_of_sil": [
            {"sil": sil, "probability": float(np.mean(sils >= sil))} for sil in range(1, HIGHEST_SIL + 1)
        ],
    }


def _spread(values: Array) -> dict[str, float]:
    return {"mean": float(values.mean())} | {f"p{rank}": float(np.percentile(values, rank)) for rank in _PERCENTILES}


def _assumptions(samples: int, certain: list[str]) -> Iterator[str]:
    yield "Each sample is solved by `cutset/exact`. The probabilities judge the failure measure, not the other limits."
    yield "An error factor scales all dangerous figures, and takes the stated ones as the median. A posterior sets λDU."
    yield "The elements of one device are drawn together, and so are those without one that an entry names."
    yield f"With {samples} samples, the standard error of a probability is at most {percent(0.5 / math.sqrt(samples))}."
    if certain:
        yield f"The figures of {listing(certain)} are taken as certain."
