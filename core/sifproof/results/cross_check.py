"""The same SIF through every engine that can take it."""

from dataclasses import replace

from sifproof.engines.catalog import ENGINES, EXACT, Engine, unsupported
from sifproof.engines.figures import Figures
from sifproof.errors import InvalidInput, refuse_any
from sifproof.json_types import ComparedExtras, CrossCheck, EngineFigures, part_of
from sifproof.model.sif import Sif, gives_pfd, gives_pfh
from sifproof.verdict.measure import Measures
from sifproof.wording import sil_name


def cross_check(sif: Sif, chosen: Engine, figures: Figures) -> tuple[CrossCheck, list[str]]:
    """The result's `cross_check`, and a warning for each engine that lands in another SIL band."""
    # Options of one engine are no reason to leave out the others.
    plain = replace(sif, cross_check=True, unreliability=False)
    solved, skipped = {}, list[EngineFigures]()
    for engine in ENGINES:
        try:
            refuse_any(unsupported(engine, plain) if engine is not chosen else [])
            solved[engine] = figures if engine is chosen else engine.run(plain)
        except InvalidInput as error:
            skipped.append({"engine": engine.engine, "variant": engine.variant, "reason": error.problems[0].detail})

    measures = {engine: Measures(sif, own.pfd_avg, own.pfh or 0.0) for engine, own in solved.items()}
    values = [own.pfd_avg if sif.low_demand else own.pfh or 0.0 for own in solved.values()]
    base = EXACT if EXACT in solved else chosen
    warnings = [
        f"The engines fall in different SIL bands: `{engine.name}` gives {sil_name(own.sil)}, and `{base.name}` "
        f"{sil_name(measures[base].sil)}. {_cause(engine, solved[engine], measures[base])}"
        for engine, own in measures.items()
        if own.sil != measures[base].sil
    ]
    rows: list[EngineFigures] = [
        {
            "engine": engine.engine,
            "variant": engine.variant,
            "pfd_avg": own.pfd_avg if gives_pfd(sif.elements) else None,
            "pfh": own.pfh if gives_pfh(sif.elements) else None,
            "sil": measures[engine].sil,
            "differs_by": engine.differs_by,
        }
        | part_of(own.extras, ComparedExtras)
        for engine, own in solved.items()
    ]
    spread = min(max(values) / min(values), 1e300) if min(values) > 0 else None
    return {"engines": rows, "skipped": skipped, "spread": spread, "same_sil": not warnings}, warnings


def _cause(engine: Engine, own: Figures, base: Measures) -> str:
    if own.pfd_interval is None:
        return f"`{engine.name}` differs because {engine.differs_by}."
    if Measures.of(base.sif, own).sil <= base.sil <= Measures.of(base.sif, own, min).sil:
        return "That is sampling noise alone: the simulation's confidence interval reaches into both bands."
    return (
        "Both solve the same model, so this is sampling noise beyond the 95 % confidence interval, as in one run of "
        "twenty. Try another `simulation.seed`."
    )
