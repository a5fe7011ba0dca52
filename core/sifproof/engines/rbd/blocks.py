"""What `rbd/iec` and `rbd/simplified` share: a SIF as stages in series, their channels, and the time in bypass.

The stages' figures add, as in Pilch, "Impact of testing of elements in safety related systems on the safety integrity
level (SIL)", equation 6.
"""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

from sifproof.engines.figures import ElementFigures, Figures, SubsystemFigures
from sifproof.engines.subset_sums import last_to_fail
from sifproof.model.common_cause import take_common_share
from sifproof.model.diagnostics import tripping_in_time
from sifproof.model.failure_modes import DETECTED, HIDDEN, FailureMode, ModeKind, modes_of
from sifproof.model.sif import Element, Group, Node, Sif, walk
from sifproof.wording import listing

# IEC 61508-6 (B.3.1) holds its formulas to λ·T well below 1. At 0.1 they are some 5 % off for one channel.
_LARGEST_LAMBDA_T = 0.1


@dataclass(frozen=True)
class Channel:
    """Elements in series, with their rates summed."""

    elements: tuple[Element, ...]
    mission_time: float
    tripping: Set[Element] = frozenset()

    @cached_property
    def modes_by_element(self) -> dict[Element, dict[ModeKind, FailureMode]]:
        return {element: modes_of(element, self.mission_time, element in self.tripping) for element in self.elements}

    @cached_property
    def modes(self) -> list[FailureMode]:
        return [mode for modes in self.modes_by_element.values() for mode in modes.values()]

    def own_modes(self, vote: Group, *kinds: ModeKind) -> list[FailureMode]:
        """The modes of these kinds, without the share that is common to the vote."""
        return [
            modes[kind].times(1 - vote.beta_of(element, kind in DETECTED))
            for element, modes in self.modes_by_element.items()
            for kind in kinds
            if kind in modes
        ]

    def own_rate(self, vote: Group, *kinds: ModeKind) -> float:
        return sum(mode.rate for mode in self.own_modes(vote, *kinds))

    def rate(self, *kinds: ModeKind) -> float:
        return sum(mode.rate for mode in self.modes if mode.kind in kinds)

    @property
    def exposure(self) -> float:
        """The sum of λ·T over the hidden modes, T being the interval of the tests that find each."""
        return sum(mode.rate * mode.interval for mode in self.modes if mode.kind in HIDDEN)

    @property
    def bypassed(self) -> float:
        """The share of time in bypass, test duration over interval. Elements with one interval count once."""
        longest: dict[float, float] = {}
        for test in (element.proof_test for element in self.elements if element.proof_test):
            longest[test.interval] = max(longest.get(test.interval, 0.0), test.duration)
        return sum(duration / interval for interval, duration in longest.items())


@dataclass(frozen=True)
class Stage:
    """One channel, or a redundant vote of several."""

    channels: Sequence[Channel]
    vote: Group | None

    @cached_property
    def common_modes(self) -> list[FailureMode]:
        assert self.vote
        modes = {element: dict(own) for channel in self.channels for element, own in channel.modes_by_element.items()}
        return [event.mode for event in take_common_share(self.vote, modes)]


Formulas = Callable[[Stage], tuple[float, float]]  # PFDavg and PFH, without bypass


def summed_figures(sif: Sif, formulas: Formulas, assumptions: list[str], gives_pfh: bool) -> Figures:
    """The SIF's figures as the sum over its stages of `formulas` and of the time in bypass."""
    subsystems, tripping = [], tripping_in_time(sif)
    elements: dict[Element, ElementFigures] = {}
    for subsystem in sif.subsystems:
        pfd_avg, pfh = 0.0, 0.0
        for stage in _stages(subsystem.node, sif.mission_time, tripping):
            stage_pfd, stage_pfh = formulas(stage)
            stage_pfd += _bypass(stage)
            pfd_avg, pfh = pfd_avg + stage_pfd, pfh + stage_pfh
            elements |= _element_figures(stage, formulas, sif.low_demand, stage_pfd if sif.low_demand else stage_pfh)
        subsystems.append(SubsystemFigures(min(pfd_avg, 1.0), pfh if gives_pfh else None))
    if any(group.testing == "staggered" for group in sif.groups):
        assumptions = [*assumptions, "The formulas give no credit for staggered tests."]
    beyond = [e.name for e in sif.elements if Channel((e,), sif.mission_time).exposure > _LARGEST_LAMBDA_T]
    warning = f"λ·T is above {_LARGEST_LAMBDA_T}, outside the range of the formulas, for {{}}. Use `cutset/exact`."
    return Figures(
        pfd_avg=min(sum(subsystem.pfd_avg for subsystem in subsystems), 1.0),
        pfh=sum(subsystem.pfh or 0.0 for subsystem in subsystems) if gives_pfh else None,
        subsystems=subsystems,
        elements=elements,
        assumptions=assumptions,
        warnings=[warning.format(listing(beyond))] if beyond else [],
    )


def _stages(node: Node, mission_time: float, tripping: Set[Element]) -> Iterator[Stage]:
    votes = [part for part in walk(node) if isinstance(part, Group) and part.redundant]
    voted = {element for vote in votes for element in vote.elements}
    if alone := tuple(element for element in node.elements if element not in voted):
        yield Stage([Channel(alone, mission_time, tripping)], None)
    for vote in votes:
        yield Stage([Channel(member.elements, mission_time, tripping) for member in vote.members], vote)


def _bypass(stage: Stage) -> float:
    """What tests of duration TD, at the interval TI, add to a stage's PFDavg.

    It is TD/TI if all channels are bypassed at once. Otherwise one is bypassed while the rest of a cut set has failed,
    which gives 2 (1oo2) or 6 (2oo3) × TD·λDU·(TI/2 + MTTR)/TI.
    """
    vote, channels = stage.vote, stage.channels
    if vote is None:
        return channels[0].bypassed
    if vote.testing == "together":
        return Channel(vote.elements, channels[0].mission_time).bypassed
    down = [
        channel.exposure / 2 + channel.rate("fixed_pfd") + sum(e.data.lambda_du * e.mttr for e in channel.elements)
        for channel in channels
    ]
    return last_to_fail(down, [channel.bypassed for channel in channels], vote.failures_to_fail - 1)


def _element_figures(stage: Stage, formulas: Formulas, low_demand: bool, total: float) -> dict[Element, ElementFigures]:
    """The stage's figure is shared out by what each element would give alone."""
    alone = {}
    for channel in stage.channels:
        for element in channel.elements:
            single = Stage([Channel((element,), channel.mission_time, channel.tripping)], None)
            pfd_avg, pfh = formulas(single)
            alone[element] = pfd_avg + _bypass(single), pfh
    measures = {element: pfd_avg if low_demand else pfh for element, (pfd_avg, pfh) in alone.items()}
    scale = total / (sum(measures.values()) or 1.0)
    return {element: ElementFigures(min(alone[element][0], 1.0), measures[element] * scale) for element in alone}
