"""The checks of a design beside the three limits. Each gives findings, and none changes the achieved SIL."""

from collections.abc import Iterator

from sifproof.constants import ROUNDING
from sifproof.engines.spurious import spurious_trip_rates
from sifproof.model.diagnostics import Credit, diagnostic_credit
from sifproof.model.sif import Element, Sif, response_time
from sifproof.verdict.findings import Finding, note
from sifproof.wording import duration, duration_within, listing


def past_useful_life(sif: Sif) -> list[Element]:
    """The elements that stay in service for longer than their failure rates hold."""
    lives = ((element, element.data.useful_life) for element in sif.elements)
    return [e for e, life in lives if life and e.schedule.longest_service(sif.mission_time) > life * (1 + ROUNDING)]


def useful_life_findings(sif: Sif) -> Iterator[Finding]:
    alike: dict[tuple[float, float], list[str]] = {}
    for element in past_useful_life(sif):
        times = element.data.useful_life or 0.0, element.schedule.longest_service(sif.mission_time)
        alike.setdefault(times, []).append(element.name)
    for (life, service), names in alike.items():
        yield Finding(
            "incomplete",
            f"The useful life of {listing(names)} is {duration(life)}, so the failure rates do not cover "
            f"{duration(service)} in service.",
            f"An `overhaul` every {duration_within(life)} or sooner would mend it.",
        )


def diagnostics_findings(sif: Sif) -> Iterator[Finding]:
    credits = diagnostic_credit(sif)

    def having(wanted: Credit) -> list[Element]:
        return [element for element, credit in credits.items() if credit == wanted]

    def names(elements: list[Element]) -> str:
        return listing(element.name for element in elements)

    if elements := having("no_trip"):
        yield note(
            f"The diagnostics of {names(elements)} earn no credit: outside low demand and without fault tolerance, "
            "they count only if they trip (`trip_on_detected_failure`)."
        )
    if elements := having("too_slow"):
        often = ", or run 100 times as often as the demands" if sif.mode == "high_demand" else ""
        yield note(
            f"The diagnostics of {names(elements)} earn no credit, so λDD counts as undetected and is in PFH: they are "
            f"not shown to trip within the `process_safety_time`{often}."
        )
    if certified := [element for element in elements if element.data.fixed]:
        cause = f"The fixed `pfh` of {names(certified)} leaves out the failures that its diagnostics find too late."
        yield Finding("incomplete", cause, "Give failure rates.")
    if elements := having("no_deadline"):
        figures = "`process_safety_time`" + " or `demand_rate`" * (sif.mode == "high_demand")
        cause = f"Whether the diagnostics of {names(elements)} act in time cannot be assessed."
        yield Finding("incomplete", cause, f"State {figures}.")


def response_time_findings(sif: Sif) -> Iterator[Finding]:
    if (allowed := sif.process_safety_time) is None:
        return
    needed, unknown = response_time(sif), [e.name for e in sif.elements if e.data.response_time is None]
    times = f"The response takes {'at least ' * bool(unknown)}{duration(needed)}, and the process safety time is"
    if needed >= allowed * (1 - ROUNDING):
        yield Finding("fail", f"{times} {duration(allowed)}.", "Use faster elements.")
    elif not unknown:
        yield note(f"{times} {duration(allowed)}.")
    if unknown:
        yield Finding(
            "incomplete", "The response time cannot be assessed.", f"State `response_time` for {listing(unknown)}."
        )


def spurious_trip_findings(sif: Sif) -> Iterator[Finding]:
    if (least := sif.target.mttf_spurious) is None:
        return
    (rate, rates), unknown = spurious_trip_rates(sif), [e.name for e in sif.elements if not e.data.safe_rate_stated]
    mean = f"The mean time to a spurious trip is {duration(1 / rate) if rate else 'unlimited'}"
    if rate * least > 1 + ROUNDING:
        worst = sif.subsystems[rates.index(max(rates))].name
        yield Finding(
            "fail", f"{mean}, and the target is at least {duration(least)}.", f"Most trips come from {worst}."
        )
    elif not unknown:
        yield note(f"{mean}, which meets the target of {duration(least)}.")
    if unknown:
        remedy = f"State `lambda_su` or `lambda_sd` for {listing(unknown)}."
        yield Finding("incomplete", "The spurious trip rate cannot be assessed.", remedy)
