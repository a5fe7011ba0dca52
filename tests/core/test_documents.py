"""Reading documents: units, inheritance, and every refusal's place and cause."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sifproof import InvalidInput, verify
from sifproof.bundled import EXAMPLES
from sifproof.document import quantities
from sifproof.document.loading import load_sif
from tests.harness.documents import VALVE, example, sif

ELEMENT = {"lambda_du": 1e-7}
PAIR = {"voting": "1oo2", "beta": 0.05, "each": ELEMENT}


def faults(document, **options):
    with pytest.raises(InvalidInput) as refused:
        verify(document, **options)
    return {fault.pointer: fault.detail for fault in refused.value.faults}


@pytest.mark.parametrize(
    ("read", "value", "texts"),
    [
        (quantities.hours, 8760, ["1 y", "1Y", " 1 Year ", "12 months", "365d", "8 760 h", "8\u00a0760 hrs", "1,0 a"]),
        (quantities.hours, 1.5, ["1,5 h", "90 min", "1.5e0 hours", "+1.50 h", "5400 s"]),
        (quantities.hours, 1234567.5, ["1,234,567.5 h", "1.234.567,5 h", "1'234'567.5 h"]),
        (quantities.per_hour, 1e-7, ["100 FIT", "100fits", "1E-7 /h", "1e-7 1/h", "1e-7 per hour", "1×10⁻⁷ h⁻¹"]),
        (
            quantities.per_hour,
            1e-7,
            ["0.1 /1e6 h", "0,100 /10⁶ h", "0.1 per million hours", "0.1 FPMH", "0.000876 /yr"],
        ),
        (quantities.per_hour, 1.59817e-7, ["159.817 FIT", "0.159817 /1e6 h"]),
        (quantities.per_hour, 1 / 87600, ["1/10 y", "1 per 10 years", "0.1/y"]),
        (quantities.fraction, 0.055, ["5.5 %", "5,5%", "5.5 percent"]),
    ],
)
def test_spellings(read, value, texts):
    assert [read(text) for text in texts] == pytest.approx([value] * len(texts), rel=1e-12)


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (quantities.hours, "1,000 h", "ambiguous"),
        (quantities.hours, "8.760 h", "ambiguous"),
        (quantities.per_hour, "2.283 FIT", "Write 2283 or 2.2830"),
        (quantities.hours, "3 m", "minutes or months"),
        (quantities.hours, "8760", "no unit"),
        (quantities.hours, "5 FIT", "does not fit"),
        (quantities.hours, "1,2,3 h", "no number"),
        (quantities.hours, "1-2 y", "does not fit"),
        (quantities.hours, "10⁴ h", "does not fit"),
        (quantities.hours, "½ y", "does not fit"),
        (quantities.per_hour, "1,500 FIT", "ambiguous"),
        (quantities.per_hour, "1e-7", "no unit"),
        (quantities.per_hour, "5 h", "does not fit"),
        (quantities.per_hour, "1 /0 h", "does not fit"),
        (quantities.per_hour, "nan /h", "not a number"),
        (quantities.per_hour, "1e999 /h", "too large"),
        (quantities.fraction, "5", "no unit"),
    ],
)
def test_text_with_no_single_reading(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


PIECES = [*"0159 ,.-+e/^×%hy'(⁶²½٣", "10", "000", "e9", "e-9", "FIT", "per ", "million", "months", "1e6"]


@settings(derandomize=True, database=None, max_examples=1500, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=12))
def test_any_text_gives_a_number_or_a_sentence(text):
    for read in (quantities.hours, quantities.per_hour, quantities.fraction):
        try:
            assert not math.isnan(read(text))
        except ValueError as error:
            assert str(error).startswith('"')  # our own sentence, which quotes the text


@pytest.mark.parametrize(
    ("node", "pointer", "words"),
    [
        (PAIR | {"beta": 5}, "/beta", '"5 %"'),
        (PAIR | {"beta": True}, "/beta", "Must be a number"),
        (PAIR | {"voting": "2oo3", "beta": 0.6, "beta_scaling": "pds"}, "/beta", "above 1"),
        (PAIR | {"voting": "2oo6", "beta_scaling": "iec"}, "/beta_scaling", "five channels"),
        ({"voting": "1oo2", "each": ELEMENT}, "/beta", "Required"),
        (PAIR | {"voting": "3oo2"}, "/voting", "cannot exceed"),
        (PAIR | {"voting": "2 of 3"}, "/voting", '"2oo3"'),
        (PAIR | {"members": [ELEMENT, ELEMENT]}, "/members", "exactly one"),
        ({"voting": "2oo3", "beta": 0.1, "members": [ELEMENT] * 2}, "/members", "needs 3"),
        (PAIR | {"tags": ["A"]}, "/tags", "needs 2"),
        (PAIR | {"tags": ["A", "A"]}, "/tags/1", "used at"),
        (PAIR | {"each": ELEMENT | {"tag": "A"}}, "/each/tag", "`tags`"),
        (PAIR | {"each": ELEMENT | {"beta": 0.8}, "voting": "2oo3", "beta_scaling": "iec"}, "/each/beta", "above 1"),
        ({"b10d": 1e6}, "/cycles", "Required with `b10d`"),
        ({"b10d": 1, "cycles": "100 /h"}, "/cycles", "every hour or more"),
        (ELEMENT | {"cycles": "1 /h"}, "/cycles", "goes with `b10d`"),
        (ELEMENT | {"b10d": 1e6, "cycles": "1 /h"}, "/lambda_du", "not both"),
        (ELEMENT | {"diagnostic_interval": "9 h"}, "/diagnostic_interval", "`partial_test`"),
        (PAIR | {"comparison_efficiency": 0.9}, "/comparison_efficiency", "1oo2D"),
        (PAIR | {"lambda_du": 1e-7}, "/lambda_du", "belongs to an element"),
        (PAIR | {"voting": "1oo2D", "each": PAIR}, "/each/voting", "no vote inside"),
        ({"voting": "series", "beta": 0.1, "members": [ELEMENT]}, "/beta", "no meaning"),
        (ELEMENT | {"beta": 0.1}, "/beta", "belongs to a group"),
        (ELEMENT | {"lamda_dd": 1e-7}, "/lamda_dd", '"lambda_dd"'),
        (ELEMENT | {"dc": 0.9}, "/dc", "`lambda_d`"),
        (ELEMENT | {"pfd": 1e-3}, "/lambda_du", "not both"),
        (ELEMENT | {"sff": 0.9}, "/sff", "follows from the rates"),
        (ELEMENT | {"hft": "1"}, "/hft", "whole number"),
        (ELEMENT | {"type": "C"}, "/type", '"A", "B"'),
        (ELEMENT | {"proof_test": {"interval": 1}}, "/proof_test/interval", '"1 y"'),
        (ELEMENT | {"proof_test": {"duration": "2 y"}}, "/proof_test/duration", "shorter than its interval"),
        (ELEMENT | {"partial_test": {"interval": "1 months"}}, "/partial_test/coverage", "Required"),
        (ELEMENT | {"weibull": {"shape": 2, "scale": "9 y"}}, "/weibull", "simulation/monte_carlo"),
        ({"lambda_d": 1e-6}, "/dc", "Required"),
        ({"lambda_du": -1e-7}, "/lambda_du", "0 or more"),
        ({"lambda_du": 90}, "/lambda_du", "FIT"),
        ({"lambda_du": math.nan}, "/lambda_du", "NaN"),
        ({"name": "empty"}, "/lambda_du", "Required"),
        ({"pfh": 1e-8}, "/pfd", "PFDavg"),
        ({"same_as": "nothing"}, "/same_as", "No element"),
        ({"device": "nothing"}, "/device", "Unknown device"),
    ],
)
def test_a_fault_has_its_place_and_its_cause(node, pointer, words):
    ((place, detail),) = faults(sif(node)).items()
    assert place == f"/subsystems/0{pointer}"
    assert words in detail


def test_every_fault_is_listed_at_once():
    document = example() | {"mission_time": 15, "colour": "red", "mode": "continuous"}
    del document["tag"], document["subsystems"][0]["beta"]
    document["subsystems"][1]["dc"] = "1,000 %"
    document["subsystems"][2]["members"][1]["tag"] = "XV-101A"
    assert set(faults(document)) == {
        "/tag",
        "/colour",
        "/mission_time",
        "/trip_on_detected_failure",
        "/subsystems/0/beta",
        "/subsystems/1/dc",
        "/subsystems/2/members/1/tag",
    }


def test_a_missing_setting_is_one_fault_unless_some_elements_have_it():
    document = {"tag": "T", "mission_time": "10 y", "subsystems": [ELEMENT, ELEMENT]}
    assert set(faults(document)) == {"/mttr", "/proof_test"}
    document |= {"proof_test": {"coverage": 0.9}, "subsystems": [ELEMENT | {"mttr": 8}, ELEMENT]}
    assert set(faults(document)) == {"/subsystems/1/mttr", "/proof_test/interval"}


def test_a_fault_in_an_inherited_value_points_to_where_it_is_stated():
    document = sif(ELEMENT | {"proof_test": {"coverage": 0.5}}, partial_test={"interval": 730, "coverage": 0.6})
    assert list(faults(document)) == ["/partial_test/coverage"]


def test_a_vote_on_fixed_pfh_needs_pfd():
    document = sif(PAIR | {"each": {"pfh": 1e-8}}, mode="continuous", trip_on_detected_failure=False)
    assert list(faults(document)) == ["/subsystems/0/each/pfd"]


@pytest.mark.parametrize("variant", ["iec", "simplified"])
@pytest.mark.parametrize(
    "subsystems",
    [
        [PAIR | {"each": PAIR}],
        [ELEMENT | {"tag": "A"}, {"same_as": "A"}],
        [ELEMENT | {"proof_test": {"first_at": "2 y"}}],
        [ELEMENT | {"proof_test": {"detection_probability": 0.9}}],
    ],
)
def test_the_formulas_refuse_what_they_have_no_term_for(variant, subsystems):
    (detail,) = faults(sif(*subsystems, engine="rbd", variant=variant)).values()
    assert "Use `cutset/exact`" in detail


def test_a_variant_belongs_to_its_engine():
    assert "`iec`, `simplified`" in faults(sif(ELEMENT, engine="rbd", variant="exact"))["/variant"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_reads_alike(encoding):
    document = example() | {"tag": "Żółć"}
    assert verify(json.dumps(document, ensure_ascii=False).encode(encoding)) == verify(document)


@pytest.mark.parametrize(
    ("text", "pointer", "words"),
    [
        (b'{"tag": "a",\n "mode" }', "", "line 2"),
        (b'{"a": {"b": 1, "b": 2}}', "/a/b", "twice"),
        (b'{"a": [Infinity]}', "/a/0", "infinite"),
        (b'{"a": 1e999}', "/a", "infinite"),
        (b'{"a": "\\ud800"}', "/a", "surrogate"),
        (b'{"a": "\\u0000"}', "/a", "NUL"),
        (b'{"a": "\xe9"}', "", "UTF-8"),
        (b"[]", "", "JSON object"),
        (b"", "", "Not valid JSON"),
        (b"9" * 5000, "", "digits"),
        (b"[" * 100_000, "", "SIFPROOF_MAX_NESTING"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_plain_json(text, pointer, words):
    assert words in faults(text)[pointer]


def test_the_nearest_value_applies_key_by_key():
    members = [ELEMENT, ELEMENT | {"proof_test": {"interval": "2 y"}, "partial_test": None, "mttr": 24}]
    top = {"proof_test": {"interval": "1 y", "first_at": 100, "coverage": 0.9}, "partial_test": {"interval": 730}}
    group = {"voting": "series", "members": members, "proof_test": {"duration": 2}, "partial_test": {"coverage": 0.5}}
    first, second = load_sif(sif(group, **top)).elements
    assert (first.schedule.bypasses[:2], first.partial_test.coverage, first.mrt) == (((100, 102), (8860, 8862)), 0.5, 8)
    assert (second.schedule.proof[0], second.proof_test.coverage, second.partial_test, second.mrt) == (
        17520,
        0.9,
        None,
        24,
    )


def test_shifts_add_and_a_test_before_the_start_is_dropped():
    inner = PAIR | {"testing": "in_turn"}
    test = {"interval": 1000, "first_at": 400, "duration": 10}
    elements = load_sif(sif(PAIR | {"testing": "staggered", "each": inner}, proof_test=test)).elements
    assert [element.schedule.proof[0] for element in elements] == [400, 410, 900, 910]


def test_a_device_gives_what_stating_its_data_gives():
    named = verify(sif({"device": "valve", "prior_use": 2}), devices={"valve": VALVE})
    stated = verify(sif(VALVE | {"prior_use": 2}))
    assert (named["pfd_avg"], named["verdict"]) == (stated["pfd_avg"], stated["verdict"])


@pytest.mark.parametrize("own", [{"lambda_du": 1e-9}, {"systematic_capability": 4}])
def test_an_element_cannot_contradict_its_device(own):
    assert list(faults(sif({"device": "valve", **own}), devices={"valve": VALVE})) == [
        f"/subsystems/0/{next(iter(own))}"
    ]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.name)
def test_the_examples_verify(path):
    assert verify(path.read_bytes())["verdict"]["reasons"]


def test_the_callers_document_is_left_as_it_was():
    document = example()
    verify(document)
    assert document == example()
