"""The parts of a document that not every engine can honour."""

from collections.abc import Iterator, Sequence
from enum import Enum

from sifproof.model.prepared import per_structure
from sifproof.model.sif import Group, Sif, walk


class Feature(Enum):
    NESTED_VOTE = "a vote inside a vote"
    SHARED_ELEMENT = "a shared element"
    ONE_OUT_OF_TWO_D = "a 1oo2D vote"
    FIRST_AT = "`first_at`"
    DETECTION_PROBABILITY = "`detection_probability`"
    FIXED_FIGURES = "a fixed `pfd` or `pfh`"
    OVERHAUL = "`overhaul`"
    TRIP_CREDIT = "`pfd_credit_for_trips`"
    HIDDEN_SAFE_FAILURES = "`safe_failures_announced` set to false"
    WEIBULL = "Weibull wear-out"
    PFH = "a verdict on PFH"
    SIMULATION_OPTIONS = "`simulation`"
    UNRELIABILITY = "`unreliability`"


@per_structure
def features_of(sif: Sif) -> Sequence[tuple[Feature, str]]:
    """Each use of a feature in the SIF, with the JSON pointer of the field that brings it in."""
    return tuple(_features(sif))


def _features(sif: Sif) -> Iterator[tuple[Feature, str]]:
    for group in sif.groups:
        if group.comparison_efficiency is not None:
            yield Feature.ONE_OUT_OF_TWO_D, f"{group.pointer}/voting"
        if group.voting != "series" and group.n > 1:
            for inner in walk(group):
                if isinstance(inner, Group) and inner is not group and inner.redundant:
                    yield Feature.NESTED_VOTE, f"{inner.pointer}/voting"
    for element in sif.shared_elements:
        yield Feature.SHARED_ELEMENT, element.pointer
    for element in sif.elements:
        if test := element.proof_test:
            if abs(test.first_at - test.interval) > 1e-9 * test.interval:
                yield Feature.FIRST_AT, element.stated_at["proof_test.first_at"]
            if test.detection_probability < 1:
                yield Feature.DETECTION_PROBABILITY, element.stated_at["proof_test.detection_probability"]
        if element.schedule.overhauls and not element.data.fixed:
            yield Feature.OVERHAUL, element.stated_at.get("overhaul.interval", element.pointer)
        if not element.safe_failures_announced and element.data.lambda_su:
            yield Feature.HIDDEN_SAFE_FAILURES, element.stated_at["safe_failures_announced"]
        if element.data.fixed:
            yield Feature.FIXED_FIGURES, element.pointer
        if element.data.weibull:
            yield Feature.WEIBULL, f"{element.pointer}/{'device' if element.device else 'weibull'}"
    if sif.pfd_credit_for_trips:
        yield Feature.TRIP_CREDIT, "/pfd_credit_for_trips"
    if sif.needs_pfh:
        yield Feature.PFH, "/target/pfh" if sif.low_demand else "/mode"
    if sif.simulation is not None and not sif.cross_check:
        yield Feature.SIMULATION_OPTIONS, "/simulation"
    if sif.unreliability:
        yield Feature.UNRELIABILITY, "/unreliability"
