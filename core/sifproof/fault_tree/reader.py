"""From Open-PSA XML to one formula over independent basic events."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, get_args
from xml.etree.ElementTree import Element

import numpy as np

from sifproof.bdd import FALSE, TRUE, Formula, Kind, connect
from sifproof.engines.figures import Array
from sifproof.errors import InvalidInput, refusal
from sifproof.fault_tree.curves import ROUNDING, Curve, Curves, Value
from sifproof.fault_tree.definitions import MOST_NESTING, REFERENCES, Definition, Definitions
from sifproof.fault_tree.deviates import DEVIATES
from sifproof.fault_tree.expressions import boolean, check_unit, expression, number
from sifproof.fault_tree.xml_file import Unreadable, XmlFile, contents, only_child, optional, required, shown
from sifproof.wording import listing

MISSION_TIME_ATTRIBUTE = "mission-time"

_CONNECTIVES: dict[str, Kind] = {kind: kind for kind in get_args(Kind)} | {"nand": "and", "nor": "or"}
_GATES = (*_CONNECTIVES, "iff", "imply", "cardinality")
_ARGUMENTS = {"not": 1, "iff": 2, "imply": 2}  # the others take any number


class BasicEvent(NamedTuple):
    name: str
    probability: Value
    element: Element


@dataclass(frozen=True)
class FaultTree:
    """A model that has been read: the top gate's name and its formula, in which variable i is events[i]."""

    top: str
    formula: Formula
    events: list[BasicEvent]
    curves: Curves
    mission_time: float | None
    assumptions: list[str]
    warnings: list[str]
    source: XmlFile


def read_fault_tree(xml: bytes | str, top: str | None) -> FaultTree:
    """Read Open-PSA XML, with `top` or its only top gate. Raises `InvalidInput` with each problem's line."""
    source = XmlFile(xml)
    reader = _Reader(source)
    reader.read_all()
    mission_time = _stated_mission_time(source)
    source.raise_problems()
    gate = reader.top_gate(top)
    notes = reader.assumptions(), reader.warnings()
    return FaultTree(gate.name, reader.formulas[gate], reader.events, reader.curves, mission_time, *notes, source)


def _stated_mission_time(source: XmlFile) -> float | None:
    stated = [
        each
        for each in source.root.iterfind("attributes/attribute")
        if optional(each, "name") == MISSION_TIME_ATTRIBUTE
    ]
    try:
        if len(stated) > 1:
            raise Unreadable(stated[1], "The mission time is stated twice.")
        if stated and number(stated[0]) <= 0:
            raise Unreadable(stated[0], "The mission time must be above 0 hours.")
    except Unreadable as error:
        source.problem(error.element, error.detail)
        return None
    return number(stated[0]) if stated else None


class _Reader:
    def __init__(self, source: XmlFile) -> None:
        self.source = source
        self.definitions = Definitions(source)
        self.curves = Curves()
        self.events: list[BasicEvent] = []
        self.formulas: dict[Definition, Formula] = {}
        self.values: dict[Definition, Value] = {}  # of a group: the probability of a member's own failure
        self.targets: dict[Element, Definition] = {}  # what each reference refers to
        self.unset_house_events: list[str] = []

    def read_all(self) -> None:
        """Read each definition after those that it refers to. No recursion, as gates may chain to any depth."""
        done: set[Definition] = set()
        path: dict[Definition, None] = {}
        pending = [iter(self.definitions.all)]
        while pending:
            for definition in pending[-1]:
                if definition in done:
                    continue
                if definition in path:
                    self.report_cycle(list(path), definition)
                    continue
                if needs := self.needs(definition):
                    path[definition] = None
                    pending.append(iter(needs))
                    break
                self.read(definition)
                done.add(definition)
            else:
                pending.pop()
                if path:
                    definition, _ = path.popitem()
                    self.read(definition)
                    done.add(definition)

    def needs(self, definition: Definition) -> list[Definition]:
        if definition.group:
            return [definition.group]
        needs = []
        for element in self.body(definition):
            if element.tag in REFERENCES:
                try:
                    target = self.targets[element] = self.definitions.referred_to(element, definition.scope)
                    needs.append(target)
                except Unreadable as error:
                    self.source.problem(error.element, error.detail)
        return needs

    def body(self, definition: Definition) -> Iterator[Element]:
        # A group's members look like references, but it is they that need the group.
        return definition.element.iter("parameter" if definition.kind == "CCF-group" else None)

    def report_cycle(self, path: list[Definition], definition: Definition) -> None:
        names = [shown(step.name) for step in path[path.index(definition) :]]
        names = names if len(names) <= 8 else [*names[:4], "…", *names[-3:]]
        self.source.problem(definition.element, f"There is a cycle: {' → '.join([*names, names[0]])}.")

    def read(self, definition: Definition) -> None:
        element = definition.element
        try:
            if definition.kind == "gate":
                self.formulas[definition] = self.formula(only_child(element, "formula"), 0)
            elif definition.group:
                own = self.add_event(definition.name, self.value_of(definition.group), element)
                self.formulas[definition] = connect("or", [own, self.formulas[definition.group]])
            elif definition.kind == "basic-event":
                probability = self.probability(element, definition.name)
                self.formulas[definition] = self.add_event(definition.name, probability, element)
            elif definition.kind == "house-event":
                self.formulas[definition] = self.house_event(definition)
            elif definition.kind == "parameter":
                check_unit(element)
                self.values[definition] = self.expression(only_child(element, "expression"))
            else:
                self.read_group(definition)
        except Unreadable as error:
            self.source.problem(error.element, error.detail)
        except InvalidInput as error:
            self.source.problem(element, error.problems[0].detail)

    def formula(self, element: Element, depth: int) -> Formula:
        tag = element.tag
        if tag in REFERENCES and tag != "parameter":
            try:
                return self.formulas[self.targets[element]]
            except KeyError:
                return FALSE  # its problem is recorded already; go on to find the others
        if tag == "constant":
            return TRUE if boolean(element) else FALSE
        if tag not in _GATES:
            raise Unreadable(element, f"{shown(tag)} is not supported in a gate. Use {', '.join(_GATES)}.")
        if depth > MOST_NESTING:
            raise Unreadable(element, f"This formula is nested more than {MOST_NESTING} deep, which is the limit.")
        formulas, targets = self.formulas, self.targets
        children = [
            formulas[target] if (target := targets.get(child)) in formulas else self.formula(child, depth + 1)
            for child in element
        ]
        if len(children) != _ARGUMENTS.get(tag, len(children) or 1):
            raise Unreadable(
                element, f"`{tag}` takes {_ARGUMENTS.get(tag, '1 or more')} arguments, not {len(children)}."
            )
        if tag in ("atleast", "xor", "cardinality"):
            self.refuse_repeats(element)
        return _connected(element, children)

    def refuse_repeats(self, element: Element) -> None:
        seen = set()
        for child in element:
            if target := self.targets.get(child):
                if target in seen:
                    raise Unreadable(child, f"{shown(target.name)} stands twice in this `{element.tag}`. List it once.")
                seen.add(target)

    def house_event(self, definition: Definition) -> Formula:
        if not contents(definition.element):
            self.unset_house_events.append(shown(definition.name))
            return FALSE
        constant = only_child(definition.element, "`constant`")
        if constant.tag != "constant":
            raise Unreadable(constant, f"A house event holds a `constant`, not {shown(constant.tag)}.")
        return self.formula(constant, 0)

    def read_group(self, definition: Definition) -> None:
        """Read a β-factor group: of each member's probability Q, the common event takes βQ and leaves (1 - β)Q."""
        group = definition.element
        if (model := required(group, "model")) != "beta-factor":
            raise Unreadable(group, f"The common cause model {shown(model)} is not supported. Use `beta-factor`.")
        parts = contents(group)
        if [part.tag.replace("factors", "factor") for part in parts] != ["members", "distribution", "factor"]:
            raise Unreadable(group, "A common cause group holds `members`, `distribution` and `factor`, in this order.")
        members, distribution, factor = parts
        factor = only_child(factor, "`factor`") if factor.tag == "factors" else factor
        if len(members) < 2 or any(member.tag != "basic-event" or len(member) for member in members):
            raise Unreadable(members, "`members` must list two or more `basic-event`s.")
        if factor.tag != "factor" or factor.get("level", str(len(members))).strip() != str(len(members)):
            raise Unreadable(factor, f"This group needs one `factor`, whose `level` is its {len(members)} members.")
        total, beta = self.probability(distribution, definition.name), self.probability(factor, definition.name)
        if isinstance(beta, Curve):
            raise Unreadable(factor, "A factor that changes with time is not supported.")
        own, common = (
            self.curves.add(_share, share, total) if isinstance(total, Curve) else share * total
            for share in (1 - beta, beta)
        )
        self.formulas[definition] = self.add_event(f"Common cause: {definition.name}", common, group)
        self.values[definition] = own

    def add_event(self, name: str, probability: Value, element: Element) -> int:
        self.events.append(BasicEvent(name, probability, element))
        return len(self.events) - 1

    def probability(self, holder: Element, name: str) -> Value:
        value = self.expression(only_child(holder, "probability"))
        if not isinstance(value, Curve) and not 0 <= value <= 1:
            raise Unreadable(holder, f"{shown(name)} needs a probability from 0 to 1, not {value:g}.")
        return value

    def expression(self, element: Element) -> Value:
        return expression(element, lambda reference: self.value_of(self.targets.get(reference)), self.curves)

    def value_of(self, definition: Definition | None) -> Value:
        if definition is None or definition not in self.values:
            raise Unreadable
        return self.values[definition]

    def top_gate(self, name: str | None) -> Definition:
        if name is not None:
            gate = self.definitions.event(name)
            if gate is None or gate.kind != "gate":
                raise refusal("top", f"The model has no gate {shown(name)}.")
            return gate
        used = set(self.targets.values())
        tops = [gate for gate in self.definitions.all if gate.kind == "gate" and gate not in used]
        if not tops:
            raise self.source.refusal(self.source.root, "The model has no gate. Define its top event as one.")
        if len(tops) > 1:
            names = listing(shown(gate.name) for gate in tops)
            raise refusal("top", f"The model has several top gates: {names}. Choose one with `top`.")
        return tops[0]

    def assumptions(self) -> list[str]:
        if not (kinds := [tag for tag in sorted(DEVIATES) if next(self.source.root.iter(tag), None) is not None]):
            return []
        mean = f"Each random deviate ({listing(map(shown, kinds))}) is taken at its mean, so its spread plays no part."
        shared = "Where several events share an uncertain parameter, the mean of the top event can be higher."
        bins = "A histogram's bin gives its upper bound and its weight, and counts with its middle."
        return [f"{mean} {shared}", *[bins] * ("histogram" in kinds)]

    def warnings(self) -> list[str]:
        used = set(self.targets.values())
        unused = [
            shown(event.name) for event in self.definitions.all if event.kind == "basic-event" and event not in used
        ]
        notes = {
            "No gate uses these basic events": unused,
            "House events with no value are false": self.unset_house_events,
        }
        return [f"{note}: {listing(names)}." for note, names in notes.items() if names]


def _share(share: float, total: Array) -> Array:
    """`share` × `total`, but NaN where the total is above 1, so that this error is still found."""
    return np.where(total <= 1 + ROUNDING, share * total, np.nan)


def _connected(gate: Element, children: list[Formula]) -> Formula:
    if gate.tag == "iff":
        return connect("not", [connect("xor", children)])
    if gate.tag == "imply":
        return connect("or", [connect("not", children[:1]), children[1]])
    if gate.tag == "cardinality":
        least = _count(gate, "min", 0)
        too_many = connect("atleast", children, _count(gate, "max", least) + 1)
        return connect("and", [connect("atleast", children, least), connect("not", [too_many])])
    formula = connect(_CONNECTIVES[gate.tag], children, _count(gate, "min", 1) if gate.tag == "atleast" else 0)
    return connect("not", [formula]) if gate.tag in ("nand", "nor") else formula


def _count(gate: Element, attribute: str, least: int) -> int:
    text = required(gate, attribute)
    if not (text.isascii() and text.isdigit() and len(text) < 10 and least <= int(text) <= len(gate)):
        detail = f"`{attribute}` must be from {least} to this gate's {len(gate)} arguments, not {shown(text)}."
        raise Unreadable(gate, detail)
    return int(text)
