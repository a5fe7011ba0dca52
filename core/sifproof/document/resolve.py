"""Applies inheritance, defaults, `each`, test shifts and `same_as` to a checked document."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, replace
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast

from sifproof.document.fields import FIELDS, INHERITED, PLACES, QUALIFICATION, SameAs, flattened, inheriting
from sifproof.document.rules import Voting, voting_of
from sifproof.document.vote_rules import unused_betas, vote_problems
from sifproof.errors import InputProblem, refuse_any
from sifproof.model.common_cause import BETA_SCALING
from sifproof.model.prepared import share_structure
from sifproof.model.schedule import InstantCount, Overhaul, PartialTest, ProofTest, planned_schedule
from sifproof.model.sif import Element, FailureData, Group, Node, Sif, Subsystem, Target, Weibull, changed
from sifproof.wording import listing, quoted

Loaded = Mapping[str, Any]
Model = TypeVar("Model")

# A certificate's figures hold these already.
_NOT_FOR_FIXED_FIGURES = {"mrt": 0.0, "proof_test.coverage": 1, "proof_test.detection_probability": 1}

# A subsystem holds these for its elements, unless they are stated further in.
_OF_SUBSYSTEMS = ("architecture_route", "trip_on_detected_failure")
# B10d is the number of cycles after which this share of the parts has failed dangerously (ISO 13849-1, annex C).
_B10_SHARE = 0.1


class _Position(NamedTuple):
    """Where a node stands, and what it takes from the groups around it."""

    pointer: str
    name: str
    settings: Mapping[str, Any]  # "mttr", "proof_test.interval" and so on
    stated_at: Mapping[str, str]
    tag: str | None = None
    channel_tags: tuple[str, ...] = ()
    durations_later: int = 0
    intervals_earlier: float = 0.0

    def inheriting(self, node: Loaded) -> "_Position":
        if INHERITED.isdisjoint(node):
            return self
        pointers = {key: f"{self.pointer}/{key.replace('.', '/')}" for key in flattened(node) if key in INHERITED}
        return self._replace(settings=inheriting(self.settings, node), stated_at={**self.stated_at, **pointers})

    def inside_subsystem(self, key: str) -> Any:
        """The setting, if a node below the subsystem's own states it."""
        return self.settings[key] if self.stated_at.get(key, "").count("/") > len(("subsystems", 0, key)) else None


class _Unlinked(NamedTuple):
    """A group whose members may still be the tags of `same_as`."""

    group: Group
    members: tuple["_Unlinked | Element | str", ...]


_Vote = tuple[Loaded, Voting, _Position]


class Resolved(NamedTuple):
    sif: Sif
    values: Mapping[Element, Loaded]  # from which each element's failure data was made
    votes: Mapping[str, _Vote]  # by the pointer of each group
    on_betas: set[str]  # the pointers of the groups that are warned of for the value of a β


def resolve(document: Loaded, devices: Mapping[str, Loaded]) -> Resolved:
    resolver = _Resolver(document["mission_time"], devices)
    top = _Position("", "", {}, {}).inheriting(document)
    names, unlinked = [], []
    for index, node in enumerate(document["subsystems"]):
        names.append(node.get("name") or node.get("tag") or node.get("same_as") or f"Subsystem {index + 1}")
        unlinked.append(resolver.node(node, top._replace(pointer=f"/subsystems/{index}", name=names[-1])))
    refuse_any(resolver.problems)
    subsystems = tuple(
        resolver.subsystem(inheriting(top.settings, node), name, resolver.link(built))
        for name, node, built in zip(names, document["subsystems"], unlinked, strict=True)
    )
    values = flattened(document)
    target = resolver.build(Target, values, "the SIF", "target.")
    sif = resolver.build(Sif, values, "the SIF", target=target, subsystems=subsystems, roles=frozenset(resolver.roles))
    refuse_any(vote_problems(sif))
    resolver.warnings += unused_betas(sif)
    assumptions = (
        f"Default: `{key}` is {_default_in_words(key)}, for {listing(who)}." for key, who in resolver.defaults.items()
    )
    sif = replace(sif, assumptions=tuple(assumptions), warnings=tuple(dict.fromkeys(resolver.warnings)))
    return Resolved(sif, resolver.values, resolver.votes, resolver.on_betas)


def with_rates(resolved: Resolved, rates_of: Callable[[Node], Loaded]) -> Sif | None:
    """The SIF with other values for its elements' rates and its groups' β. None if that changes what is said of it."""
    resolver, rebuilt = _Resolver(resolved.sif.mission_time, {}), dict[Node, Node]()
    data: dict[str, FailureData] = {}  # the copies of `each` have one pointer
    for element, values in resolved.values.items():
        if element.pointer not in data:
            rates = rates_of(element)
            if "lambda_d" in rates:
                rates = {**rates, **_split_by_coverage(rates["lambda_d"], values["dc"])}
                del rates["lambda_d"]
            data[element.pointer] = changed(element.data, **rates)
        rebuilt[element] = changed(element, data=data[element.pointer])
    for group in reversed(resolved.sif.groups):
        members, rates = tuple([rebuilt[member] for member in group.members]), rates_of(group)
        node, voting, place = resolved.votes[group.pointer]
        beta, beta_d, _ = resolver.betas({**node, **rates}, voting, place) if rates else (group.beta, group.beta_d, 1)
        rebuilt[group] = changed(group, members=members, beta=beta, beta_d=beta_d)
    sif = changed(resolved.sif, subsystems=tuple([changed(s, node=rebuilt[s.node]) for s in resolved.sif.subsystems]))
    if resolver.problems or resolver.on_betas != resolved.on_betas or vote_problems(sif):
        return None
    share_structure(resolved.sif, sif)
    return sif


def _split_by_coverage(dangerous: float, coverage: float) -> dict[str, float]:
    return {"lambda_du": dangerous * (1 - coverage), "lambda_dd": dangerous * coverage}


class _Resolver:
    def __init__(self, mission_time: float, devices: Mapping[str, Loaded]) -> None:
        self.mission_time = mission_time
        self.devices = devices
        self.problems: list[InputProblem] = []
        self.warnings: list[str] = []
        self.defaults: dict[str, list[str]] = {}
        self.tagged: dict[str, Element] = {}
        self.names: set[str] = set()
        self.roles: set[str] = set()
        self.instants = InstantCount()
        self.values: dict[Element, Loaded] = {}
        self.votes: dict[str, _Vote] = {}
        self.on_betas: set[str] = set()

    def value(self, values: Loaded, key: str, who: str) -> Any:
        """The field's stated value, or else its default, whose use for `who` is recorded."""
        if key in values or (default := FIELDS[key].default) is None:
            return values.get(key)
        self.defaults.setdefault(key, []).append(who)
        return values.get(default.key) if isinstance(default, SameAs) else default

    def build(self, model: type[Model], values: Loaded, who: str, prefix: str = "", /, **known: Any) -> Model:
        """A dataclass of the model. An attribute that is not `known` takes the value of the field of its name."""
        for name, key, required in _attributes(cast(Any, model), prefix):
            if name not in known:
                value = values[key] if key in values else self.value(values, key, who) if key in FIELDS else None
                if value is not None or required:
                    known[name] = value
        return model(**known)

    def subsystem(self, values: Loaded, name: str, node: Node) -> Subsystem:
        # No default is listed that no element takes.
        unused = (key for key in _OF_SUBSYSTEMS if all(getattr(e, key) is not None for e in node.elements))
        return self.build(
            Subsystem, {**{key: FIELDS[key].default for key in unused}, **values}, name, name=name, node=node
        )

    def node(self, node: Loaded, place: _Position) -> _Unlinked | Element | str:
        if "role" in node:
            self.roles.add(node["role"])
        if "same_as" in node:
            return str(node["same_as"])
        place = place.inheriting(node)
        return self.group(node, place) if "voting" in node else self.element(node, place)

    def link(self, node: _Unlinked | Element | str) -> Node:
        if isinstance(node, _Unlinked):
            return replace(node.group, members=tuple(map(self.link, node.members)))
        return self.tagged[node] if isinstance(node, str) else node

    def group(self, node: Loaded, place: _Position) -> _Unlinked:
        voting = voting_of(node)
        assert voting
        name, redundant = place.name, voting.k < voting.n
        self.votes[place.pointer] = node, voting, place
        beta, beta_d, factor = self.betas(node, voting, place)
        testing = self.value(node, "testing", name) if redundant else "together"
        if not redundant and node.get("testing", testing) != testing:
            self.warnings.append(f"{name}: `testing` has no effect in a {voting.text} vote; all are tested together.")
        efficiency = self.value(node, "comparison_efficiency", name) if voting.text == "1oo2D" else None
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
        values = {"beta_scaling": "none", **place.settings, **flattened(node), "voting": voting.text}
        values |= {"beta": beta, "beta_d": beta_d, "testing": testing, "comparison_efficiency": efficiency}
        known = {"name": name, "pointer": place.pointer, "k": voting.k, "beta_factor": factor, "members": ()}
        return _Unlinked(self.build(Group, values, name, **known), tuple(members))

    def betas(self, node: Loaded, voting: Voting, place: _Position) -> tuple[float, float, float]:
        """β and βD after scaling, and the scaling's factor."""
        if voting.k == voting.n:
            if node.get("beta_scaling", "none") != "none":
                self.warnings.append(f"{place.name}: `beta_scaling` has no effect in a {voting.text} vote.")
            if node.get("beta") or node.get("beta_d"):
                self.warnings.append(f"{place.name}: in a {voting.text} vote, `beta` counts for spurious trips only.")
                self.on_betas.add(place.pointer)
            voted = voting.text != "series" and voting.n > 1
            if voted and "beta" not in node:
                self.warnings.append(
                    f"{place.name}: this {voting.text} vote states no `beta`, so its spurious trip rate leaves out "
                    "common cause, which is usually most of it."
                )
            beta = self.value(node, "beta", place.name) if voted else 0
            return beta, node.get("beta_d", beta), 1.0
        scaling = self.value(node, "beta_scaling", place.name)
        factor = 1.0 if scaling == "none" else BETA_SCALING[scaling].get((voting.k, voting.n))
        if factor is None:
            detail = f"The `{scaling}` table ends at five channels. Use `none`, and give the β of {voting.text} itself."
            self.problems.append(InputProblem(f"{place.pointer}/beta_scaling", detail))
            return 0, 0, 1.0
        for key in ("beta", "beta_d"):
            if node.get(key, 0) * factor > 1:
                detail = f"With the `{scaling}` factor of {factor:g}, β is {node[key] * factor:g}, above 1. Lower it."
                self.problems.append(InputProblem(f"{place.pointer}/{key}", detail))
        return node["beta"] * factor, self.value(node, "beta_d", place.name) * factor, factor

    def element(self, node: Loaded, place: _Position) -> Element:
        tag, device = node.get("tag", place.tag), self.devices.get(node.get("device", ""), {})
        name = self.unique(tag or place.name)
        for key in sorted(node.keys() & device.keys() - {"source"}):
            if PLACES[key] == QUALIFICATION and node[key] != device[key]:
                detail = f"The device {quoted(node['device'])} has the `{key}` {device[key]}. Remove it here."
                self.problems.append(InputProblem(f"{place.pointer}/{key}", detail))
        values = {**flattened(device), **flattened(node), **place.settings, "tag": tag}
        values |= {"source": node.get("source") or device.get("source"), "mttr": values.get("mttr", 0.0)}
        overhaul = Overhaul(values["overhaul.interval"]) if "overhaul.interval" in values else None
        stated, data = dict(values), self.failure_data(values, name)
        if data.b10d and data.lambda_du + data.lambda_dd >= 1:
            detail = "With this `b10d`, that is a failure every hour or more. Check both figures."
            self.problems.append(InputProblem(f"{place.pointer}/cycles", detail))
        if data.fixed:
            values |= _NOT_FOR_FIXED_FIGURES
        proof = self.proof_test(values, place, name) if "proof_test.interval" in values else None
        partial = self.partial_test(values, place, name, proof) if proof and not data.fixed else None
        shifts = place.durations_later, place.intervals_earlier
        schedule = planned_schedule(proof, partial, self.mission_time, *shifts, overhaul)
        self.instants.add(schedule)
        values |= {"name": name, "proof_test": proof, "partial_test": partial, "overhaul": overhaul}
        where = {"channel_tags": place.channel_tags, "pointer": place.pointer, "stated_at": place.stated_at}
        own = {key: place.inside_subsystem(key) for key in _OF_SUBSYSTEMS}
        own |= {"title": node.get("name"), "beta": node.get("beta"), "beta_d": node.get("beta_d", node.get("beta"))}
        element = self.build(Element, values, name, data=data, schedule=schedule, **where, **own)
        self.values[element] = stated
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

    def failure_data(self, values: Loaded, name: str) -> FailureData:
        known: dict[str, Any] = {} if "lambda_du" in values else {"lambda_dd": 0.0}
        if "b10d" in values:
            life = values["b10d"] / values["cycles"]
            derived = {
                "lambda_d": _B10_SHARE / max(life, 1e-300),
                "useful_life": min(life, values.get("useful_life", life)),
            }
            values = {"dc": 0.0, **values, **derived}
        if "lambda_d" in values:
            known = {**_split_by_coverage(values["lambda_d"], values["dc"]), "dc": None}
        if "weibull" in values:
            wear = self.build(Weibull, values, name, "weibull.")
            service = min(self.mission_time, values.get("overhaul.interval", self.mission_time))
            known |= {"weibull": wear, "wear_out_rate": wear.mean_hazard(service)}
        known["safe_rate_stated"] = "lambda_su" in values or "lambda_sd" in values
        return self.build(FailureData, values, name, **known)

    def proof_test(self, values: Loaded, place: _Position, name: str) -> ProofTest:
        interval, duration = values["proof_test.interval"], self.value(values, "proof_test.duration", name)
        if duration >= interval:
            detail = f"A test of {duration:g} h must be shorter than its interval, which is {interval:g} h for {name}."
            self.problems.append(InputProblem(place.stated_at["proof_test.duration"], detail))
        return self.build(ProofTest, values, name, "proof_test.", duration=duration)

    def partial_test(self, values: Loaded, place: _Position, name: str, proof_test: ProofTest) -> PartialTest | None:
        if "partial_test.interval" not in values:
            return None
        test = self.build(PartialTest, values, name, "partial_test.")
        if test.coverage > proof_test.coverage * (1 + 1e-12):
            detail = f"Must be at most the proof test's coverage, which is {proof_test.coverage:g} for {name}."
            self.problems.append(InputProblem(place.stated_at["partial_test.coverage"], detail))
        if test.interval > proof_test.interval:
            self.warnings.append(f"{name}: partial tests are rarer than proof tests. Are the two intervals swapped?")
        return test if test.coverage <= proof_test.coverage else replace(test, coverage=proof_test.coverage)


@cache
def _attributes(model: Any, prefix: str) -> list[tuple[str, str, bool]]:
    """The model's attributes that a field fills: the name, the field's key, and whether it has no default."""
    named = ((each.name, prefix + each.name, each.default is MISSING) for each in fields(model))
    return [attribute for attribute in named if attribute[1].partition(".")[0] in PLACES]


def _default_in_words(key: str) -> str:
    default = FIELDS[key].default
    return default.words if isinstance(default, SameAs) else str(default).lower()


def _member_name(group: Loaded, member: Loaded, group_name: str, index: int) -> str:
    if "name" not in member:
        return f"{group_name} {index + 1}"
    return f"{group_name} / {member['name']}" + (f" {index + 1}" if "each" in group else "")
