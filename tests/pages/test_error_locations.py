import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sifproof.document.parsing import parse_json
from sifproof.errors import InputProblem, InvalidInput, pointer_to
from sifproof_service.pages.error_locations import excerpt, marks_of

TEXT = """{
  "tag": "a \\" , ] } b", "a/b~": [1,
    {"beta": 5},
    [], 7],
  "ż": {"beta":
     null}
}"""


def marked(text, faults):
    return [(line.number, line.pieces[1::2]) for line in excerpt(text, marks_of(text, faults)) if line.marks]


@pytest.mark.parametrize(
    ("pointer", "line", "piece"),
    [
        ("/tag", 2, '"tag": "a \\" , ] } b"'),
        ("/a~1b~0/0", 2, "1"),
        ("/a~1b~0/1/beta", 3, '"beta": 5'),
        ("/a~1b~0/3", 4, "7"),
        ("/ż/beta", 5, '"beta":'),
        ("/a~1b~0/1/missing/key", 3, "{"),
        ("/missing", 1, "{"),
    ],
)
def test_a_fault_stands_at_its_field_or_at_what_lacks_it(pointer, line, piece):
    assert marked(TEXT, [InputProblem(pointer, "Wrong.")]) == [(line, [piece])]


@pytest.mark.parametrize(
    ("text", "expected"),
    [('{\n"a": 1\n"b": 2}', (3, ['"'])), ('{"a": 1,\n"a": 2}', (2, ['"a": 2'])), ('{\n"a": NaN}', (2, ['"a": NaN']))],
)
def test_what_the_parser_refuses_is_marked_too(text, expected):
    with pytest.raises(InvalidInput) as refused:
        parse_json(text)
    assert marked(text, refused.value.faults) == [expected]


def test_only_the_lines_near_a_fault_are_shown():
    text = json.dumps(list(range(1000)), indent=1)
    marks = marks_of(text, [InputProblem("/500", "Wrong."), InputProblem("", "Of the whole.")])
    assert [mark.line for mark in marks] == [0, 502]
    assert [line.number for line in excerpt(text, marks)] == [500, 501, 502, 503, 504]


@settings(max_examples=60, deadline=None)
@given(
    st.recursive(st.none() | st.text(max_size=5), lambda v: st.lists(v) | st.dictionaries(st.text(max_size=4), v)),
    st.text(max_size=5),
    st.sampled_from([None, 0, 2]),
)
def test_a_value_is_found_among_any_others(noise, key, indent):
    text = json.dumps([noise, {key: [noise, 12345]}, noise], indent=indent, ensure_ascii=False)
    ((_, pieces),) = marked(text, [InputProblem(pointer_to(1, key, 1), "Wrong.")])
    assert pieces == ["12345"]
