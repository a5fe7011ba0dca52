"""The SIF as independent blocks of failure modes, and the formula that says when they fail it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from sifproof.bdd import Formula, Gate
from sifproof.errors import refusal, refuse_any
from sifproof.interleaving import BATCH_SIZE
from sifproof.model.common_cause import CommonEvent, take_common_share
from sifproof.model.diagnostics import interval_problems, tripping_in_time
from sifproof.model.failure_modes import DETECTED, FailureMode, modes_of
from sifproof.model.schedule import Instants, Windows, merged, within
from sifproof.model.sif import Element, Group, Node, Sif, walk

# A 1oo2D vote tells an element's failures apart; everywhere else they are one block.
Part = Literal["whole", "hidden", "uncompared", "compared", "safe_detected", "bypass"]
_PART_NAMES = {
    "whole": "",
    "hidden": " (hidden)",
    "uncompared": " (detected, missed by the comparison)",
    "compared": " (detected)",
    "safe_detected": " (safe detected)",
    "bypass": " (bypassed)",
}


@dataclass(eq=False, slots=True)
class Block:
    """A basic event: an element or a common cause. It is down when any of its modes is, or while it is bypassed.

    Blocks are independent of each other.
    """

    name: str
    modes: tuple[FailureMode, ...]
    bypasses: Windows
    elements: tuple[Element, ...]  # the one that it is, or the contributors to a common cause
    common_to: Group | None
    part: Part

    @property
    def failure_rate(self) -> float:
        """The rate at which it goes down while it is up, as PFH counts it."""
        return sum([mode.rate for mode in self.modes if mode.in_pfh])


@dataclass(frozen=True, eq=False)
class FailureLogic:
    """A SIF's blocks, and a Boolean formula for each subsystem's failure. Variable i is true if blocks[i] is down."""

    sif: Sif
    blocks: tuple[Block, ...]
    subsystems: tuple[Formula, ...]

    @cached_property
    def top(self) -> Formula:
        return any_of(self.subsystems)

    @cached_property
    def distinct_modes(self) -> tuple[list[FailureMode], list[tuple[int, ...]]]:
        """Each mode once, and each block's modes as places in that list. Identical channels are so computed once."""
        places: dict[FailureMode, int] = {}
        of_block = [tuple([places.setdefault(mode, len(places)) for mode in block.modes]) for block in self.blocks]
        return list(places), of_block

    @cached_property
    def instants(self) -> Instants:
        """Where unavailability jumps or bends: 0, each test, overhaul and bypass, and the mission's end."""
        end = self.sif.mission_time
        tests = {times for mode in self.distinct_modes[0] for times in (mode.tests, mode.overhauls)}
        edges = tuple(sorted({edge for block in self.blocks for window in block.bypasses for edge in window}))
        return within(merged([*tests, edges]), end)


def any_of(formulas: Iterable[Formula]) -> Formula:
    children = tuple(dict.fromkeys(formulas))
    return children[0] if len(children) == 1 else Gate("or", children)


@lru_cache(maxsize=BATCH_SIZE)
def failure_logic(sif: Sif) -> FailureLogic:
    """Split the SIF's elements into independent blocks, take out common cause, and build the formulas."""
    builder = _Builder(sif)
    formulas = tuple(builder.formula(subsystem.node, ()) for subsystem in sif.subsystems)
    return FailureLogic(sif, tuple(builder.variables), formulas)


def check_failure_logic(sif: Sif) -> None:
    """Refuse diagnostics that `mttr` leaves out, and a 1oo2D vote that has no model."""
    refuse_any(interval_problems(sif))
    if any(group.comparison_efficiency is not None for group in sif.groups):
        failure_logic(sif)


class _Builder:
    def __init__(self, sif: Sif) -> None:
        tripping = tripping_in_time(sif)
        modes = {element: modes_of(element, sif.mission_time, element in tripping) for element in sif.elements}
        self.credit_for_trips = sif.pfd_credit_for_trips
        self.variables: dict[Block, int] = {}
        self.common: dict[Group, list[Block]] = {}
        self.common_of: dict[Element, list[Block]] = {element: [] for element in sif.elements}
        self.own: dict[Element, dict[Part, Block]] = {}
        comparing = _comparison_efficiencies(sif)
        for element, efficiency in comparing.items():
            if detected := modes[element].pop("detected", None):
                missed = detected.times(1 - efficiency)._replace(kind="uncompared", in_pfh=True)
                modes[element] |= {mode.kind: mode for mode in (detected.times(efficiency), missed) if mode.rate > 0}
        for group in sif.groups:
            self.add_common(group, take_common_share(group, modes) if group.redundant else [])
        for element, left in modes.items():
            parts: dict[Part, list[FailureMode]] = {"whole": list(left.values())}
            if element in comparing:
                safe = FailureMode(
                    "safe_detected", element.data.lambda_sd, element.mttr, in_pfh=element not in tripping
                )
                parts = {
                    "hidden": [mode for mode in left.values() if mode.kind not in DETECTED],
                    "uncompared": [mode for mode in left.values() if mode.kind == "uncompared"],
                    "compared": [mode for mode in left.values() if mode.kind == "detected"],
                    "safe_detected": [safe],
                    "bypass": [],
                }
            self.add_own(element, parts)

    def counts(self, mode: FailureMode) -> bool:
        return mode.rate > 0 and not (self.credit_for_trips and mode.trips)

    def add_own(self, element: Element, parts: dict[Part, list[FailureMode]]) -> None:
        self.own[element] = {}
        for part, modes in parts.items():
            active = tuple(filter(self.counts, modes))
            bypasses = element.schedule.bypasses if part in ("whole", "bypass") else ()
            if active or bypasses or part in ("whole", "hidden"):
                name = element.name + _PART_NAMES[part]
                self.own[element][part] = Block(name, active, bypasses, (element,), None, part)

    def add_common(self, group: Group, events: list[CommonEvent]) -> None:
        """One block for the events that have the same consequences."""
        alike: dict[tuple[int, tuple[Element, ...], Part], list[FailureMode]] = {}
        for event in (event for event in events if self.counts(event.mode)):
            part: Part = "whole"
            if group.comparison_efficiency is not None:
                part = "compared" if event.mode.kind in DETECTED else "hidden"
            alike.setdefault((event.position, event.contributors, part), []).append(event.mode)
        self.common[group] = []
        for (_, contributors, part), modes in alike.items():
            name = f"Common cause: {group.name}"
            if len(contributors) < len(group.elements):
                titles = dict.fromkeys(element.title or element.name for element in contributors)
                name += f" ({', '.join(titles)})"
            block = Block(name + _PART_NAMES[part], tuple(modes), (), contributors, group, part)
            self.common[group].append(block)
            for element in contributors:
                self.common_of[element].append(block)

    def variables_of(self, blocks: Iterable[Block]) -> list[int]:
        # Numbered as they are met, depth first, which is a good order for a decision diagram.
        return [self.variables.setdefault(block, len(self.variables)) for block in blocks]

    def common_elsewhere(self, element: Element, around: tuple[Group, ...]) -> list[Block]:
        return [block for block in self.common_of[element] if block.common_to not in around]

    def formula(self, node: Node, around: tuple[Group, ...]) -> Formula:
        if isinstance(node, Element):
            dangerous = [block for part, block in self.own[node].items() if part != "safe_detected"]
            return any_of(self.variables_of([*dangerous, *self.common_elsewhere(node, around)]))
        around = (*around, node)
        if node.comparison_efficiency is not None:
            return self.one_out_of_two_d(node, around)
        common = self.variables_of(self.common[node])
        members = tuple(self.formula(member, around) for member in node.members)
        if not node.redundant:
            return any_of(members)
        return any_of([*common, Gate("atleast", members, node.failures_to_fail)])

    def one_out_of_two_d(self, group: Group, around: tuple[Group, ...]) -> Formula:
        for element in group.elements:
            if self.common_elsewhere(element, around):
                raise refusal(element.pointer, _shared_with_another_vote(element))

        def parts(member: Node, *wanted: Part) -> list[int]:
            own = (block for element in member.elements for part, block in self.own[element].items() if part in wanted)
            return self.variables_of(own)

        common = {part: self.variables_of(b for b in self.common[group] if b.part == part) for part in _PART_NAMES}
        hidden, bypassed, out = [], [], []
        for member in group.members:
            hidden.append(any_of(parts(member, "hidden")))
            bypassed.append(any_of(parts(member, "bypass")))
            out.append(any_of([*parts(member, "hidden", "compared", "safe_detected", "bypass"), *common["compared"]]))
        pairs = [(hidden[0], out[1]), (hidden[1], out[0]), (bypassed[0], bypassed[1])]
        return any_of([*common["hidden"], *parts(group, "uncompared"), *(Gate("and", pair) for pair in pairs)])


def _comparison_efficiencies(sif: Sif) -> dict[Element, float]:
    """The comparison efficiency for each element in a 1oo2D vote. Refuses a 1oo2D that has no model."""
    comparing: dict[Element, Group] = {}
    for group in (group for group in sif.groups if group.comparison_efficiency is not None):
        for node in walk(group):
            if isinstance(node, Element):
                if comparing.setdefault(node, group) is not group:
                    raise refusal(node.pointer, _shared_with_another_vote(node))
            elif node is not group and node.redundant:
                detail = "A 1oo2D channel is an element or a series, with no vote inside. Use 1oo2 for the outer vote."
                raise refusal(f"{node.pointer}/voting", detail)
    return {element: group.comparison_efficiency or 0.0 for element, group in comparing.items()}


def _shared_with_another_vote(element: Element) -> str:
    return (
        f"{element.name} stands in a 1oo2D channel and in another vote, and no engine models how their diagnostics "
        "and common causes meet. Write the 1oo2D vote as 1oo2."
    )
