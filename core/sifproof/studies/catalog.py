"""Every kind of study, with the keys that it takes."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from sifproof.document.loading import Devices, Document, as_json, load_checked
from sifproof.document.spec import at
from sifproof.engines.catalog import ENGINE_VERSION
from sifproof.errors import InputProblem, InvalidInput, collecting, refuse_any
from sifproof.json_types import StudyResult
from sifproof.studies.cheapest_intervals import cheapest_intervals
from sifproof.studies.longest_interval import longest_interval
from sifproof.studies.remedies import remedies
from sifproof.studies.request import STUDY_READERS, Computation, Study
from sifproof.studies.risk import benefit_cost, risk_target
from sifproof.studies.sweep import sweep
from sifproof.studies.uncertainty import uncertainty
from sifproof.studies.votings import votings
from sifproof.verification import check


class Kind(NamedTuple):
    # Refuses what it can without computing, and returns the computation.
    prepare: Callable[[Study], Computation]
    required: tuple[str, ...]
    optional: tuple[str, ...]


KINDS = {
    "longest_interval": Kind(longest_interval, ("sif",), ("subsystem", "intervals")),
    "cheapest_intervals": Kind(cheapest_intervals, ("sif", "tests"), ("intervals",)),
    "sweep": Kind(sweep, ("sif", "input", "values"), ("device",)),
    "votings": Kind(votings, ("sif", "subsystem", "votings"), ("beta",)),
    "uncertainty": Kind(uncertainty, ("sif",), ("rates", "error_factor", "samples", "seed")),
    "risk_target": Kind(risk_target, ("hazard_frequency", "tolerable_frequency"), ("protection_layers", "sif")),
    "benefit_cost": Kind(
        benefit_cost,
        ("hazard_frequency", "loss", "annual_cost"),
        ("residual_frequency", "sif", "residual_loss", "annual_trip_cost", "cost_per_trip"),
    ),
    "remedies": Kind(remedies, ("sif",), ("alternatives",)),
}


def run_study(request: Document, *, devices: Devices | None = None) -> StudyResult:
    """Run the study that the request names. Raises `InvalidInput`, whose problems point into the request.

    `request` is a mapping or JSON text. `devices` holds, by id, the failure data of the devices that it names.
    """
    kind, compute = _prepared(request, devices)
    try:
        return {"study": kind, "engine_version": ENGINE_VERSION, **compute()}
    except InvalidInput as error:
        raise InvalidInput(error.under("/sif")) from None


def check_study(request: Document, *, devices: Devices | None = None) -> None:
    """Refuse whatever can be found wrong with a request without computing."""
    _prepared(request, devices)


def _prepared(request: Document, devices: Devices | None) -> tuple[str, Computation]:
    written = as_json(request)
    options: dict[str, Any] = {}
    problems: list[InputProblem] = []
    with collecting(problems):
        without_sif = {key: value for key, value in written.items() if key != "sif"}
        # Hazard studies count by the year and documents by the hour, so a bare frequency is refused for its unit.
        without_sif |= {k: str(v) for k, v in written.items() if k.endswith("_frequency") and type(v) in (int, float)}
        options = load_checked(without_sif, "Study", STUDY_READERS, _key_problems(written))
    if isinstance(written.get("sif"), dict):
        with collecting(problems, "/sif"):
            check(written["sif"], devices)
    elif "sif" in written:
        problems.append(InputProblem("/sif", "Must be a SIF document, which is an object."))
    refuse_any(problems)
    kind = options["study"]
    return kind, KINDS[kind].prepare(Study(options, written.get("sif", {}), devices or {}))


def _key_problems(written: Mapping[str, Any]) -> Iterator[InputProblem]:
    name = written.get("study")
    if not isinstance(name, str) or name not in KINDS:
        return
    _, required, optional = KINDS[name]
    for key in required:
        if key not in written:
            yield InputProblem(f"/{key}", f"Required in a `{name}` study: add `{key}`.")
    taken = ", ".join(f"`{key}`" for key in (*required, *optional))
    for key in written:
        if key not in ("study", *required, *optional) and key in at("/components/schemas/Study/properties"):
            yield InputProblem(f"/{key}", f"A `{name}` study has no `{key}`. It takes {taken}.")
