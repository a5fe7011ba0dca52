"""A document's way through an engine to its result."""

from collections.abc import Sequence
from dataclasses import dataclass

from sifproof.document.loading import Devices, Document, load_sif
from sifproof.engines.catalog import ENGINE_VERSION, EXACT, Engine, engine_for, unsupported
from sifproof.engines.figures import Curve, Figures
from sifproof.engines.spurious import spurious_trip_rates
from sifproof.errors import InputProblem, refusal, refuse_any
from sifproof.interleaving import Steps, interleaved
from sifproof.json_types import Extras, PfdCurve, Result, part_of
from sifproof.model.failure_logic import check_failure_logic, failure_logic
from sifproof.model.prepared import per_structure
from sifproof.model.sif import Sif, gives_pfd, gives_pfh, response_time, with_mean_wear
from sifproof.results.breakdown import inverse, subsystem_rows
from sifproof.results.causes import advice, cause_shares, common_cause_share
from sifproof.results.cross_check import cross_check
from sifproof.results.curve import curve_json, thinned, time_in_sil
from sifproof.verdict.architecture import architecture_limit
from sifproof.verdict.certificates import rising_measures
from sifproof.verdict.design_checks import useful_life_findings
from sifproof.verdict.findings import note
from sifproof.verdict.judgement import judge, worst_of
from sifproof.verdict.measure import Measures, requirements
from sifproof.verdict.notes import assumptions_of, warnings_of
from sifproof.wording import sil_name


@dataclass(frozen=True)
class Verification:
    result: Result
    curve: Curve | None


def verify(document: Document, *, devices: Devices | None = None) -> Result:
    """Compute a SIF's figures and its SIL verdict.

    `document` is a SIF document, as a mapping or as JSON text. `devices` holds, by id, the failure data of the devices
    that it names. Raises `InvalidInput`, with every problem, where it cannot be computed as written.
    """
    return run(check(document, devices)).result


def pfd_curve(document: Document, *, devices: Devices | None = None) -> PfdCurve:
    """PFD(t) over the mission: `times` in hours and `pfd`, to be joined by straight lines."""
    curve = run(check(document, devices)).curve
    if curve is None:
        raise refusal("/engine", "There is no PFD(t) curve. It needs a time-dependent engine and every element's PFD.")
    return curve_json(thinned(curve))


def check(document: Document, devices: Devices | None = None) -> Sif:
    """Load a document, and refuse whatever can be found wrong without computing."""
    sif = load_sif(document, devices)
    refuse_any([*_missing_figures(sif), *unsupported(engine_for(sif), sif)])
    check_failure_logic(sif)
    return sif


def run(sif: Sif) -> Verification:
    return interleaved([run_in_steps(sif)])[0]


def run_in_steps(sif: Sif) -> Steps[Verification]:
    engine = engine_for(sif)
    failure_logic(sif)  # it is kept for the engine
    yield
    figures = engine.run(sif)
    yield
    architecture = [architecture_limit(sif, subsystem) for subsystem in sif.subsystems]
    trip_rate, trip_rates = spurious_trip_rates(sif)
    yield
    subsystems = subsystem_rows(sif, figures, architecture, trip_rates)
    measures = Measures.of(sif, figures)
    # An approximation that meets its target is held against the exact model.
    held = engine.approximate and bool(requirements(sif)) and not measures.missed
    model = EXACT.run(with_mean_wear(sif)) if held or figures.contributions is None else figures
    contributions = (model.contributions if figures.contributions is None else figures.contributions) or ()
    exact, rising = Measures.of(sif, model) if held else None, rising_measures(measures)
    sampling, advised = _sampling_notes(measures, figures), advice(worst_of(measures, exact, rising), contributions)
    verdict = judge(measures, architecture, advised, exact, useful_life_findings(sif), map(note, sampling), rising)
    compared, disagreements = cross_check(sif, engine, figures) if sif.cross_check else (None, [])
    yield
    has_pfd = gives_pfd(sif.elements)
    curve = figures.curve if has_pfd else None
    rated = not any(element.data.fixed for element in sif.elements)
    result: Result = {
        "tag": sif.tag,
        "mode": sif.mode,
        "engine": engine.engine,
        "variant": engine.variant,
        "engine_version": ENGINE_VERSION,
        "pfd_avg": figures.pfd_avg if has_pfd else None,
        "pfd_max": float(curve.pfd.max()) if curve else None,
        "pfd_end": figures.pfd_end if has_pfd else None,
        "rrf": inverse(figures.pfd_avg) if has_pfd else None,
        "pfh": figures.pfh if gives_pfh(sif.elements) else None,
        "spurious_trip_rate": trip_rate,
        "mttf_spurious": inverse(trip_rate),
        "mtbf": inverse(sum(element.data.total_rate for element in sif.elements)) if rated else None,
        "time_in_sil": time_in_sil(curve) if curve else None,
        "causes": cause_shares(contributions),
        "common_cause_share": common_cause_share(contributions),
        "response_time": response_time(sif) if all(e.data.response_time is not None for e in sif.elements) else None,
        "verdict": verdict,
        "subsystems": subsystems,
        "cut_sets": list(figures.cut_sets) if has_pfd else [],
        "cut_set_count": figures.cut_set_count,
        "assumptions": [*_engine_defaults(sif, engine), *figures.assumptions, *assumptions_of(sif)],
        "warnings": [*figures.warnings, *sampling, *disagreements, *warnings_of(sif)],
    }
    result.update(part_of(figures.extras, Extras))
    if figures.contributions is None:
        result["assumptions"].append("`causes` are those of the exact model, with any wear-out at its mean rate.")
    if compared:
        result["cross_check"] = compared
    return Verification(result, curve)


@per_structure
def _missing_figures(sif: Sif) -> Sequence[InputProblem]:
    voted = {element for group in sif.groups if group.redundant for element in group.elements}
    problems = []
    for element in (element for element in sif.elements if element.data.fixed):
        needs = {
            "pfd": "the verdict is on PFDavg" if sif.needs_pfd else "it stands in a vote" if element in voted else "",
            "pfh": "the verdict is on PFH" if sif.needs_pfh else "",
        }
        for key, cause in needs.items():
            if cause and getattr(element.data, key) is None:
                place = f"{element.pointer}/{'device' if element.device else key}"
                problems.append(
                    InputProblem(place, f"This element needs a `{key}`, because {cause}. State it, or give rates.")
                )
    return problems


def _sampling_notes(judged: Measures, figures: Figures) -> list[str]:
    if not (figures.pfd_interval or figures.pfh_interval):
        return []
    low = Measures.of(judged.sif, figures, min)
    if low.sil != judged.sil:
        limit = f"a SIL limit ({sil_name(judged.sil)} to {sil_name(low.sil)})"
    elif low.missed != judged.missed:
        limit = "the target"
    else:
        return []
    return [f"The confidence interval straddles {limit}, so the verdict takes the worse side. Run more histories."]


def _engine_defaults(sif: Sif, engine: Engine) -> list[str]:
    unstated = [key for key in ("engine", "variant") if getattr(sif, key) is None]
    return [f"Default: `{key}` is {getattr(engine, key)}." for key in unstated]
