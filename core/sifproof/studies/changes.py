"""The changes that an engineer could make to a SIF, as edits of its document.

A lever is one kind of change in one place, with its steps from the smallest to the largest. A step's size counts
doublings of effort: halving an interval or the untested share is 1.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from sifproof.constants import ROUNDING
from sifproof.document.fields import PLACES, QUALIFICATION
from sifproof.document.loading import Devices
from sifproof.document.parsing import plain_json
from sifproof.document.quantities import hours
from sifproof.model.sif import Element, Group, Node, Sif, Subsystem, walk
from sifproof.studies.request import Json, node_at
from sifproof.studies.votings import as_one_channel, unnamed
from sifproof.verdict.design_checks import past_useful_life
from sifproof.wording import duration, duration_within, listing, percent

_TEST_INTERVALS = ("5 y", "4 y", "3 y", "2 y", "1 y", "6 months", "3 months", "1 month")
_OVERHAUL_INTERVALS = ("15 y", "10 y", "5 y", "3 y", "2 y", "1 y")
_PARTIAL_INTERVALS = ("6 months", "3 months", "1 month")
_COVERAGES = (0.8, 0.9, 0.95, 0.99)
# What a new partial test finds, and the β of a new vote: the highest of IEC 61508-6:2010, table D.4.
_PARTIAL_COVERAGE, _NEW_BETA, _NEW_LOGIC_BETA = 0.6, 0.1, 0.05
_SIZES = {"testing": 1.0, "partial test": 1.5, "device": 3.0, "channel": 5.0}
# A test that is added to a plan, or made more frequent, is rarely worth less than this factor.
_LEAST_STEP = 1.2


@dataclass(frozen=True)
class Change:
    words: str  # an order, without a capital or a full stop
    size: float
    edits: Mapping[str, Callable[[Json], object]]  # by the pointer of the node that each changes in place
    restructures: bool = False


Lever = Sequence[Change]


def changed(document: Json, changes: Iterable[Change]) -> Json:
    """A copy of the document with the changes. Channels are added last, so that they copy the other changes."""
    copy: Json = plain_json(document)
    edits = [(change.restructures, pointer, edit) for change in changes for pointer, edit in change.edits.items()]
    for _, pointer, edit in sorted(edits, key=lambda item: (item[0], -len(item[1]))):
        edit(node_at(copy, pointer))
    return copy


def levers(sif: Sif, subsystem: Subsystem, alternatives: Mapping[str, Sequence[str]], devices: Devices) -> list[Lever]:
    """The levers on the elements and the votes that a subsystem defines."""
    place, name = f"/subsystems/{sif.subsystems.index(subsystem)}/", subsystem.name
    nodes = [node for node in dict.fromkeys(walk(subsystem.node)) if f"{node.pointer}/".startswith(place)]
    elements = [node for node in nodes if isinstance(node, Element)]
    rated = [element for element in elements if not element.data.fixed]
    votes = {node.pointer: node for node in nodes if isinstance(node, Group) and node.redundant}.values()
    found = [
        _overhauls(sif, elements, name),
        _coverages(rated, name),
        shorter_intervals(rated, name),
        _partial_tests(rated, name),
        _bypasses(elements, name),
        *(_test_orders(vote) for vote in votes),
        *(_one_more_channel(sif, vote) for vote in votes),
        *(
            _second_channel(sif, node, name if node is subsystem.node else node.name)
            for node in _unvoted(subsystem.node)
            if node in nodes
        ),
    ]
    for old in dict.fromkeys(element.device for element in elements if element.device):
        users = [element for element in elements if element.device == old]
        found += (_other_device(users, new, devices) for new in alternatives.get(old, ()) if new != old)
    return [steps for lever in found if (steps := list(lever))]


def shorter_intervals(elements: Sequence[Element], name: str) -> Iterator[Change]:
    intervals = {element: element.proof_test.interval for element in elements if element.proof_test}
    for text, size, slower in _shorter(intervals, _TEST_INTERVALS):
        edits = _setting(slower, "proof_test", interval=text, first_at=None)
        yield Change(f"proof test {_who(slower, elements, name)} {_every(text)}", size, edits)


def _overhauls(sif: Sif, elements: Sequence[Element], name: str) -> Iterator[Change]:
    worn = [element for element in past_useful_life(sif) if element in elements]
    life = min((element.data.useful_life or 0.0 for element in worn), default=math.inf)
    untested = (e for e in elements if e.proof_test and e.proof_test.coverage < 1 and e.data.lambda_du)
    service = {e: e.schedule.longest_service(sif.mission_time) for e in (*worn, *untested)}
    texts = [text for text in _OVERHAUL_INTERVALS if hours(text) < life * (1 - ROUNDING)]
    if worn:
        yield _overhaul(duration_within(life), math.log2(max(service.values()) / life), worn, elements, name)
    for text, size, older in _shorter(service, texts):
        yield _overhaul(text, size, list(dict.fromkeys([*older, *worn])), elements, name)


def _overhaul(text: str, size: float, chosen: Sequence[Element], elements: Sequence[Element], name: str) -> Change:
    edits = _setting(chosen, "overhaul", interval=text)
    return Change(f"plan an overhaul of {_who(chosen, elements, name)} {_every(text)}", size, edits)


def _coverages(elements: Sequence[Element], name: str) -> Iterator[Change]:
    coverages = {element: element.proof_test.coverage for element in elements if element.proof_test}
    for coverage in _COVERAGES:
        if poorer := [element for element, present in coverages.items() if present < coverage - ROUNDING]:
            words = f"raise the proof-test coverage of {_who(poorer, elements, name)} to {percent(coverage)}"
            size = math.log2((1 - min(coverages.values())) / (1 - coverage))
            yield Change(words, size, _setting(poorer, "proof_test", coverage=coverage))


def _partial_tests(elements: Sequence[Element], name: str) -> Iterator[Change]:
    stroked = (element for element in elements if element.role not in ("sensor", "logic"))
    tests = {e: e.proof_test for e in stroked if e.proof_test and e.proof_test.coverage >= _PARTIAL_COVERAGE}
    present = {element: element.partial_test.interval for element in elements if element.partial_test}
    for text, size, slower in _shorter(present, _PARTIAL_INTERVALS):
        edits = _setting(slower, "partial_test", interval=text)
        yield Change(f"run the partial test of {_who(slower, elements, name)} {_every(text)}", size, edits)
    lacking = {} if present else {element: test.interval for element, test in tests.items()}
    for text, size, chosen in _shorter(lacking, _PARTIAL_INTERVALS):
        words = f"add a partial test of {_who(chosen, elements, name)} {_every(text)}"
        edits = _setting(chosen, "partial_test", interval=text, coverage=_PARTIAL_COVERAGE)
        yield Change(f"{words} that finds {percent(_PARTIAL_COVERAGE)}", _SIZES["partial test"] + size / 2, edits)


def _bypasses(elements: Sequence[Element], name: str) -> Iterator[Change]:
    durations = {element: test.duration for element in elements if (test := element.proof_test) and test.duration}
    texts = [duration(max(durations.values()) / part) for part in (2, 4, 8)] if durations else []
    for text, size, longer in _shorter(durations, texts):
        words = f"shorten the test bypass of {_who(longer, elements, name)} to {text}"
        yield Change(words, size, _setting(longer, "proof_test", duration=text))


def _test_orders(vote: Group) -> Iterator[Change]:
    if vote.testing != "staggered" and any(element.proof_test for element in vote.elements):
        edits = {vote.pointer: lambda node: node.update(testing="staggered")}
        yield Change(f"stagger the proof tests of {vote.name}", _SIZES["testing"], edits)


def _one_more_channel(sif: Sif, vote: Group) -> Iterator[Change]:
    if vote.comparison_efficiency is None:
        voting = f"{vote.k}oo{vote.n + 1}"
        words = f"add a channel to {vote.name}, making it {voting}" + " without `independence`" * bool(
            vote.independence
        )
        yield Change(words, _SIZES["channel"], {vote.pointer: partial(_add_channel, sif, voting)}, restructures=True)


def _unvoted(node: Node) -> Iterator[Node]:
    """The largest parts that hold no vote with K < N and stand in none."""
    if not any(isinstance(part, Group) and part.redundant for part in walk(node)):
        yield node
    elif isinstance(node, Group) and not node.redundant:
        for member in node.members:
            yield from _unvoted(member)


def _second_channel(sif: Sif, node: Node, name: str) -> Iterator[Change]:
    beta = _NEW_LOGIC_BETA if all(element.role == "logic" for element in node.elements) else _NEW_BETA

    def double(written: Json) -> None:
        vote = as_one_channel(dict(written))
        written.clear()
        written.update(vote, name=name, beta=beta)
        _add_channel(sif, "1oo2", written)

    # An element's own β would replace the vote's, and was not meant for this one.
    if all(element.beta_d is None for element in node.elements):
        words = f"add a second channel to {name}, making it 1oo2 with a β of {percent(beta)}"
        yield Change(words, _SIZES["channel"], {node.pointer: double}, restructures=True)


def _add_channel(sif: Sif, voting: str, vote: Json) -> None:
    vote["voting"] = voting
    vote.pop("independence", None)  # the new channel is a copy
    if "members" in vote:
        shared = {element.tag for element in sif.shared_elements}
        vote["members"].append(unnamed(_sharing(vote["members"][-1], shared)))
    elif "tags" in vote:
        vote["tags"].append(f"{vote['tags'][-1]} (new)")


def _sharing(node: Json, shared: set[str | None]) -> Json:
    """The node with a reference in place of each shared element, which a new channel would share too."""
    if node.get("tag") in shared:
        return {"same_as": node["tag"]}
    return node | {"members": [_sharing(member, shared) for member in node["members"]]} if "members" in node else node


def _other_device(users: Sequence[Element], device: str, devices: Devices) -> Iterator[Change]:
    def replace_device(node: Json) -> None:
        # What the element adds to its device, such as prior use, says nothing of another.
        for key in [key for key in node if PLACES[key] == QUALIFICATION]:
            del node[key]
        if "b10d" not in devices[device]:
            node.pop("cycles", None)
        node["device"] = device

    words = f"use {device} in place of {users[0].device} for {listing(element.name for element in users)}"
    yield Change(words, _SIZES["device"], dict.fromkeys((element.pointer for element in users), replace_device))


def _shorter(times: Mapping[Element, float], texts: Iterable[str]) -> Iterator[tuple[str, float, list[Element]]]:
    """Each of the texts that shortens some elements' times, with the size of that step and those elements."""
    longest = max(times.values(), default=0.0)
    for text in (text for text in texts if hours(text) * _LEAST_STEP <= longest):
        longer = [element for element, time in times.items() if time > hours(text) * (1 + ROUNDING)]
        yield text, math.log2(longest / hours(text)), longer


def _setting(elements: Iterable[Element], key: str, **values: Any) -> dict[str, Callable[[Json], object]]:
    """Edits that state these values in the elements' object `key`. None removes one."""

    def edit(node: Json) -> None:
        node[key] = {name: value for name, value in ((node.get(key) or {}) | values).items() if value is not None}

    return dict.fromkeys((element.pointer for element in elements), edit)


def _every(interval: str) -> str:
    return "every month" if interval == "1 month" else f"every {interval}"


def _who(chosen: Sequence[Element], among: Sequence[Element], name: str) -> str:
    return name if len(chosen) == len(among) else listing(element.name for element in chosen)
