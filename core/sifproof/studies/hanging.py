"""The assumptions on which a verdict hangs: those for which a modest error would turn it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from sifproof.model.sif import Element, Group, Node, Sif, Subsystem, walk, with_elements
from sifproof.studies.exact_means import judged_means
from sifproof.verdict.architecture import architecture_limit
from sifproof.verdict.measure import requirements, target_sil
from sifproof.wording import sil_name

_ROUTES = ("route_1h", "route_2h")


def hangs_on(sif: Sif) -> Iterator[str]:
    """For each subsystem, whether halving or doubling β or the rates, or the other route, changes the outcome."""
    missed = bool(judged_means(sif).missed)
    factor, times, outcome = (0.5, "half", "meet") if missed else (2.0, "twice", "miss")
    scalings: dict[str, Callable[[Sif, Subsystem, float], Sif]] = {"β": _with_beta, "failure rates": _with_rates}
    for subsystem in sif.subsystems:
        voted = any(isinstance(node, Group) and node.redundant for node in walk(subsystem.node))
        for what, scaled in scalings.items() if requirements(sif) else ():
            if (voted or what != "β") and bool(judged_means(scaled(sif, subsystem, factor)).missed) != missed:
                yield f"With {times} the stated {what} of {subsystem.name}, the figures would {outcome} the target."
        yield from _on_route(sif, subsystem)


def _on_route(sif: Sif, subsystem: Subsystem) -> Iterator[str]:
    wanted, present = target_sil(sif) or 0, architecture_limit(sif, subsystem)
    for route in _ROUTES:
        routed = with_elements(sif, {e: replace(e, architecture_route=route) for e in subsystem.node.elements})
        other = architecture_limit(routed, routed.subsystems[sif.subsystems.index(subsystem)]).sil
        # Route 2H asks for field evidence, so a SIF that passes without it does not hang on it.
        if (
            other is not None
            and (other >= wanted) != (present.bound >= wanted)
            and (other >= wanted or route == "route_1h")
        ):
            yield f"The route of {subsystem.name}: under `{route}`, its architecture would allow {sil_name(other)}."


def _with_rates(sif: Sif, subsystem: Subsystem, factor: float) -> Sif:
    def scaled(element: Element) -> Element:
        stated = _scaled(element.data, ("lambda_du", "lambda_dd", "pfd", "pfh"), factor)
        return replace(element, data=replace(element.data, **stated))

    return with_elements(sif, {element: scaled(element) for element in subsystem.node.elements})


def _with_beta(sif: Sif, subsystem: Subsystem, factor: float) -> Sif:
    def scaled(node: Node) -> Node:
        if isinstance(node, Element):
            return node
        betas = _scaled(node, ("beta", "beta_d"), factor)
        # An element's own β grows with the vote's factor.
        own = (beta for element in node.nearest_elements for beta in (element.beta, element.beta_d) if beta)
        scaling = min(node.beta_factor * factor, 1 / max(own, default=1e-9))
        return replace(node, members=tuple(map(scaled, node.members)), beta_factor=scaling, **betas)

    parts = (replace(part, node=scaled(part.node)) if part is subsystem else part for part in sif.subsystems)
    return replace(sif, subsystems=tuple(parts))


def _scaled(holder: object, keys: tuple[str, ...], factor: float) -> dict[str, Any]:
    return {key: min(value * factor, 1.0) for key in keys if (value := getattr(holder, key))}
