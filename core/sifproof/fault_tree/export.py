"""A SIF as an Open-PSA fault tree of the time-dependent model."""

import re
import unicodedata
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from sifproof.bdd import TRUE, Formula, Gate, bottom_up, connect
from sifproof.document.loading import Devices, Document, load_sif
from sifproof.engines.features import Feature, features_of
from sifproof.errors import InputProblem, refuse_any
from sifproof.fault_tree.reader import MISSION_TIME_ATTRIBUTE
from sifproof.model.failure_logic import Block, FailureLogic, check_failure_logic, failure_logic
from sifproof.model.failure_modes import DETECTED, TESTED, FailureMode
from sifproof.model.schedule import INSTANT_DECIMALS, Instants
from sifproof.wording import listing

_MODE_NAMES = {
    "detected": "detected",
    "uncompared": "detected and uncompared",
    "safe_detected": "safe detected",
    "partial": "found by a partial test",
    "proof": "found by a proof test",
    "never": "never found",
    "fixed_pfd": "fixed PFD",
}
# SCRAM takes no rate or test duration of 0, and the format has no infinite rate.
_NO_RATE, _NO_HOURS = 1e-30, 1e-7
_SAME_INSTANT = 10.0 ** (1 - INSTANT_DECIMALS)


def export_fault_tree(document: Document, *, devices: Devices | None = None) -> str:
    """The SIF as Open-PSA XML, whichever engine it names. Raises `InvalidInput` for what the format cannot express."""
    sif = load_sif(document, devices)
    check_failure_logic(sif)
    logic = failure_logic(sif)
    refuse_any(_inexpressible(logic))
    writer = _Writer(logic)
    indent(writer.root)
    # Pure ASCII, so that it is right in whichever encoding the caller saves it.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(writer.root, encoding="us-ascii").decode()}\n'


def _inexpressible(logic: FailureLogic) -> Iterator[InputProblem]:
    for feature, pointer in features_of(logic.sif):
        if feature is Feature.WEIBULL:
            yield InputProblem(
                pointer, "Open-PSA has no law for Weibull wear-out under periodic tests. Use a constant rate."
            )
        if feature is Feature.OVERHAUL:
            yield InputProblem(pointer, "Open-PSA has no law for an `overhaul` on top of periodic tests. Remove it.")
    for element in logic.sif.elements:
        if element.data.fixed and element.data.pfd is None:
            yield InputProblem(
                element.pointer, f"A fault tree holds probabilities, and {element.name} has only a `pfh`. Add `pfd`."
            )
    for block in logic.blocks:
        for mode in block.modes:
            if mode.tests and _period(mode.tests, mode.interval, logic.sif.mission_time) is None:
                times = listing(f"{time:,.10g} h".replace(",", "") for time in mode.tests[:4]).replace(" and ", ", ")
                advice = (
                    "Test the channels `together`, or stagger them evenly."
                    if block.common_to and mode.kind == "proof"
                    else "Let every proof test fall on a partial test."
                )
                yield InputProblem(
                    (block.common_to or block.elements[0]).pointer,
                    f"Open-PSA cannot express this schedule: `periodic-test` has one interval, and the tests of "
                    f"{block.name} ({_MODE_NAMES[mode.kind]}) are unevenly spaced, from {times} on. {advice}",
                )


def _period(tests: Instants, planned: float, mission_time: float) -> float | None:
    """The interval at which these tests repeat until the mission ends, or None if they are unevenly spaced."""
    if len(tests) == 1:
        return max(planned, mission_time - tests[0])
    for period in (planned, (tests[-1] - tests[0]) / (len(tests) - 1)):
        even = tests[0] + period * np.arange(len(tests) + 1)
        if np.abs(even[:-1] - tests).max() <= _SAME_INSTANT and even[-1] >= mission_time - _SAME_INSTANT:
            return period
    return None


class _Writer:
    """Builds the Open-PSA XML of a failure logic in `root`. No formula is nested, as not all tools read that."""

    def __init__(self, logic: FailureLogic) -> None:
        sif = logic.sif
        self.mission_time = sif.mission_time
        self.taken: set[str] = set()
        self.root = Element("opsa-mef")
        attributes = SubElement(self.root, "attributes")
        SubElement(attributes, "attribute", name=MISSION_TIME_ATTRIBUTE, value=repr(float(sif.mission_time)))
        self.tree = SubElement(self.root, "define-fault-tree", name=_identifier(sif.tag))
        self.data = SubElement(self.root, "model-data")

        top = self.define(self.tree, "gate", sif.tag)
        subsystems = []
        self.references: dict[Formula, Element] = {}
        for subsystem, formula in zip(sif.subsystems, logic.subsystems, strict=True):
            gate = self.define(self.tree, "gate", subsystem.name)
            plain = _plainest(formula)
            for part in bottom_up(plain):
                if part not in self.references:
                    self.references[part] = (
                        self.gate(part, subsystem.name) if isinstance(part, Gate) else self.block(logic.blocks[part])
                    )
            gate.append(self.references[plain])
            subsystems.append(_reference(gate))
        top.append(_any_of(subsystems))

    def define(self, container: Element, kind: str, label: str) -> Element:
        name = stem = _identifier(label)
        copy = 1
        while name.lower() in self.taken:
            copy += 1
            name = f"{stem}_{copy}"
        self.taken.add(name.lower())
        definition = SubElement(container, f"define-{kind}", name=name)
        printable = "".join(letter if letter.isprintable() else " " for letter in label)
        SubElement(definition, "label").text = printable.strip() or name
        return definition

    def named(self, label: str, formula: Element) -> Element:
        gate = self.define(self.tree, "gate", label)
        gate.append(formula)
        return _reference(gate)

    def gate(self, gate: Gate, subsystem: str) -> Element:
        if not gate.children:
            return self.named(subsystem, Element("constant", value="true" if gate is TRUE else "false"))
        formula = Element(str(gate.kind), {"min": str(gate.k)} if gate.kind == "atleast" else {})
        for position, child in enumerate(gate.children):
            # One element may vote twice, but a gate may not list it twice.
            reference = self.references[child]
            formula.append(self.named(subsystem, reference) if child in gate.children[:position] else reference)
        return self.named(f"{subsystem}: {'vote' if gate.kind != 'or' else 'any'}", formula)

    def block(self, block: Block) -> Element:
        laws = [(_MODE_NAMES[mode.kind], self.law(mode)) for mode in block.modes if mode.kind in _MODE_NAMES]
        if block.bypasses:
            laws.append(("bypassed", self.bypass(block)))
        events = []
        for cause, law in laws or [("never fails", _number(0))]:
            event = self.define(self.data, "basic-event", f"{block.name}: {cause}")
            event.append(law)
            events.append(_reference(event))
        return events[0] if len(events) == 1 else self.named(block.name, _any_of(events))

    def law(self, mode: FailureMode) -> Element:
        if mode.kind == "fixed_pfd":
            return _number(mode.rate)
        if mode.kind in DETECTED:
            return _law("GLM", 0, mode.rate, 1 / mode.repair_time) if mode.repair_time else _number(0)
        if mode.kind not in TESTED or not mode.tests:
            return _law("exponential", mode.rate)
        period, first = _period(mode.tests, mode.interval, self.mission_time), mode.tests[0]
        assert period is not None
        if mode.detection_probability < 1:
            repair_rate = 1 / (mode.repair_time or _NO_HOURS)
            test = (0, _NO_HOURS, True, mode.detection_probability, 0)
            return _law("periodic-test", mode.rate, mode.rate, repair_rate, period, first, *test)
        if mode.repair_time:
            return _law("periodic-test", mode.rate, 1 / mode.repair_time, period, first)
        return _law("periodic-test", mode.rate, period, first)

    def bypass(self, block: Block) -> Element:
        """The law of a block's bypasses: a `periodic-test` that never fails, and is unavailable in its tests."""
        test = block.elements[0].proof_test
        assert test is not None
        first = block.bypasses[0][0]
        return _law("periodic-test", _NO_RATE, 0, 1, test.interval, first, 0, test.duration, False, 1, 0)


def _plainest(formula: Formula) -> Formula:
    plain: dict[Formula, Formula] = {}
    for part in bottom_up(formula):
        plain[part] = (
            connect(part.kind, map(plain.__getitem__, part.children), part.k) if isinstance(part, Gate) else part
        )
    return plain[formula]


def _identifier(text: str) -> str:
    """The text as an Open-PSA name: letters, digits and single hyphens or underscores, starting with a letter."""
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    name = "_".join(re.findall(r"[A-Za-z0-9]+(?:-[A-Za-z0-9]+)*", letters))
    return name if name[:1].isalpha() else f"n{name}"


def _reference(definition: Element) -> Element:
    return Element(definition.tag.removeprefix("define-"), name=definition.attrib["name"])


def _any_of(references: list[Element]) -> Element:
    if len(references) == 1:
        return references[0]
    formula = Element("or")
    formula.extend(references)
    return formula


def _number(value: float) -> Element:
    kind, text = ("bool", str(value).lower()) if isinstance(value, bool) else ("float", repr(float(value)))
    return Element(kind, value=text)


def _law(name: str, *arguments: float) -> Element:
    law = Element(name)
    law.extend([*map(_number, arguments), Element("system-mission-time")])
    return law
