"""Applies inheritance, defaults, `each`, test shifts and `same_as` to a checked document."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from sifproof.document.rules import FAILURE_FIGURES, MAINTENANCE_KEYS, QUALIFICATIONS, Voting, voting_of
from sifproof.errors import InputProblem, InvalidInput
from sifproof.model.common_cause import BETA_SCALING
from sifproof.model.schedule import PartialTest, ProofTest, planned_schedule
from sifproof.model.sif import Element, FailureData, Group, Node, Sif, Subsystem, Target, Weibull
from sifproof.wording import listing, quoted

Loaded = Mapping[str, Any]

DEFAULT_COMPARISON_EFFICIENCY = 0.98
_DATA_KEYS = FAILURE_FIGURES | QUALIFICATIONS


class _Place(NamedTuple):
    """Where a node stands, and what it takes from the groups around it."""

    pointer: str
    name: str
    role: str | None
    settings: Mapping[str, Any]  # "mttr", "proof_test.interval" and so on
    stated_at: Mapping[str, str]
    tag: str | None = None
    channel_tags: tuple[str, ...] = ()
    durations_later: int = 0
    intervals_earlier: float = 0.0

    def inheriting(self, node: Loaded) -> "_Place":
        if MAINTENANCE_KEYS.isdisjoint(node):
            return self
        own = {key: node[key] for key in ("mttr", "mrt") if key in node}
        for test in ("proof_test", "partial_test"):
            own |= {f"{test}.{key}": value for key, value in (node.get(test) or {}).items()}
        cancelled = ["proof_test.first_at"] if "proof_test.interval" in own else []
        if node.get("partial_test", {}) is None:
            cancelled += ["partial_test.interval", "partial_test.coverage"]
        kept = {key: value for key, value in self.settings.items() if key not in cancelled}
        places = {key: f"{self.pointer}/{key.replace('.', '/')}" for key in own}
        return self._replace(settings=kept | own, stated_at={**self.stated_at, **places})


class _Unlinked(NamedTuple):
    """A group whose members may still be the tags of `same_as`."""

    group: Group
    members: tuple["_Unlinked | Element | str", ...]


def resolve(document: Loaded, devices: Mapping[str, Loaded]) -> Sif:
    resolver = _Resolver(document["mission_time"], devices)
    top = _Place("", "", None, {}, {}).inheriting(document)
    names, unlinked = [], []
    for index, node in enumerate(document["subsystems"]):
        names.append(node.get("name") or node.get("tag") or node.get("same_as") or f"Subsystem {index + 1}")
        unlinked.append(resolver.node(node, top._replace(pointer=f"/subsystems/{index}", name=names[-1])))
    if resolver.problems:
        raise InvalidInput(resolver.problems)
    subsystems = tuple(
        Subsystem(
            name=name,
            role=node.get("role"),
            node=resolver.link(built),
            architecture_route=resolver.value({**document, **node}, "architecture_route", "route_1h", name),
            trip_on_detected_failure=resolver.value({**document, **node}, "trip_on_detected_failure", False, name),
        )
        for name, node, built in zip(names, document["subsystems"], unlinked, strict=True)
    )
    return Sif(
        tag=document["tag"],
        mode=resolver.value(document, "mode", "low_demand", "the SIF"),
        target=Target(**document.get("target", {})),
        mission_time=document["mission_time"],
        subsystems=subsystems,
        engine=document.get("engine"),
        variant=document.get("variant"),
        cross_check=document.get("cross_check", False),
        unreliability=document.get("unreliability"),
        simulation=document.get("simulation"),
        demand_rate=document.get("demand_rate"),
        commissioned=document.get("commissioned"),
        roles=frozenset(resolver.roles),
        assumptions=tuple(
            f"Default: `{key}` is {str(default).lower()}, for {listing(who)}."
            for (key, default), who in resolver.defaults.items()
        ),
        warnings=tuple(dict.fromkeys(resolver.warnings)),
    )


class _Resolver:
    def __init__(self, mission_time: float, devices: Mapping[str, Loaded]) -> None:
        self.mission_time = mission_time
        self.devices = devices
        self.problems: list[InputProblem] = []
        self.warnings: list[str] = []
        self.defaults: dict[tuple[str, object], list[str]] = {}
        self.tagged: dict[str, Element] = {}
        self.names: set[str] = set()
        self.roles: set[str] = set()

    def value(self, source: Loaded, key: str, default: Any, who: str, described: str | None = None) -> Any:
        """The stated value, or else the default, which is then recorded."""
        if key in source:
            return source[key]
        self.defaults.setdefault((key, described or default), []).append(who)
        return default

    def node(self, node: Loaded, place: _Place) -> _Unlinked | Element | str:
        if "role" in node:
            self.roles.add(node["role"])
            place = place._replace(role=node["role"])
        if "same_as" in node:
            return str(node["same_as"])
        place = place.inheriting(node)
        return self.group(node, place) if "voting" in node else self.element(node, place)

    def link(self, node: _Unlinked | Element | str) -> Node:
        if isinstance(node, _Unlinked):
            return replace(node.group, members=tuple(map(self.link, node.members)))
        return self.tagged[node] if isinstance(node, str) else node

    def group(self, node: Loaded, place: _Place) -> _Unlinked:
        voting = voting_of(node)
        assert voting
        name, redundant = place.name, voting.k < voting.n
        beta, beta_d = self.betas(node, voting, place)
        testing = self.value(node, "testing", "in_turn", name) if redundant else "together"
        if not redundant and node.get("testing", testing) != testing:
            self.warnings.append(f"{name}: `testing` has no effect in a {voting.text} vote; all are tested together.")
        efficiency = None
        if voting.text == "1oo2D":
            efficiency = self.value(node, "comparison_efficiency", DEFAULT_COMPARISON_EFFICIENCY, name)
        members = []
        for index in range(voting.n):
            member = node["members"][index] if "members" in node else node["each"]
            tag = node["tags"][index] if "tags" in node else None
            inner = place._replace(
                pointer=f"{place.pointer}/members/{index}" if "members" in node else f"{place.pointer}/each",
                name=tag or _member_name(node, member, name, index),
                tag=tag,
                channel_tags=(*place.channel_tags, tag) if tag and "voting" in member else place.channel_tags,
                durations_later=place.durations_later + index * (testing == "in_turn"),
                intervals_earlier=place.intervals_earlier + index / voting.n * (testing == "staggered"),
            )
            members.append(self.node(member, inner))
        scaling = node.get("beta_scaling", "none")
        group = Group(name, place.pointer, voting.text, voting.k, (), beta, beta_d, scaling, testing, efficiency)
        return _Unlinked(group, tuple(members))

    def betas(self, node: Loaded, voting: Voting, place: _Place) -> tuple[float, float]:
        if voting.k == voting.n:
            if node.get("beta_scaling", "none") != "none":
                self.warnings.append(f"{place.name}: `beta_scaling` has no effect in a {voting.text} vote.")
            if node.get("beta") or node.get("beta_d"):
                self.warnings.append(f"{place.name}: in a {voting.text} vote, `beta` counts for spurious trips only.")
            beta = self.value(node, "beta", 0, place.name) if voting.text != "series" and voting.n > 1 else 0
            return beta, node.get("beta_d", beta)
        scaling = self.value(node, "beta_scaling", "none", place.name)
        factor = 1.0 if scaling == "none" else BETA_SCALING[scaling].get((voting.k, voting.n))
        if factor is None:
            detail = f"The `{scaling}` table ends at five channels. Use `none`, and give the β of {voting.text} itself."
            self.problems.append(InputProblem(f"{place.pointer}/beta_scaling", detail))
            return 0, 0
        for key in ("beta", "beta_d"):
            if node.get(key, 0) * factor > 1:
                detail = f"With the `{scaling}` factor of {factor:g}, β is {node[key] * factor:g}, above 1. Lower it."
                self.problems.append(InputProblem(f"{place.pointer}/{key}", detail))
        return node["beta"] * factor, self.value(node, "beta_d", node["beta"], place.name, "`beta`") * factor

    def element(self, node: Loaded, place: _Place) -> Element:
        tag = node.get("tag", place.tag)
        name = self.unique(tag or place.name)
        data = self.failure_data(node, place, name)
        settings = place.settings
        proof_test = self.proof_test(place, name, data.fixed) if "proof_test.interval" in settings else None
        partial_test = self.partial_test(place, name, proof_test) if proof_test and not data.fixed else None
        mttr = settings.get("mttr", 0.0)
        element = Element(
            name=name,
            title=node.get("name"),
            tag=tag,
            channel_tags=place.channel_tags,
            role=place.role,
            pointer=place.pointer,
            stated_at=place.stated_at,
            device=node.get("device"),
            source=node.get("source") or self.devices.get(node.get("device", ""), {}).get("source"),
            data=data,
            mttr=mttr,
            mrt=0.0 if data.fixed else self.value(settings, "mrt", mttr, name, "`mttr`"),
            proof_test=proof_test,
            partial_test=partial_test,
            schedule=planned_schedule(
                proof_test, partial_test, self.mission_time, place.durations_later, place.intervals_earlier
            ),
        )
        if tag:
            self.tagged[tag] = element
        return element

    def unique(self, name: str) -> str:
        candidate, count = name, 1
        while candidate in self.names:
            count += 1
            candidate = f"{name} ({count})"
        self.names.add(candidate)
        return candidate

    def failure_data(self, node: Loaded, place: _Place, name: str) -> FailureData:
        device = self.devices.get(node.get("device", ""), {})
        for key in sorted(QUALIFICATIONS & node.keys() & device.keys()):
            if node[key] != device[key]:
                detail = f"The device {quoted(node['device'])} has the `{key}` {device[key]}. Remove it here."
                self.problems.append(InputProblem(f"{place.pointer}/{key}", detail))
        data = {key: value for key, value in {**device, **node}.items() if key in _DATA_KEYS}
        if "lambda_d" in data:
            dangerous, dc = data.pop("lambda_d"), data.pop("dc")
            data |= {"lambda_du": dangerous * (1 - dc), "lambda_dd": dangerous * dc}
        if "weibull" in data:
            data["weibull"] = Weibull(**data["weibull"])
            data["wear_out_rate"] = data["weibull"].mean_hazard(self.mission_time)
        for key in (*(["lambda_dd"] if "lambda_du" in data else []), "lambda_su", "lambda_sd", "hft"):
            data[key] = self.value(data, key, 0, name)
        return FailureData(**data)

    def proof_test(self, place: _Place, name: str, fixed: bool) -> ProofTest:
        settings = place.settings
        interval = settings["proof_test.interval"]
        duration = self.value(settings, "proof_test.duration", 0, name)
        if duration >= interval:
            detail = f"A test of {duration:g} h must be shorter than its interval, which is {interval:g} h for {name}."
            self.problems.append(InputProblem(place.stated_at["proof_test.duration"], detail))
        return ProofTest(
            interval=interval,
            coverage=1 if fixed else self.value(settings, "proof_test.coverage", 1, name),
            duration=duration,
            first_at=self.value(settings, "proof_test.first_at", interval, name, "the interval"),
            detection_probability=1 if fixed else self.value(settings, "proof_test.detection_probability", 1, name),
        )

    def partial_test(self, place: _Place, name: str, proof_test: ProofTest) -> PartialTest | None:
        if "partial_test.interval" not in place.settings:
            return None
        test = PartialTest(place.settings["partial_test.interval"], place.settings["partial_test.coverage"])
        if test.coverage > proof_test.coverage * (1 + 1e-12):
            detail = f"Must be at most the proof test's coverage, which is {proof_test.coverage:g} for {name}."
            self.problems.append(InputProblem(place.stated_at["partial_test.coverage"], detail))
        if test.interval > proof_test.interval:
            self.warnings.append(f"{name}: partial tests are rarer than proof tests. Are the two intervals swapped?")
        return test if test.coverage <= proof_test.coverage else replace(test, coverage=proof_test.coverage)


def _member_name(group: Loaded, member: Loaded, group_name: str, index: int) -> str:
    if "name" not in member:
        return f"{group_name} {index + 1}"
    return f"{group_name} / {member['name']}" + (f" {index + 1}" if "each" in group else "")
