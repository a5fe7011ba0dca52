"""A study's request in hours and rates per hour, and the SIF that it is about."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, cast

from sifproof.document.loading import Devices, Readers
from sifproof.document.ranges import DEMAND_RATE, FAILURE_RATE, PERIOD, PROBABILITY, SHARE, positive
from sifproof.errors import InputProblem, InvalidInput, collecting, refusal, refuse_any
from sifproof.json_types import StudyFigures, StudyResult, part_of
from sifproof.model.sif import Sif
from sifproof.verification import check, run
from sifproof.wording import nearest, quoted

Item = TypeVar("Item")
Value = TypeVar("Value")
Json = dict[str, Any]
# Its problems, which are an engine's, point into the SIF document.
Computation = Callable[[], StudyResult]

# How a request's values are read. Those not listed are taken as they are.
STUDY_READERS: Readers = {
    **dict.fromkeys(("intervals", "tests.intervals"), PERIOD),
    **dict.fromkeys(("hazard_frequency", "tolerable_frequency"), positive(DEMAND_RATE)),
    **dict.fromkeys(("samples", "seed", "rates.failures"), int),
    "residual_frequency": DEMAND_RATE,
    "beta": SHARE,
    "rates.design_lambda_du": FAILURE_RATE,
    "protection_layers.pfd": positive(PROBABILITY),
}


@dataclass(frozen=True)
class Study:
    options: Mapping[str, Any]
    document: Json  # as written, and valid; empty where the study has no SIF
    devices: Devices

    @cached_property
    def sif(self) -> Sif:
        return check(self.document, self.devices)

    def variant(self, document: Json, cause: str, devices: Devices | None = None) -> Sif:
        """A changed copy of the document. Its problems are laid at `cause`, the part of the request that changed it."""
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


def for_each(items: Iterable[Item], step: Callable[[int, Item], Value]) -> list[Value]:
    """`step(index, item)` for each item, refusing with the problems of all of them."""
    results, problems = [], list[InputProblem]()
    for index, item in enumerate(items):
        with collecting(problems):
            results.append(step(index, item))
    refuse_any(problems)
    return results


def node_at(document: Json, pointer: str) -> Json:
    node: Any = document
    for step in pointer.split("/")[1:]:
        node = node[int(step) if step.isdigit() else step]
    return cast(Json, node)


def verified(sif: Sif) -> StudyFigures:
    return cast(StudyFigures, part_of(run(sif).result, StudyFigures))
