"""From the hazard to the SIF: the risk reduction that it must give, and whether it is worth its cost."""

import math

from sifproof.constants import HOURS_PER_YEAR, ROUNDING
from sifproof.errors import refusal
from sifproof.json_types import StudyFigures, StudyResult
from sifproof.studies.request import Computation, Study, verified
from sifproof.verdict.bands import HIGHEST_SIL, pfd_limit, pfh_while_working, sil_of_pfd

_HIGHEST_RRF = 1e15


def risk_target(study: Study) -> Computation:
    """The `risk_target` study: RRF = hazard frequency × Π PFD of the other layers / tolerable frequency."""
    options = study.options
    tolerable, layers = options["tolerable_frequency"], options.get("protection_layers", [])
    demand_rate = options["hazard_frequency"] * math.prod(layer["pfd"] for layer in layers)
    # Twelve digits, so that converting the units cannot move a round figure across a SIL's boundary.
    rrf = max(float(f"{demand_rate / tolerable:.12g}"), 1.0)
    if rrf > _HIGHEST_RRF:
        raise refusal("/tolerable_frequency", f"This asks for an RRF above {_HIGHEST_RRF:g}. Check the units.")
    low_demand = demand_rate * HOURS_PER_YEAR <= 1 + ROUNDING
    target = {} if rrf == 1 else {"rrf": rrf} if low_demand else {"pfh": tolerable}
    beyond_sils = 1 / rrf < pfd_limit(HIGHEST_SIL + 1) * (1 - ROUNDING)

    warnings = []
    if rrf == 1:
        warnings.append("The risk is tolerable without the SIF.")
    elif not low_demand:
        warnings.append(
            f"There are {demand_rate * HOURS_PER_YEAR:.3g} demands a year, which is past low demand. The RRF then "
            "overstates what tests can do, so `target` asks for a PFH of at most the tolerable frequency."
        )
    if beyond_sils:
        warnings.append("No SIL gives this much risk reduction. Add protection layers, or change the process.")
    sif = None
    if study.document:
        demands = max(demand_rate, study.sif.demand_rate or 0.0)
        sif = study.variant(study.document | {"target": target, "demand_rate": demands}, "/tolerable_frequency")

    def compute() -> StudyResult:
        return {
            "required_rrf": rrf,
            "required_pfd_avg": 1 / rrf,
            "required_sil": None if beyond_sils else sil_of_pfd(1 / rrf),
            "demand_rate": demand_rate,
            "mode": "low_demand" if low_demand else "high_demand",
            "target": target,
            "figures": verified(sif) if sif else None,
            "assumptions": ["The layers act before the SIF, independently of it, of each other and of the cause."],
            "warnings": warnings,
        }

    return compute


def benefit_cost(study: Study) -> Computation:
    """The `benefit_cost` study: the yearly loss that the SIF averts, over its yearly cost with spurious trips."""
    options = study.options
    hazard, loss = options["hazard_frequency"], options["loss"]
    if ("residual_frequency" in options) == bool(study.document):
        raise refusal("/residual_frequency", "Give exactly one of `residual_frequency` and a `sif` to compute it from.")
    if "cost_per_trip" in options and (not study.document or "annual_trip_cost" in options):
        raise refusal(
            "/cost_per_trip", "This needs a `sif` for its trip rate, and stands instead of `annual_trip_cost`."
        )
    if options.get("residual_frequency", 0) > hazard:
        raise refusal("/residual_frequency", "Must be at most `hazard_frequency`. Are the two swapped?")

    def compute() -> StudyResult:
        figures = verified(study.sif) if study.document else None
        residual = _residual(hazard, figures, study.sif.low_demand) if figures else options["residual_frequency"]
        trips_a_year = figures["spurious_trip_rate"] * HOURS_PER_YEAR if figures else 0.0
        benefit = (hazard * loss - residual * options.get("residual_loss", loss)) * HOURS_PER_YEAR
        trip_cost = options.get("annual_trip_cost", trips_a_year * options.get("cost_per_trip", 0.0))
        cost = options["annual_cost"] + trip_cost
        warnings = []
        if figures and study.sif.low_demand and hazard * HOURS_PER_YEAR > 1 + ROUNDING:
            warnings.append("There is more than one demand a year, so the SIF's mode is not low demand.")
        return {
            "ratio": benefit / cost,
            "annual_benefit": benefit,
            "annual_cost": cost,
            "residual_frequency": residual,
            "figures": figures,
            "assumptions": ["Money is not discounted.", *([] if trip_cost else ["Spurious trips cost nothing."])],
            "warnings": warnings,
        }

    return compute


def _residual(hazard: float, figures: StudyFigures, low_demand: bool) -> float:
    """The frequency of the hazardous event with the SIF in place."""
    if low_demand:
        return hazard * (figures["pfd_avg"] or 0.0)
    return min(hazard, pfh_while_working(figures["pfh"] or 0.0, figures["pfd_avg"] or 0.0))
