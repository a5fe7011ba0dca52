"""What a result rests on, and where a valid document is likely to flatter the SIF."""

from collections.abc import Callable, Iterator, Sequence

from sifproof.constants import HOURS_PER_YEAR, ROUNDING
from sifproof.model.diagnostics import certificates_without_coverage, diagnostic_credit, tripping_in_time
from sifproof.model.prepared import per_structure
from sifproof.model.sif import Element, Group, Sif, response_time
from sifproof.verdict.bands import HIGHEST_SIL
from sifproof.verdict.certificates import voted_certificates
from sifproof.verdict.design_checks import past_useful_life
from sifproof.verdict.judgement import demands_too_often
from sifproof.wording import about, duration, listing

# The lowest β of IEC 61508-6:2010, table D.4.
_BETA_FLOOR, _LOGIC_BETA_FLOOR = 0.01, 0.005


@per_structure
def assumptions_of(sif: Sif) -> Sequence[str]:
    return tuple(_assumptions(sif))


def warnings_of(sif: Sif) -> list[str]:
    before, after = _structural_warnings(sif)
    votes = [group for group in sif.groups if group.redundant and any(map(group.beta_of, group.elements))]
    low = about(
        [group.name for group in votes if _below_beta_floor(group)],
        "A β in {} is below the floor of 1 % (0.5 % for `logic`) in IEC 61508-6:2010, table D.4.",
    )
    return [*before, *low, *after]


@per_structure
def _structural_warnings(sif: Sif) -> tuple[Sequence[str], Sequence[str]]:
    return (*sif.warnings, *_element_warnings(sif), *_vote_warnings(sif)), tuple(_function_warnings(sif))


def _assumptions(sif: Sif) -> Iterator[str]:
    but = ", but for the stated wear-out" if any(element.data.weibull for element in sif.elements) else ""
    yield f"Every element is new at the start of the mission, and failure rates are constant{but}."
    yield from sif.assumptions
    if any(group.redundant and any(map(group.beta_of, group.elements)) for group in sif.groups):
        yield "A failure found in one channel leads to a check of all channels, which reveals a common cause failure."
    if any(group.beta_scaling == "pds" and group.redundant for group in sif.groups):
        yield "The `pds` scaling factors are taken from secondary sources. Check them against the PDS handbook."
    if any(part.route_of(element) == "iec_61511" for part in sif.subsystems for element in part.node.elements):
        yield "The `iec_61511` fault tolerance rules are taken from secondary sources. Check them in the standard."
    yield from _trip_assumptions(sif)
    yield from _maintenance_assumptions(sif)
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


def _element_warnings(sif: Sif) -> Iterator[str]:
    end, worn, credits = sif.mission_time, past_useful_life(sif), diagnostic_credit(sif)
    unclear = certificates_without_coverage(sif)
    doubts: list[tuple[str, Callable[[Element], object]]] = [
        (
            "The mission is shorter than the proof-test interval of {}, so it leaves out that interval's worst part.",
            lambda e: e.proof_test and not e.data.fixed and e.proof_test.interval > end,
        ),
        (
            "The time in service is longer than the useful life of {}, after which the failure rates no longer hold.",
            lambda e: e in worn,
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
        (
            "No `diagnostic_interval` is stated for {}. Without fault tolerance, the credit for diagnostics holds only "
            "if they trip within the process safety time, or run 100 times as often as the demands.",
            lambda e: credits.get(e) == "no_interval",
        ),
        (
            "The `sff` of {} may count on diagnostics, which earn no credit here. State `dc`, 0 if there are none.",
            lambda e: e in unclear,
        ),
        (
            "`prior_use` is above the stated systematic capability of {}. Experience rarely outweighs an assessment.",
            lambda e: (e.data.prior_use or 0) > (e.data.systematic_capability or HIGHEST_SIL),
        ),
        (
            "`prior_use` of SIL 4 is claimed for {}, which experience can hardly show.",
            lambda e: e.data.prior_use == HIGHEST_SIL,
        ),
    ]
    for doubt, applies in doubts:
        yield from about((element.name for element in sif.elements if applies(element)), doubt)


def _vote_warnings(sif: Sif) -> Iterator[str]:
    votes = [group for group in sif.groups if group.redundant]
    overlapping = (group.name for group in votes if _bypasses_overlap(group))
    yield from about(overlapping, "In {}, the bypass of one channel overlaps another's.")
    if names := [group.name for group in votes if not any(map(group.beta_of, group.elements))]:
        yield f"β is 0 in {listing(names)}, which claims that the channels have no common cause at all."


def _function_warnings(sif: Sif) -> Iterator[str]:
    yield from about(
        (element.name for element in voted_certificates(sif)),
        "The fixed `pfd` of {} stands in a vote. A certificate's figure is usually the mean of one that rises between "
        "tests, and means do not multiply, so the verdict is judged on that reading too. Give rates if you have them.",
    )
    yield from _timing_warnings(sif)
    for role in ("sensor", "final_element") if sif.roles else ():
        if role not in sif.roles:
            yield f"Roles are given, but no {role.replace('_', ' ')} (`{role}`). Is a part of the function left out?"
    if sif.demand_rate is not None and sif.low_demand == demands_too_often(sif):
        fits = "high_demand" if sif.low_demand else "low_demand"
        yield (
            f"`demand_rate` is {sif.demand_rate * HOURS_PER_YEAR:.3g} a year, which contradicts the mode `{sif.mode}`. "
            f"Low demand is at most one demand a year, so this is `{fits}`."
        )


def _trip_assumptions(sif: Sif) -> Iterator[str]:
    in_time, names = tripping_in_time(sif), list[str]()
    for subsystem in sif.subsystems:
        elements = subsystem.node.elements
        tripping = [element.name for element in elements if element in in_time]
        names += [subsystem.name] if len(tripping) == len(elements) else tripping
    credit = "they leave PFDavg too" if sif.pfd_credit_for_trips else "PFDavg takes no credit for it"
    yield from about(
        names,
        "In {}, every detected dangerous failure brings the safe state or votes its channel to trip. Those failures "
        f"leave PFH and count as spurious trips; {credit}.",
    )
    if sif.pfd_credit_for_trips and not names:
        yield "`pfd_credit_for_trips` changes nothing, since no detected failure trips."
    safe = [element for element in sif.elements if element.data.lambda_su]
    yield from about(
        (e.name for e in safe if e.safe_failures_announced and "safe_failures_announced" in e.stated_at),
        "A channel that {} trips alone is noticed, and restored in `mttr` (`safe_failures_announced`).",
    )
    yield from about(
        (element.name for element in safe if not element.safe_failures_announced),
        "A safe undetected failure of {} that does not trip the SIF stays until the next proof test or overhaul.",
    )


def _maintenance_assumptions(sif: Sif) -> Iterator[str]:
    yield from about(
        (element.name for element in sif.elements if element.schedule.overhauls),
        "An overhaul makes {} as new and takes no time. It clears even the failures that no test finds.",
    )
    yield from about(
        (element.name for element in sif.elements if element.data.b10d),
        "For {}, λD is 0.1 × `cycles`/`b10d`, all undetected unless `dc` is stated, and holds for `b10d`/`cycles`.",
    )
    yield from about(
        (group.name for group in sif.groups if group.independence),
        "The `independence` stated for {} is taken as justified, and adds 1 to the systematic capability.",
    )


def _below_beta_floor(vote: Group) -> bool:
    for element in vote.elements:
        floor = (_LOGIC_BETA_FLOOR if element.role == "logic" else _BETA_FLOOR) * vote.beta_factor * (1 - ROUNDING)
        if vote.beta_of(element) < floor or (element.data.lambda_dd and vote.beta_of(element, detected=True) < floor):
            return True
    return False


def _timing_warnings(sif: Sif) -> Iterator[str]:
    longest = max((element.proof_test.interval for element in sif.elements if element.proof_test), default=0.0)
    if sif.low_demand and (sif.demand_rate or 0.0) * longest > 2 + ROUNDING:
        yield (
            f"Demands come more than twice as often as the proof test every {duration(longest)}, so a demand is "
            "likelier than a test to find a failure. Test more often, or judge the function by PFH."
        )
    if sif.process_safety_time and (needed := response_time(sif)) > sif.process_safety_time / 2 * (1 + ROUNDING):
        yield (
            f"The response takes {duration(needed)}, more than half the process safety time of "
            f"{duration(sif.process_safety_time)}."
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
