"""What is refused, where and why; and that nothing else is ever raised."""

import copy
import json
import random
from xml.etree.ElementTree import fromstring, tostring

import pytest

from sifproof.errors import InvalidInput
from sifproof.fault_tree import check_fault_tree, evaluate_fault_tree
from tests.fault_tree.models import TIME, beta_group, define, events, model, tag

pytestmark = pytest.mark.filterwarnings("error")

A = events("a")
LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))


def with_law(law, *definitions):
    return model(A, *definitions, a=law)


REFUSED = {
    "empty": ("", "line 1", "not well-formed"),
    "unclosed": ("<opsa-mef>\n<model-data>\n</opsa-mef>", "line 3", "mismatched tag"),
    "other XML": ("<html/>", "line 1", "`opsa-mef`"),
    "no gate": ("<opsa-mef/>", "line 1", "no gate"),
    "unknown encoding": (b'<?xml version="1.0" encoding="klingon"?><opsa-mef/>', "line 1", "UTF-8"),
    "undeclared code page": (with_law(0.1).replace("top", "tóp").encode("cp1250"), "line 2", "encoding"),
    "lone surrogate": ("<opsa-mef>\ud800</opsa-mef>", "line 1", "UTF-8"),
    "entity expansion": (f'<!DOCTYPE x [<!ENTITY e0 "a">{LAUGHS}]><opsa-mef>&e12;</opsa-mef>', "line 1", "Entity"),
    "external entity": ('<!DOCTYPE x [<!ENTITY e SYSTEM "other.xml">]><opsa-mef>&e;</opsa-mef>', "line 1", "Entity"),
    "deep formula": (model("<not>" * 20_000 + A + "</not>" * 20_000, a=0.1), "line 2", "nested more than"),
    "deep expression": (with_law("<neg>" * 20_000 + "</neg>" * 20_000), "line 3", "nested more than"),
    "deep components": (
        with_law(0.1, '<define-component name="c">' * 2000 + "</define-component>" * 2000),
        "line 3",
        "nested more than",
    ),
    "gate cycle": (model(events("g"), define("gate", "g", events("top"))), "line 2", "`top` → `g` → `top`"),
    "parameter cycle": (with_law(0.1, define("parameter", "p", '<parameter name="p"/>')), "line 3", "`p` → `p`"),
    "undefined": (model(events("b"), a=0.1), "line 2", "`b` is not defined"),
    "wrong kind": (model('<gate name="a"/>', a=0.1), "line 2", "defined as a basic-event"),
    "defined twice": (with_law(0.1, define("basic-event", "a", 0.2)), "line 4", "`a` is defined twice"),
    "two tops": (with_law(0.1, define("gate", "other", A)), "top", "`top` and `other`"),
    "two formulas": (model(A + A, a=0.1), "line 2", "one formula"),
    "empty gate": (model("<or/>"), "line 2", "1 or more"),
    "min too high": (model(tag("atleast", events("a", "b"), min=3), a=0.1, b=0.1), "line 2", "`min`"),
    "one vote twice": (model(tag("atleast", events("a", "a"), min=2), a=0.1), "line 2", "stands twice"),
    "no probability": (model(A, define("basic-event", "a")), "line 3", "one probability"),
    "above 1": (with_law(1.5), "line 3", "from 0 to 1, not 1.5"),
    "above 1 at the end": (with_law(tag("div", TIME, 10)), "line 3", "At 100 h"),
    "NaN": (with_law(tag("float", value="NaN")), "line 3", "not a finite number"),
    "decimal comma": (with_law(tag("float", value="0,1")), "line 3", "`0,1`"),
    "division by 0": (with_law(tag("div", 1, 0)), "line 3", "no finite value"),
    "negative rate": (with_law(tag("exponential", -1, TIME)), "line 3", "`rate` must be 0 or more"),
    "too many tests": (with_law(tag("periodic-test", 1e-6, 1e-9, 0, TIME)), "", "SIFPROOF_MAX_TEST_INSTANTS"),
    "countless tests": (with_law(tag("periodic-test", 1e-6, 1e-320, 0, TIME)), "", "SIFPROOF_MAX_TEST_INSTANTS"),
    "arguments": (with_law(tag("periodic-test", 1, 2, TIME)), "line 3", "4 or 5 or 11"),
    "shifted time": (with_law(tag("exponential", 1, tag("sub", TIME, 5))), "line 3", "time of `exponential`"),
    "unknown jumps": (with_law(tag("floor", tag("div", TIME, 200))), "line 3", "`floor`"),
    "unit": (with_law(0.1, define("parameter", "p", 90, unit="fit")), "line 3", "`fit`"),
    "deviate": (with_law(tag("cauchy-deviate", 1e-3, 3)), "line 3", "`cauchy-deviate` is not supported"),
    "connective": (model(tag("inhibit", A, A), a=0.1), "line 2", "`inhibit` is not supported"),
    "event tree": (with_law(0.1, define("event-tree", "t")), "line 3", "`define-event-tree` is not supported"),
    "library": (with_law(0.1, define("extern-library", "c", path="x")), "line 3", "`define-extern-library` is not"),
    "MGL": (model(A, beta_group("g", "ab", 0.1, 0.1, "MGL")), "line 3", "`MGL` is not supported"),
    "member with its own value": (with_law(0.1, beta_group("g", "ab", 0.1, 0.1)), "line 4", "defines its members"),
}


@pytest.mark.parametrize("read", [check_fault_tree, evaluate_fault_tree])
@pytest.mark.parametrize(("xml", "pointer", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_the_place_and_the_cause(read, xml, pointer, cause):
    with pytest.raises(InvalidInput) as refused:
        read(xml, mission_time=100)
    (fault,) = refused.value.faults
    assert fault.pointer == pointer
    assert cause in fault.detail


def test_every_fault_is_listed():
    with pytest.raises(InvalidInput) as refused:
        check_fault_tree(model(tag("or", events("a", "b", "missing")), a=2.0, b="<histogram/>"))
    assert [fault.pointer for fault in refused.value.faults] == ["line 2", "line 3", "line 4"]


def test_a_mission_time_is_never_guessed():
    with pytest.raises(InvalidInput, match="line 3: `a` changes with time, and no mission time is given"):
        check_fault_tree(with_law(tag("exponential", 1e-6, TIME)))


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("mission_time", value) for value in (0, -1, float("nan"), float("inf"), 10**400, "1 y", True)),
        *(("top", value) for value in ("a", "nothing", 3)),
        *(("cut_sets", value) for value in (-1, 1.5, 10**6)),
    ],
)
def test_bad_options(option, value):
    with pytest.raises(InvalidInput, match=f"^{option}: "):
        evaluate_fault_tree(with_law(0.1), **{option: value})


def test_the_node_limit(monkeypatch):
    monkeypatch.setenv("SIFPROOF_MAX_DIAGRAM_NODES", "1000")
    names = [f"e{i}" for i in range(100)]
    with pytest.raises(InvalidInput, match="SIFPROOF_MAX_DIAGRAM_NODES"):
        evaluate_fault_tree(model(tag("atleast", events(*names), min=50), **dict.fromkeys(names, 0.1)))


SAMPLE = model(
    tag("or", tag("atleast", events("a", "b", "c"), min=2), tag("and", events("d", "h", "part.g"))),
    beta_group("pumps", "ab", tag("periodic-test", '<parameter name="p"/>', 0.1, 50, 20, TIME), 0.1),
    define("parameter", "p", tag("mul", 2, tag("pow", 10, -4)), unit="hours-1"),
    define("house-event", "h", tag("constant", value="true")),
    define("component", "part", define("gate", "g", tag("xor", events("e", "f"))), role="private"),
    c=tag("GLM", 0.01, 1e-4, 0.1, TIME),
    d=tag("periodic-test", 1e-3, 4e-3, 0.02, 60, 40, 0.03, 15, tag("bool", value="0"), 0.8, 0.05, TIME),
    e=tag("Weibull", 900, 2, 0, TIME),
    f=tag("min", 1, tag("div", TIME, 1000)),
)
ODD_VALUES = [
    "",
    " ",
    "0",
    "-0",
    "1",
    "-1",
    "1e308",
    "1e-320",
    "1e999",
    "1e-9",
    "1e9",
    "9" * 5000,
    "٣",
    "1_0",
    "top",
    "a",
]
MORE_TAGS = ["not", "nor", "ite", "mod", "log", "pi", "int", "gate", "factors", "label", "model-data", "exponential"]


def mutated(chance):
    root = fromstring(SAMPLE)
    for _ in range(chance.randint(1, 3)):
        elements = list(root.iter())
        element, other = chance.choice(elements), chance.choice(elements)
        match chance.randrange(8):
            case 0:
                element.tag = chance.choice([other.tag, chance.choice(MORE_TAGS)])
            case 1:
                element.append(copy.deepcopy(other))
            case 2:
                element[:] = chance.sample(list(element), chance.randint(0, len(element)))
            case 3:
                element.attrib = dict(other.attrib)
            case _:
                element.set(chance.choice([*element.attrib] or ["name"]), chance.choice(ODD_VALUES))
    xml = bytearray(tostring(root))
    if chance.random() < 0.1:
        xml[chance.randrange(len(xml))] = chance.randrange(256)
    return bytes(xml)


@pytest.mark.parametrize("seeds", [range(600), pytest.param(range(600, 15_000), marks=pytest.mark.slow)], ids=str)
def test_a_damaged_model_gives_a_probability_or_a_refusal(seeds):
    evaluated = 0
    for seed in seeds:
        try:
            result = evaluate_fault_tree(mutated(random.Random(seed)), mission_time=200)
        except InvalidInput as error:
            assert error.faults and all(0 < len(fault.detail) < 1000 for fault in error.faults), seed
        else:
            evaluated += 1
            assert 0 <= result["probability"] <= 1 and 0 <= result["pfd_avg"] <= 1, seed
            json.dumps(result, allow_nan=False)
    assert 0.1 < evaluated / len(seeds) < 0.9
