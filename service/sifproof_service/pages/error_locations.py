"""Finds each fault's place in the text of a JSON document."""

import json
import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sifproof.errors import InputProblem, pointer_to

Span = tuple[int, int]

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}\[\],]|[^\s{}\[\],:"]+')
_SYNTAX_ERROR = re.compile(r"Not valid JSON at line (\d+), column (\d+)")
_LINES_AROUND, _CHARACTERS_AROUND = 2, 200


@dataclass(frozen=True)
class Mark:
    """`line` counts from 1, and is 0 for a fault of the whole document. `start` and `end` count within the line."""

    problem: InputProblem
    line: int = 0
    start: int = 0
    end: int = 0


@dataclass(frozen=True)
class Line:
    number: int
    pieces: list[str]  # every second one is at fault
    marks: list[Mark]


def marks_of(text: str, problems: Sequence[InputProblem]) -> list[Mark]:
    """In the order of the text. A fault of something that is missing stands at the object that lacks it."""
    starts = [0, *(newline.end() for newline in re.finditer("\n", text))]
    spans = _spans(text) if any(problem.pointer for problem in problems) else {}
    marks = []
    for problem in problems:
        if not problem.pointer:
            stated = _SYNTAX_ERROR.match(problem.detail)
            marks.append(Mark(problem, int(stated[1]), int(stated[2]) - 1, int(stated[2])) if stated else Mark(problem))
            continue
        pointer = problem.pointer
        while pointer and pointer not in spans:
            pointer = pointer.rpartition("/")[0]
        start, end = spans.get(pointer, (0, 0))
        line = bisect_right(starts, start)
        marks.append(Mark(problem, line, start - starts[line - 1], end - starts[line - 1]))
    return sorted(marks, key=lambda mark: (mark.line, mark.start))


def excerpt(text: str, marks: Sequence[Mark]) -> list[Line]:
    """The lines at fault, and a few around them."""
    lines = text.split("\n")
    by_line: dict[int, list[Mark]] = {}
    for mark in marks:
        if mark.line:
            by_line.setdefault(mark.line, []).append(mark)
    near = {line + step for line in by_line for step in range(-_LINES_AROUND, _LINES_AROUND + 1)}
    return [
        Line(number, _pieces(lines[number - 1], by_line.get(number, [])), by_line.get(number, []))
        for number in sorted(near)
        if 1 <= number <= len(lines)
    ]


def _pieces(line: str, marks: Sequence[Mark]) -> list[str]:
    pieces, done = [], 0
    for mark in marks:
        if mark.start >= done:
            pieces += [line[done : mark.start], line[mark.start : mark.end]]
            done = mark.end
    return [
        piece if len(piece) <= 2 * _CHARACTERS_AROUND else f"{piece[:_CHARACTERS_AROUND]}…{piece[-_CHARACTERS_AROUND:]}"
        for piece in (*pieces, line[done:])
    ]


def _spans(text: str) -> dict[str, Span]:
    """Where each value of valid JSON stands, with its key. An object or a list stands at its opening bracket."""
    spans: dict[str, Span] = {}
    # For each open container: its pointer, and the present index or key. None is an object that awaits a key.
    containers: list[list[Any]] = []
    key_start = None
    for token in _TOKEN.finditer(text):
        if token[0] in ("}", "]"):
            containers.pop()
        elif token[0] == ",":
            step = containers[-1][1]
            containers[-1][1] = step + 1 if isinstance(step, int) else None
        elif containers and containers[-1][1] is None:
            containers[-1][1], key_start = json.loads(token[0]), token.start()
        else:
            pointer = containers[-1][0] + pointer_to(containers[-1][1]) if containers else ""
            spans[pointer], key_start = (key_start or token.start(), token.end()), None
            if token[0] in ("{", "["):
                containers.append([pointer, None if token[0] == "{" else 0])
    return spans
