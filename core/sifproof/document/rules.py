"""Which keys go together.

These rules read the JSON as written and pass over values of the wrong type, so that their problems can be listed
in one answer with those of the spec and the units.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from sifproof import limits
from sifproof.document.fields import (
    ELEMENT,
    GROUP,
    NODE_HOLDERS,
    OWN_DATA,
    PLACES,
    SAME_AS,
    SUBSYSTEM,
    VOTE,
    Place,
    inheriting,
)
from sifproof.errors import InputProblem, pointer_to
from sifproof.wording import nearest, quoted

_RATES = frozenset({"lambda_du", "lambda_dd", "lambda_d"})
_HOLDERS = frozenset(NODE_HOLDERS)
_KOON = re.compile(r"([1-9][0-9]{0,8})oo([1-9][0-9]{0,8})")
_TRIP = "trip_on_detected_failure"


class Voting(NamedTuple):
    text: str
    k: int
    n: int


def voting_of(group: Mapping[str, Any]) -> Voting | None:
    """The vote of a group, or None if it cannot be read. A series has K = N."""
    text = str(group["voting"]).strip().lower()
    if text == "series":
        listed = group.get("members", group.get("tags"))
        n = len(listed) if isinstance(listed, list) else 0
        return Voting("series", n, n)
    if text == "1oo2d":
        return Voting("1oo2D", 1, 2)
    match = _KOON.fullmatch(text)
    return Voting(text, int(match[1]), int(match[2])) if match else None


def nodes_of(document: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every node as written, outer ones first."""
    nodes = []
    if not _HOLDERS.isdisjoint(document):
        for node in (*_listed(document, "subsystems"), *_listed(document, "members"), document.get("each")):
            if isinstance(node, dict):
                nodes += [node, *nodes_of(node)]
    return nodes


def device_ids(document: Any) -> list[str]:
    """The devices that a document names. It need not be valid."""
    nodes = nodes_of(document) if isinstance(document, dict) else ()
    return sorted({node["device"] for node in nodes if isinstance(node.get("device"), str)})


def check_size(document: Mapping[str, Any]) -> None:
    """Refuse an oversized document before any work is spent on it."""
    most, deepest, most_channels = limits.ELEMENTS.value, limits.NESTING.value, limits.CHANNELS.value

    def elements_in(node: Any, pointer: str, depth: int) -> int:
        if not isinstance(node, dict) or not ("members" in node or "each" in node):
            return 1
        if depth > deepest:
            raise limits.NESTING.exceeded(pointer)
        voting = voting_of(node) if "voting" in node else None
        if voting and voting.text != "series" and voting.n > most_channels:
            raise limits.CHANNELS.exceeded(f"{pointer}/voting")
        each = elements_in(node["each"], f"{pointer}/each", depth + 1) if "each" in node else 0
        return each * max(voting.n if voting else 1, 1) + elements_under(node, "members", pointer, depth + 1)

    def elements_under(node: Mapping[str, Any], key: str, pointer: str, depth: int) -> int:
        count = 0
        for index, member in enumerate(_listed(node, key)):
            count += max(elements_in(member, f"{pointer}/{key}/{index}", depth), 1)
            if count > most:
                raise limits.ELEMENTS.exceeded(f"{pointer}/{key}")
        return count

    elements_under(document, "subsystems", "", 1)


def failure_data_problems(data: Mapping[str, Any], pointer: str) -> Iterator[InputProblem]:
    """An element or a device states its dangerous failures in exactly one way."""
    if "pfd" in data or "pfh" in data:
        for key in sorted((_RATES | {"weibull", "b10d"}) & data.keys()):
            yield InputProblem(f"{pointer}/{key}", "Give failure rates or the fixed figures `pfd` and `pfh`, not both.")
        return
    if "sff" in data:
        yield InputProblem(
            f"{pointer}/sff", "The SFF follows from the rates. Give `lambda_su` and `lambda_sd` instead."
        )
    if "b10d" in data:
        for key in sorted(_RATES & data.keys()):
            yield InputProblem(f"{pointer}/{key}", "Give dangerous failure rates or `b10d`, not both.")
    elif "lambda_d" in data:
        for key in sorted({"lambda_du", "lambda_dd"} & data.keys()):
            yield InputProblem(
                f"{pointer}/{key}", "Give `lambda_du` and `lambda_dd`, or `lambda_d` and `dc`, not both."
            )
        if "dc" not in data:
            yield InputProblem(
                f"{pointer}/dc", "Required with `lambda_d`: the diagnostic coverage, 0 if there is none."
            )
    elif "lambda_du" not in data:
        yield InputProblem(
            f"{pointer}/lambda_du", "Required: give `lambda_du`, or `lambda_d` and `dc`, or `b10d`, or `pfd` or `pfh`."
        )
    elif "dc" in data:
        yield InputProblem(f"{pointer}/dc", "`dc` goes with `lambda_d`. Beside `lambda_du`, give `lambda_dd`.")


def structure_problems(document: Mapping[str, Any], devices: Mapping[str, Any]) -> list[InputProblem]:
    walk = _Walk(devices)
    stated = inheriting({}, document)
    for index, node in enumerate(_listed(document, "subsystems")):
        walk.node(node, f"/subsystems/{index}", stated, copied=False, subsystem=True)
    if walk.trip_unstated and document.get("mode") in ("high_demand", "continuous"):
        walk.refuse(
            f"/{_TRIP}",
            "Required unless the mode is low demand, here or for every element. Write true only if every "
            "detected dangerous failure brings the safe state or votes its channel to trip.",
        )
    for name, pointers in walk.lacking.items():
        key = name.partition(".")[0]
        # What no element has is one problem, at the top, unless a test was begun further in.
        if name not in walk.stated_somewhere and (key in document or key not in walk.stated_somewhere):
            pointers = [pointer_to(*name.split(".")) if key in document else f"/{key}"]
        for pointer in pointers:
            walk.refuse(pointer, f"Required: give `{name}` on the SIF, on a group or on the element.")
    for pointer, tag in walk.references:
        if tag not in walk.element_tags:
            hint = nearest(tag, sorted(walk.element_tags))
            walk.refuse(f"{pointer}/same_as", f"No element has the tag {quoted(tag)}. {hint}")
    return walk.problems


def _listed(node: Mapping[str, Any], key: str) -> list[Any]:
    value = node.get(key)
    return value if isinstance(value, list) else []


def _places_of(node: Mapping[str, Any]) -> Place:
    if "same_as" in node:
        return SAME_AS
    if node.keys().isdisjoint(("voting", "members", "each")):
        return ELEMENT if "device" in node else ELEMENT | OWN_DATA
    return GROUP if "voting" in node and (voting := voting_of(node)) and voting.text == "series" else GROUP | VOTE


@cache
def _misplaced_at(places: Place) -> frozenset[str]:
    return frozenset(key for key, allowed in PLACES.items() if not allowed & places)


def _why_misplaced(allowed: Place, places: Place) -> str:
    if SAME_AS in places:
        return "cannot stand beside `same_as`. State it where the element is defined."
    if GROUP in places and VOTE in allowed:
        return "has no meaning in a series. Remove it, or give a KooN vote."
    if GROUP in places:
        return "belongs to an element. Move it into `each` or `members`."
    if OWN_DATA in allowed:
        return "cannot stand beside `device`, which gives the failure data."
    return "belongs to a group, and this node has no `voting`."


class _Walk:
    def __init__(self, devices: Mapping[str, Any]) -> None:
        self.devices = devices
        self.problems: list[InputProblem] = []
        self.tags: dict[str, str] = {}
        self.element_tags: set[str] = set()
        self.references: list[tuple[str, str]] = []
        self.lacking: dict[str, list[str]] = {}
        self.stated_somewhere: set[str] = set()
        self.trip_unstated = False

    def refuse(self, pointer: str, detail: str) -> None:
        self.problems.append(InputProblem(pointer, detail))

    def node(self, node: Any, pointer: str, stated: Mapping[str, Any], copied: bool, subsystem: bool = False) -> None:
        if not isinstance(node, dict):
            return
        places = _places_of(node) | SUBSYSTEM if subsystem else _places_of(node)
        for key in sorted(node.keys() & _misplaced_at(places)):
            self.refuse(f"{pointer}/{key}", f"`{key}` {_why_misplaced(PLACES[key], places)}")
        if SAME_AS not in places:
            (self.group if GROUP in places else self.element)(node, pointer, inheriting(stated, node), copied)
        elif isinstance(node["same_as"], str):
            self.references.append((pointer, node["same_as"]))
            self.trip_unstated |= subsystem and _TRIP not in inheriting(stated, node)

    def group(self, group: dict[str, Any], pointer: str, stated: Mapping[str, Any], copied: bool) -> None:
        voting = voting_of(group) if "voting" in group else None
        if voting:
            self.vote(group, pointer, voting)
        else:
            self.refuse(f"{pointer}/voting", 'A group needs a `voting` such as "1oo2", "2oo3", "1oo2D" or "series".')
        if ("members" in group) == ("each" in group):
            self.refuse(f"{pointer}/members", "Give exactly one of `members` (the N nodes) and `each` (one to copy).")
        elif "members" in group and "tags" in group:
            self.refuse(f"{pointer}/tags", "`tags` goes with `each`. Give each member its own `tag`.")
        for index, member in enumerate(_listed(group, "members")):
            self.node(member, f"{pointer}/members/{index}", stated, copied)
        if isinstance(each := group.get("each"), dict):
            if "tags" in group and each.keys() & {"tag", "same_as"}:
                self.refuse(f"{pointer}/tags", "The node in `each` is named already. Remove one of the two.")
            for index, tag in enumerate(_listed(group, "tags")):
                self.tag(tag, f"{pointer}/tags/{index}", copied, of_element="voting" not in each)
            self.node(each, f"{pointer}/each", stated, copied or (voting is not None and voting.n > 1))

    def vote(self, group: dict[str, Any], pointer: str, voting: Voting) -> None:
        if voting.text == "series":
            if "each" in group and "tags" not in group:
                self.refuse(f"{pointer}/tags", "A series of `each` needs `tags`, to say how many copies there are.")
            return
        if voting.k > voting.n:
            self.refuse(
                f"{pointer}/voting", f"In KooN, K of N channels must work, so K cannot exceed N: {voting.text}."
            )
        for key in ("members", "tags"):
            if (count := len(_listed(group, key))) not in (0, voting.n):
                self.refuse(f"{pointer}/{key}", f"A {voting.text} vote needs {voting.n} {key}, not {count}.")
        if voting.k < voting.n and "beta" not in group:
            self.refuse(f"{pointer}/beta", f'Required in a {voting.text} vote: the common cause share, such as "5 %".')
        if "independence" in group and voting.k == voting.n:
            self.refuse(f"{pointer}/independence", f"A {voting.text} vote needs every channel, so it gains nothing.")
        elif not str(group.get("independence", "stated")).strip():
            self.refuse(f"{pointer}/independence", "Say why the channels share no systematic fault, or remove it.")
        if voting.text != "1oo2D" and "comparison_efficiency" in group:
            self.refuse(f"{pointer}/comparison_efficiency", "Only a 1oo2D vote has one. Remove it.")

    def element(self, element: dict[str, Any], pointer: str, stated: Mapping[str, Any], copied: bool) -> None:
        if "tag" in element:
            self.tag(element["tag"], f"{pointer}/tag", copied, of_element=True)
        data, device = element, element.get("device")
        if "device" not in element:
            self.problems += failure_data_problems(element, pointer)
        elif isinstance(device, str) and device in self.devices:
            data = self.devices[device]
        else:
            self.refuse(f"{pointer}/device", f"Unknown device {quoted(device)}. Register it, or state the rates.")
        if "b10d" in data and "cycles" not in element:
            self.refuse(f"{pointer}/cycles", 'Required with `b10d`: how often it operates, such as "5000 /y".')
        elif "cycles" in element and "b10d" not in data:
            self.refuse(f"{pointer}/cycles", "`cycles` goes with `b10d`, and this element has none. Remove it.")
        self.trip_unstated |= _TRIP not in stated
        needed = ["proof_test.interval"] if "proof_test" in stated else []
        if data.keys() & {"lambda_su", "lambda_sd"}:
            needed.append("mttr")
        if "pfd" not in data and "pfh" not in data:
            needed = ["proof_test.interval", "mttr"]
            if "partial_test" in stated:
                needed += ["partial_test.interval", "partial_test.coverage"]
        if "overhaul" in stated:
            needed.append("overhaul.interval")
        for name in needed:
            if name not in stated:
                path = name.split(".")
                self.lacking.setdefault(name, []).append(
                    pointer + pointer_to(*path if path[0] in element else path[:1])
                )
        self.stated_somewhere.update(stated)

    def tag(self, tag: Any, pointer: str, copied: bool, of_element: bool) -> None:
        if not isinstance(tag, str):
            return
        if copied:
            self.refuse(
                pointer,
                f"`each` would copy the tag {quoted(tag)}, but a tag is unique. Name the copies with the group's "
                "`tags`, or list them under `members`, with `same_as` for an element that they share.",
            )
        elif tag in self.tags:
            self.refuse(
                pointer,
                f"The tag {quoted(tag)} is used at {self.tags[tag]} too. "
                f'If both are one physical element, write {{"same_as": {quoted(tag)}}} here.',
            )
        self.tags.setdefault(tag, pointer)
        if of_element:
            self.element_tags.add(tag)
