"""What a result rests on, and where a valid document is likely to flatter the SIF."""

from collections.abc import Callable, Iterator

from sifproof.constants import HOURS_PER_YEAR
from sifproof.model.sif import Element, Group, Sif
from sifproof.verdict.judgement import demands_too_often
from sifproof.wording import about, listing


def assumptions_of(sif: Sif) -> Iterator[str]:
    but = ", but for the stated wear-out" if any(element.data.weibull for element in sif.elements) else ""
    yield f"Every element is new at the start of the mission, and failure rates are constant{but}."
    yield from sif.assumptions
    if any(group.redundant and group.beta for group in sif.groups):
        yield "A failure found in one channel leads to a check of all channels, which reveals a common cause failure."
    if any(group.beta_scaling == "pds" and group.redundant for group in sif.groups):
        yield "The `pds` scaling factors are taken from secondary sources. Check them against the PDS handbook."
    if any(subsystem.architecture_route == "iec_61511" for subsystem in sif.subsystems):
        yield "The `iec_61511` fault tolerance rules are taken from secondary sources. Check them in the standard."
    if tripping := [subsystem.name for subsystem in sif.subsystems if subsystem.trip_on_detected_failure]:
        yield (
            f"In {listing(tripping)}, every detected dangerous failure brings the safe state or votes its channel to "
            "trip. Those failures leave PFH and count as spurious trips; PFDavg takes no credit for it."
        )
    if fixed := [element.name for element in sif.elements if element.data.fixed]:
        yield (
            f"The fixed figures of {listing(fixed)} are taken as they stand: test intervals, coverage and repair "
            "times do not change them, and only a bypass adds to them."
        )
    if used := [element.name for element in sif.elements if element.data.prior_use]:
        yield f"The prior use stated for {listing(used)} is taken as justified, in place of a systematic capability."
    if sif.demand_rate is not None and sif.variant != "demand":
        yield "`demand_rate` only checks the mode here. `markov/demand` models the demands themselves."
    if sif.commissioned:
        yield "`commissioned` is used by the as-operated verdict. These design figures follow the test plan."


def warnings_of(sif: Sif) -> Iterator[str]:
    yield from sif.warnings
    end = sif.mission_time
    doubts: list[tuple[str, Callable[[Element], object]]] = [
        (
            "The mission is shorter than the proof-test interval of {}, so it leaves out that interval's worst part.",
            lambda e: e.proof_test and not e.data.fixed and e.proof_test.interval > end,
        ),
        (
            "The mission is longer than the useful life of {}, after which the failure rates no longer hold.",
            lambda e: e.data.useful_life and e.data.useful_life < end,
        ),
        (
            "The mission's end cuts off a proof-test bypass of {}, so the mean holds less bypass time than the plan.",
            lambda e: _bypass_cut_off(e, end),
        ),
        (
            "Outside low demand, a demand is likely during the bypass of {}, and PFH does not count a planned bypass.",
            lambda e: not sif.low_demand and e.proof_test and e.proof_test.duration,
        ),
        (
            "No dangerous undetected failures are stated for {}.",
            lambda e: 0 in (e.data.pfd, e.data.pfh) if e.data.fixed else not e.data.undetected_rate,
        ),
        ("`mttr` is 0 for {}, so detected failures cause no down time.", lambda e: e.data.lambda_dd and not e.mttr),
    ]
    for doubt, applies in doubts:
        yield from about((element.name for element in sif.elements if applies(element)), doubt)
    votes = [group for group in sif.groups if group.redundant]
    overlapping = (group.name for group in votes if _bypasses_overlap(group))
    yield from about(overlapping, "In {}, the bypass of one channel overlaps another's.")
    if names := [group.name for group in votes if group.beta == 0]:
        yield f"β is 0 in {listing(names)}, which claims that the channels have no common cause at all."
    for role in ("sensor", "final_element") if sif.roles else ():
        if role not in sif.roles:
            yield f"Roles are given, but no {role.replace('_', ' ')} (`{role}`). Is a part of the function left out?"
    if sif.demand_rate is not None and sif.low_demand == demands_too_often(sif):
        fits = "high_demand" if sif.low_demand else "low_demand"
        yield (
            f"`demand_rate` is {sif.demand_rate * HOURS_PER_YEAR:.3g} a year, which contradicts the mode `{sif.mode}`. "
            f"Low demand is at most one demand a year, so this is `{fits}`."
        )


def _bypass_cut_off(element: Element, end: float) -> bool:
    """Whether the mission ends during a bypass, or just as the next one is due."""
    test, schedule = element.proof_test, element.schedule
    if not (test and test.duration):
        return False
    upcoming = schedule.proof[-1] + test.interval if schedule.proof else test.first_at
    return not schedule.bypasses or schedule.bypasses[-1][1] > end or upcoming < end + 1e-6


def _bypasses_overlap(group: Group) -> bool:
    channel_of = {element: index for index, member in enumerate(group.members) for element in member.elements}
    windows = sorted((*window, index) for element, index in channel_of.items() for window in element.schedule.bypasses)
    latest_end, latest_channel = 0.0, -1
    for start, end, channel in windows:
        if start < latest_end and channel != latest_channel:
            return True
        if end > latest_end:
            latest_end, latest_channel = end, channel
    return False
