"""Each subsystem's and element's part in a result."""

import math
from collections import Counter
from collections.abc import Sequence

from sifproof.engines.figures import Figures
from sifproof.json_types import ElementResult, Importance, SubsystemResult
from sifproof.model.diagnostics import credited_data
from sifproof.model.sif import Element, FailureData, Group, Node, Sif, gives_pfd, gives_pfh
from sifproof.verdict.fault_tolerance import fault_tolerances
from sifproof.verdict.limit import SilLimit


def inverse(value: float | None) -> float | None:
    return 1 / value if value and math.isfinite(1 / value) else None


def subsystem_rows(
    sif: Sif, figures: Figures, architecture: Sequence[SilLimit], trip_rates: Sequence[float]
) -> list[SubsystemResult]:
    """Shares are of the mode's failure measure. The subsystems' add up to 1, and so do all the elements'."""
    measures = [own.pfd_avg if sif.low_demand else own.pfh or 0.0 for own in figures.subsystems]
    total = sum(measures) or 1.0
    places = Counter(element for subsystem in sif.subsystems for element in subsystem.node.elements)
    pfd_avg = figures.pfd_avg if gives_pfd(sif.elements) else None
    data = credited_data(sif)
    rows: list[SubsystemResult] = []
    for subsystem, own, measure, limit, trip_rate, hft in zip(
        sif.subsystems, figures.subsystems, measures, architecture, trip_rates, fault_tolerances(sif), strict=True
    ):
        elements, share = subsystem.node.elements, measure / total
        weights = {e: figures.elements[e].weight / places[e] for e in elements if e in figures.elements}
        whole = sum(weights.values()) or 1.0
        rows.append(
            {
                "name": subsystem.name,
                "role": subsystem.role,
                "voting": _voting(subsystem.node),
                "pfd_avg": own.pfd_avg if gives_pfd(elements) else None,
                "pfh": own.pfh if gives_pfh(elements) else None,
                "share": share,
                "hft": hft,
                "sil_by_architecture": limit.sil,
                "spurious_trip_rate": trip_rate,
                "elements": [
                    _element_row(e, data[e], figures, share * (weights[e] / whole) if e in weights else None, pfd_avg)
                    for e in elements
                ],
            }
        )
    return rows


def _voting(node: Node) -> str:
    return node.voting if isinstance(node, Group) else "1oo1"


def _element_row(
    element: Element, data: FailureData, figures: Figures, share: float | None, pfd_avg: float | None
) -> ElementResult:
    own = figures.elements.get(element)
    importance: Importance | None = None
    if own and own.birnbaum is not None and own.risk_reduction is not None and pfd_avg:
        reduction = min(own.risk_reduction / pfd_avg, 1.0)
        importance = {
            "birnbaum": own.birnbaum,
            "fussell_vesely": reduction,
            "risk_achievement_worth": min(1 - reduction + own.birnbaum / pfd_avg, 1e300),
            # Infinite where the element is in every cut set.
            "risk_reduction_worth": 1 / (1 - reduction) if reduction < 1 - 1e-12 else None,
        }
    return {
        "name": element.name,
        "tag": element.tag,
        "device": element.device,
        "pfd_avg": own.pfd_avg if own and element.data.gives_pfd else None,
        "share": share,
        "sff": data.safe_failure_fraction,
        "mtbf": None if data.fixed else inverse(data.total_rate),
        "mttf_spurious": inverse(data.lambda_s),
        "importance": importance,
    }
