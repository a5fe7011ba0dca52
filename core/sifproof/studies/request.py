"""A study's request in hours and rates per hour, and the SIF that it is about."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from marshmallow import fields

from sifproof.document.fields import DemandRate, FailureRate, Fraction, Period
from sifproof.document.loading import Devices
from sifproof.document.schemas import Lenient
from sifproof.errors import InputProblem, InvalidInput, refusal
from sifproof.model.sif import Sif
from sifproof.verification import check, run
from sifproof.wording import nearest, quoted

Item = TypeVar("Item")
Result = TypeVar("Result")
Json = dict[str, Any]
# Its faults, which are an engine's, point into the SIF document.
Computation = Callable[[], Json]

_FIGURES = ("engine", "variant", "pfd_avg", "rrf", "pfh", "spurious_trip_rate", "mttf_spurious", "verdict", "warnings")


class TestOptionsSchema(Lenient):
    subsystem = fields.Raw()
    cost = fields.Float()
    intervals = fields.List(Period())


class UncertainRateSchema(Lenient):
    element = fields.Raw()
    device = fields.Raw()
    error_factor = fields.Float()
    failures = fields.Integer()
    device_hours = fields.Float()
    design_lambda_du = FailureRate()
    shape = fields.Float()
    rate = fields.Float()


class ProtectionLayerSchema(Lenient):
    name = fields.Raw()
    pfd = Fraction(above_zero=True)


class StudySchema(Lenient):
    study = fields.Raw()
    sif = fields.Raw()
    subsystem = fields.Raw()
    intervals = fields.List(Period())
    tests = fields.List(fields.Nested(TestOptionsSchema))
    input = fields.Raw()
    device = fields.Raw()
    values = fields.Raw()
    votings = fields.Raw()
    beta = Fraction()
    rates = fields.List(fields.Nested(UncertainRateSchema))
    error_factor = fields.Float()
    samples = fields.Integer()
    seed = fields.Integer()
    hazard_frequency = DemandRate(above_zero=True)
    tolerable_frequency = DemandRate(above_zero=True)
    residual_frequency = DemandRate()
    protection_layers = fields.List(fields.Nested(ProtectionLayerSchema))
    loss = fields.Float()
    residual_loss = fields.Float()
    annual_cost = fields.Float()
    annual_trip_cost = fields.Float()
    cost_per_trip = fields.Float()


@dataclass(frozen=True)
class Study:
    options: Mapping[str, Any]
    document: Json  # as written, and valid; empty where the study has no SIF
    devices: Devices

    @cached_property
    def sif(self) -> Sif:
        return check(self.document, self.devices)

    def variant(self, document: Json, cause: str, devices: Devices | None = None) -> Sif:
        """A changed copy of the document. Its faults are laid at `cause`, the part of the request that changed it."""
        try:
            return check(document, devices or self.devices)
        except InvalidInput as error:
            raise InvalidInput(
                InputProblem(cause, f"This makes the SIF invalid. {problem}") for problem in error.problems
            ) from None

    def subsystem_index(self, name: str, pointer: str) -> int:
        names = [subsystem.name for subsystem in self.sif.subsystems]
        if name not in names:
            raise refusal(pointer, f"No subsystem has the name {quoted(name)}. {nearest(name, names)}")
        if names.count(name) > 1:
            raise refusal(pointer, f"Several subsystems have the name {quoted(name)}. Give each its own.")
        return names.index(name)


def for_each(items: Iterable[Item], step: Callable[[int, Item], Result]) -> list[Result]:
    """`step(index, item)` for each item, refusing with the faults of all of them."""
    results, problems = [], list[InputProblem]()
    for index, item in enumerate(items):
        try:
            results.append(step(index, item))
        except InvalidInput as error:
            problems += error.problems
    if problems:
        raise InvalidInput(problems)
    return results


def figures_of(result: Json) -> Json:
    """The part of a verification's result that a study shows."""
    return {key: result[key] for key in _FIGURES}


def verified(sif: Sif) -> Json:
    return figures_of(run(sif).result)
