"""When diagnostics earn credit.

Outside low demand, a subsystem without fault tolerance meets its next demand before any repair. Its diagnostics then
count only if they bring the safe state in time (IEC 61508-2:2010, 7.4.4.1.4 and 7.4.8.3).
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from sifproof.constants import ROUNDING
from sifproof.errors import InputProblem
from sifproof.model.sif import Element, FailureData, Node, Sif, response_time

# With "no_interval" and "no_deadline", data is missing, and the credit stands for the time being.
Credit = Literal["earned", "no_interval", "no_deadline", "no_trip", "too_slow"]

_TESTS_PER_DEMAND = 100


def diagnostic_credit(sif: Sif) -> dict[Element, Credit]:
    """For each element whose diagnostics must earn their credit, whether they do. The others have it."""
    exposed = _exposed(sif)
    if not exposed:
        return {}
    tripping, response = tripping_elements(sif), response_time(sif)

    def credit(element: Element) -> Credit:
        interval, deadline, demands = element.data.diagnostic_interval, sif.process_safety_time, sif.demand_rate
        if element not in tripping:
            return "no_trip"
        if interval is None:
            return "no_interval"
        if deadline is None and demands is None:
            return "no_deadline"
        in_time = deadline is not None and interval + response < deadline * (1 - ROUNDING)
        often = demands is not None and interval * demands * _TESTS_PER_DEMAND <= 1 + ROUNDING
        return "earned" if in_time or (often and sif.mode == "high_demand") else "too_slow"

    return {element: credit(element) for element in exposed if _has_diagnostics(element.data)}


def tripping_elements(sif: Sif) -> set[Element]:
    """The elements whose detected failures trip, wherever they stand."""
    untripped = {e for subsystem in sif.subsystems for e in subsystem.node.elements if not subsystem.trips_on(e)}
    return set(sif.elements) - untripped


def tripping_in_time(sif: Sif) -> set[Element]:
    """The elements whose detected failures leave PFH."""
    return tripping_elements(sif) - {e for e, credit in diagnostic_credit(sif).items() if credit == "too_slow"}


def credited_data(sif: Sif) -> dict[Element, FailureData]:
    """Each element's data for SFF and diagnostic coverage: without credit, λDD counts as undetected."""
    refused = {e for e, credit in diagnostic_credit(sif).items() if credit in ("no_trip", "too_slow")}
    return {e: _without_diagnostics(e.data) if e in refused else e.data for e in sif.elements}


def certificates_without_coverage(sif: Sif) -> list[Element]:
    """The elements whose diagnostics would earn no credit, and whose stated SFF does not show whether they have any."""
    unclear = [e for e in _exposed(sif) if e.data.sff and e.data.dc is None and not _has_diagnostics(e.data)]
    tripping = tripping_elements(sif) if unclear else set()
    return [element for element in unclear if element not in tripping]


def interval_problems(sif: Sif) -> Iterator[InputProblem]:
    """Where a detected failure waits for repair, the wait for the diagnostics is a part of `mttr` (7.4.4.1.5)."""
    slow = [e for e in sif.elements if not e.data.fixed and (e.data.diagnostic_interval or 0) > e.mttr * (1 + ROUNDING)]
    exposed = _exposed(sif) if slow else {}
    for element in (element for element in slow if element not in exposed):
        yield InputProblem(
            f"{element.pointer}/{'device' if element.device else 'diagnostic_interval'}",
            f"`mttr` must include the `diagnostic_interval`, but is {element.mttr:g} h against "
            f"{element.data.diagnostic_interval:g} h. Raise `mttr`, or count those failures in `lambda_du` and give "
            "the diagnostics as a `partial_test`.",
        )


def _exposed(sif: Sif) -> dict[Element, None]:
    """Outside low demand, the elements of the subsystems that have a fault tolerance of 0."""
    if sif.low_demand:
        return {}
    return dict.fromkeys(e for part in sif.subsystems if _single_faults(part.node) for e in part.node.elements)


def _single_faults(node: Node) -> set[Element]:
    """The elements in which one fault fails the node."""
    if isinstance(node, Element):
        return set() if node.data.hft else {node}
    failing = Counter(element for member in node.members for element in _single_faults(member))
    return {element for element, members in failing.items() if members >= node.failures_to_fail}


def _has_diagnostics(data: FailureData) -> bool:
    return bool(data.dc or (data.dc is None and data.diagnostic_interval)) if data.fixed else data.lambda_dd > 0


def _without_diagnostics(data: FailureData) -> FailureData:
    if not data.fixed:
        return replace(data, lambda_du=data.lambda_du + data.lambda_dd, lambda_dd=0.0)
    if data.sff is None or data.dc is None:
        return replace(data, sff=None, dc=0.0)
    # 1 - SFF is λDU over all rates, and 1 - DC is λDU over the dangerous ones.
    return replace(data, sff=max(1 - (1 - data.sff) / (1 - data.dc), 0.0) if data.dc < 1 else 0.0, dc=0.0)
