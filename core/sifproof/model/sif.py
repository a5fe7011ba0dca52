"""A SIF, its groups and its elements. Times are hours and rates are per hour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

from sifproof.model.schedule import Overhaul, PartialTest, ProofTest, Schedule


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    def mean_hazard(self, hours: float) -> float:
        return float(min(hours / self.scale, 1e12) ** self.shape / hours)


@dataclass(frozen=True)
class FailureData:
    lambda_du: float = 0.0
    lambda_dd: float = 0.0
    lambda_su: float = 0.0
    lambda_sd: float = 0.0
    # A certificate's figures, given instead of the dangerous rates.
    pfd: float | None = None
    pfh: float | None = None
    sff: float | None = None
    dc: float | None = None
    weibull: Weibull | None = None
    wear_out_rate: float = 0.0  # the mean hazard of `weibull` over its service, which counts as undetected below
    type: str | None = None
    systematic_capability: int | None = None
    hft: int = 0
    prior_use: int | None = None
    useful_life: float | None = None
    b10d: float | None = None  # the rates and the useful life above follow from it already
    # Elements that differ only in these fail alike.
    diagnostic_interval: float | None = field(default=None, compare=False)
    response_time: float | None = field(default=None, compare=False)
    safe_rate_stated: bool = field(default=False, compare=False)

    @property
    def fixed(self) -> bool:
        return self.pfd is not None or self.pfh is not None

    @property
    def gives_pfd(self) -> bool:
        return self.pfd is not None or self.pfh is None

    @property
    def gives_pfh(self) -> bool:
        return self.pfh is not None or self.pfd is None

    @property
    def lambda_s(self) -> float:
        return self.lambda_su + self.lambda_sd

    @property
    def undetected_rate(self) -> float:
        return self.lambda_du + self.wear_out_rate

    @property
    def total_rate(self) -> float:
        return self.lambda_du + self.wear_out_rate + self.lambda_dd + (self.lambda_su + self.lambda_sd)

    @property
    def safe_failure_fraction(self) -> float | None:
        if self.fixed:
            return self.sff
        return 1 - self.undetected_rate / total if (total := self.total_rate) else None

    @property
    def diagnostic_coverage(self) -> float | None:
        if self.fixed:
            return self.dc
        dangerous = self.undetected_rate + self.lambda_dd
        return self.lambda_dd / dangerous if dangerous else None


@dataclass(frozen=True, eq=False)
class Element:
    """One physical element. Where it is shared, the same object stands in several places."""

    name: str  # unique in the SIF: its tag, or else its path
    title: str | None  # the document's `name`
    tag: str | None
    channel_tags: tuple[str, ...]  # from the `tags` of the copied groups around it
    role: str | None
    pointer: str
    stated_at: Mapping[str, str]  # the pointer of each inherited setting, such as "proof_test.first_at"
    device: str | None
    source: str | None
    data: FailureData
    mttr: float
    mrt: float
    max_bypass_time: float | None  # None stands for `mttr`
    proof_test: ProofTest | None  # None only with fixed figures
    partial_test: PartialTest | None
    cycles: float | None
    safe_failures_announced: bool
    beta: float | None  # its own, before scaling, as is beta_d
    beta_d: float | None
    # These two are None unless stated inside the subsystem that defines it. See `Subsystem`.
    architecture_route: str | None
    trip_on_detected_failure: bool | None
    overhaul: Overhaul | None  # as planned. Engines read `schedule.overhauls`
    schedule: Schedule

    @property
    def elements(self) -> tuple["Element", ...]:
        return (self,)


@dataclass(frozen=True, eq=False)
class Group:
    """A vote or a series of nodes, of which `k` must work. A series has K = N."""

    name: str
    pointer: str
    voting: str
    k: int
    members: tuple["Node", ...]
    beta: float  # after scaling, as is beta_d
    beta_d: float
    beta_scaling: str
    beta_factor: float  # that of the scaling
    testing: str
    comparison_efficiency: float | None  # 1oo2D only
    independence: str | None

    @property
    def n(self) -> int:
        return len(self.members)

    @property
    def redundant(self) -> bool:
        return self.k < len(self.members)

    @property
    def failures_to_fail(self) -> int:
        return self.n - self.k + 1

    @cached_property
    def elements(self) -> tuple[Element, ...]:
        """The elements under the group, depth first, each once."""
        return tuple(dict.fromkeys([element for member in self.members for element in member.elements]))

    @cached_property
    def nearest_elements(self) -> frozenset[Element]:
        """The elements that have no vote with K < N between this group and them."""
        inner = (m.nearest_elements for m in self.members if isinstance(m, Group) and not m.redundant)
        return frozenset(member for member in self.members if isinstance(member, Element)).union(*inner)

    @property
    def has_common_cause(self) -> bool:
        return self.redundant and any(self.beta_of(e) or self.beta_of(e, detected=True) for e in self.elements)

    def beta_of(self, element: Element, detected: bool = False) -> float:
        """The share of an element's rate that is common to this vote, after scaling."""
        own = element.beta_d if detected else element.beta
        if own is not None and self.redundant and element in self.nearest_elements:
            return own * self.beta_factor
        return self.beta_d if detected else self.beta


Node = Element | Group


def walk(node: Node) -> list[Node]:
    """The node and all below it, outer nodes first. A shared element comes at each of its places."""
    found, pending = [], [node]
    while pending:
        found.append(node := pending.pop())
        if isinstance(node, Group):
            pending += node.members[::-1]
    return found


@dataclass(frozen=True, eq=False)
class Subsystem:
    name: str
    role: str | None
    node: Node
    architecture_route: str
    trip_on_detected_failure: bool

    def route_of(self, element: Element) -> str:
        return element.architecture_route or self.architecture_route

    def trips_on(self, element: Element) -> bool:
        """Whether a detected dangerous failure of the element brings the safe state, or votes its channel to trip."""
        own = element.trip_on_detected_failure
        return self.trip_on_detected_failure if own is None else own


@dataclass(frozen=True)
class Target:
    sil: int | None = None
    rrf: float | None = None
    pfd_avg: float | None = None
    pfh: float | None = None
    mttf_spurious: float | None = None


@dataclass(frozen=True, eq=False)
class Sif:
    tag: str
    mode: str
    target: Target
    mission_time: float
    subsystems: tuple[Subsystem, ...]
    engine: str | None
    variant: str | None
    unreliability: bool | None
    simulation: Mapping[str, int] | None
    demand_rate: float | None
    commissioned: date | None
    roles: frozenset[str]  # all that any node is given
    process_safety_time: float | None = None
    pfd_credit_for_trips: bool = False
    cross_check: bool = False
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def low_demand(self) -> bool:
        return self.mode == "low_demand"

    @property
    def needs_pfd(self) -> bool:
        return self.low_demand or self.target.rrf is not None or self.target.pfd_avg is not None

    @property
    def needs_pfh(self) -> bool:
        return not self.low_demand or self.target.pfh is not None

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return tuple([node for subsystem in self.subsystems for node in walk(subsystem.node)])

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        return tuple(node for node in self.nodes if isinstance(node, Group))

    @cached_property
    def elements(self) -> tuple[Element, ...]:
        return tuple(dict.fromkeys(node for node in self.nodes if isinstance(node, Element)))

    @cached_property
    def shared_elements(self) -> tuple[Element, ...]:
        if len(self.nodes) == len(self.groups) + len(self.elements):
            return ()
        seen: set[Node] = set()
        shared: dict[Element, None] = {}
        for node in self.nodes:
            if isinstance(node, Element) and node in seen:
                shared[node] = None
            seen.add(node)
        return tuple(shared)


Part = TypeVar("Part", FailureData, Element, Group, Subsystem, Sif)


def changed(part: Part, **values: Any) -> Part:
    """As `dataclasses.replace`, in a fifth of its time, for the copies that every verification makes."""
    copy, own, names = object.__new__(type(part)), vars(part), part.__dataclass_fields__
    # Whatever else it holds was worked out from the old values.
    vars(copy).update(own if len(own) == len(names) else {name: own[name] for name in names}, **values)
    return copy


def with_elements(sif: Sif, replacements: Mapping[Element, Element]) -> Sif:
    """A copy of the SIF in which these elements are replaced wherever they stand."""

    def rebuilt(node: Node) -> Node:
        if isinstance(node, Element):
            return replacements.get(node, node)
        return changed(node, members=tuple(map(rebuilt, node.members)))

    return changed(sif, subsystems=tuple(changed(part, node=rebuilt(part.node)) for part in sif.subsystems))


def with_data(sif: Sif, data: Mapping[Element, FailureData]) -> Sif:
    """A copy of the SIF in which these elements have other failure data."""
    return with_elements(sif, {element: changed(element, data=own) for element, own in data.items()})


def with_mean_wear(sif: Sif) -> Sif:
    """A copy of the SIF in which Weibull wear-out is a constant rate: its mean hazard in service."""
    worn = (element for element in sif.elements if element.data.weibull)
    data = {e: replace(e.data, lambda_du=e.data.undetected_rate, weibull=None, wear_out_rate=0.0) for e in worn}
    return with_data(sif, data) if data else sif


def response_time(sif: Sif) -> float:
    """The hours along the slowest path, as far as they are stated: a series adds, and a vote waits for its slowest."""

    def of(node: Node) -> float:
        if isinstance(node, Element):
            return node.data.response_time or 0.0
        return sum(map(of, node.members)) if node.voting == "series" else max(map(of, node.members))

    return sum(of(subsystem.node) for subsystem in sif.subsystems)


def gives_pfd(elements: Sequence[Element]) -> bool:
    """Whether PFDavg can be computed: every element has failure rates or a fixed `pfd`."""
    return all(element.data.gives_pfd for element in elements)


def gives_pfh(elements: Sequence[Element]) -> bool:
    """Whether PFH can be computed: every element has failure rates or a fixed `pfh`."""
    return all(element.data.gives_pfh for element in elements)
