"""Every engine, with what it supports."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from sifproof.engines.cutset.exact import exact
from sifproof.engines.cutset.rare_event import rare_event
from sifproof.engines.features import Feature, features_of
from sifproof.engines.figures import Figures
from sifproof.errors import InputProblem, refusal
from sifproof.model.sif import Sif

# Raise this with every change that can alter a result or a verdict. Registered SIFs are then verified again.
ENGINE_VERSION = "2"


@dataclass(frozen=True)
class Engine:
    """One calculation method: its name in a document, its function, and the features that it can honour."""

    name: str  # "engine/variant"
    run: Callable[[Sif], Figures]
    supports: frozenset[Feature]
    # What sets its figures apart from the exact model's. An approximation can pass only if that model does too.
    differs_by: str
    approximate: bool = False
    # Quick checks of its own, made before the job is queued.
    check: Callable[[Sif], Iterable[InputProblem]] = lambda sif: ()

    @property
    def engine(self) -> str:
        return self.name.partition("/")[0]

    @property
    def variant(self) -> str:
        return self.name.partition("/")[2]

    def takes(self, sif: Sif) -> bool:
        return all(feature in self.supports for feature, _ in features_of(sif)) and not list(self.check(sif))


def _on_first_use(module: str, function: str) -> Callable[[Sif], Any]:
    """Most commands need the default engine alone, and start sooner without importing the others."""
    return lambda sif: getattr(import_module(f"sifproof.engines.{module}"), function)(sif)


_TIME_DEPENDENT = frozenset(Feature) - {Feature.WEIBULL, Feature.SIMULATION_OPTIONS, Feature.UNRELIABILITY}
_BY_FORMULA = frozenset({Feature.FIXED_FIGURES, Feature.OVERHAUL, Feature.HIDDEN_SAFE_FAILURES})

# The first is the default, and an engine's first variant is its default.
ENGINES = (
    Engine("cutset/exact", exact, _TIME_DEPENDENT, "it solves the time-dependent model exactly"),
    Engine(
        "cutset/rare_event",
        rare_event,
        _TIME_DEPENDENT,
        "it sums the cut sets, which counts their overlaps twice",
        approximate=True,
    ),
    Engine(
        "markov/multiphase",
        _on_first_use("markov.multiphase", "multiphase"),
        _TIME_DEPENDENT,
        "it solves the time-dependent model exactly",
    ),
    Engine(
        "markov/mean_repair",
        _on_first_use("markov.mean_repair", "mean_repair"),
        _TIME_DEPENDENT - {Feature.FIRST_AT, Feature.OVERHAUL} | {Feature.UNRELIABILITY},
        "it repairs hidden failures at a constant rate, before the test that finds them or after it, and gives no "
        "credit for staggering",
        approximate=True,
        check=_on_first_use("markov.mean_repair", "unreliability_problems"),
    ),
    Engine(
        "markov/renewal",
        _on_first_use("markov.renewal", "renewal"),
        _TIME_DEPENDENT - {Feature.ONE_OUT_OF_TWO_D, Feature.TRIP_CREDIT},
        "it lets the repair of a detected failure clear the hidden ones too",
        approximate=True,
    ),
    Engine(
        "markov/demand",
        _on_first_use("markov.demand", "demand"),
        _TIME_DEPENDENT - {Feature.TRIP_CREDIT, Feature.HIDDEN_SAFE_FAILURES},
        "it solves the time-dependent model exactly, and adds the demands",
        check=_on_first_use("markov.demand", "demand_problems"),
    ),
    Engine(
        "rbd/iec",
        _on_first_use("rbd.iec", "iec"),
        _BY_FORMULA | {Feature.ONE_OUT_OF_TWO_D, Feature.PFH},
        "it is linear in λ·T, takes whole test intervals, and gives no credit for staggering",
        approximate=True,
    ),
    Engine(
        "rbd/simplified",
        _on_first_use("rbd.simplified", "simplified"),
        _BY_FORMULA | {Feature.TRIP_CREDIT},
        "it leaves out detected failures and repair times, is linear in λ·T, and gives no credit for staggering",
        approximate=True,
    ),
    Engine(
        "simulation/monte_carlo",
        _on_first_use("simulation.monte_carlo", "monte_carlo"),
        _TIME_DEPENDENT | {Feature.WEIBULL, Feature.SIMULATION_OPTIONS},
        "it samples the time-dependent model, and so carries sampling noise",
        check=_on_first_use("simulation.monte_carlo", "size_problems"),
    ),
)
EXACT = ENGINES[0]


def engine_for(sif: Sif) -> Engine:
    """The engine that the document's `engine` and `variant` select. Where one is unstated, the first that fits."""
    for engine in ENGINES:
        if sif.engine in (None, engine.engine) and sif.variant in (None, engine.variant):
            return engine
    variants = ", ".join(f"`{engine.variant}`" for engine in ENGINES if engine.engine == sif.engine)
    raise refusal("/variant", f"The `{sif.engine}` engine has no variant `{sif.variant}`. It has {variants}.")


def unsupported(engine: Engine, sif: Sif) -> list[InputProblem]:
    """A problem for each part of the SIF that the engine cannot honour, naming an engine that can."""
    problems = []
    for feature, pointer in features_of(sif):
        if feature not in engine.supports:
            able = [other for other in ENGINES if feature in other.supports]
            other = next((other for other in able if other.takes(sif)), able[0])
            advice = f'Use `{other.name}` ("engine": "{other.engine}", "variant": "{other.variant}"), or remove it.'
            problems.append(InputProblem(pointer, f"`{engine.name}` cannot honour {feature.value}. {advice}"))
    return list(dict.fromkeys(problems)) or list(engine.check(sif))
