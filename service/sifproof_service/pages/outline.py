"""A SIF document as the editor shows it: a part for the SIF and one for each node, with its controls."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from sifproof.document import fields
from sifproof.document.differences import field_in_words
from sifproof.document.fields import FIELDS, PLACES, Place, SameAs, inheriting
from sifproof.document.loading import load_sif
from sifproof.document.rules import nodes_of
from sifproof.errors import InvalidInput, pointer_to
from sifproof.report.blocks import Picture
from sifproof.report.pictures.block_diagram import block_diagram
from sifproof_service.pages import controls, reshaping
from sifproof_service.pages.controls import Control, Json, Path
from sifproof_service.pages.notation import as_written

# What is not listed here folds away.
_TESTS = ("proof_test.interval", "partial_test.interval", "partial_test.coverage")
_COMMON = {
    fields.SIF: (
        *("tag", "mode", "target.sil", "target.rrf", "mission_time", "mttr"),
        *("proof_test.interval", "proof_test.coverage", "description"),
    ),
    fields.GROUP: ("name", "voting"),
    fields.VOTE: ("beta", "tags"),
    fields.SAME_AS: ("name", "same_as"),
    fields.ELEMENT: ("name", "tag", "device"),
    fields.OWN_DATA: ("lambda_du", "lambda_dd", "lambda_su", "type", "systematic_capability"),
    fields.SUBSYSTEM: ("role", *_TESTS),
}
_OWN_FOLDS = {"requirements": "Requirements"}
_USUAL_VOTES = ("1oo1", "1oo2", "1oo2D", "2oo2", "1oo3", "2oo3", "3oo3", "1oo4", "2oo4", "3oo4", "series")
_DEVICE_FACTS = ("lambda_du", "lambda_d", "b10d", "pfd", "pfh", "type", "systematic_capability")


@dataclass
class Part:
    path: Path
    node: Json
    title: str
    common: list[Control]
    folds: dict[str, list[Control]]
    actions: dict[str, str]
    children: list["Part"]
    problems: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return controls.name_of(self.path)

    @property
    def pointer(self) -> str:
        return pointer_to(*self.path)

    @property
    def controls(self) -> list[Control]:
        return [*self.common, *(control for fold in self.folds.values() for control in fold)]

    def walk(self) -> Iterator["Part"]:
        yield self
        for child in self.children:
            yield from child.walk()


def outline(document: Json, devices: Mapping[str, Any], device_choices: Mapping[str, str] | None) -> Part:
    """Of a document that `reshaping.is_well_formed`. Without `device_choices`, a device's id is typed."""
    tags = {tag: tag for node in nodes_of(document) for tag in _element_tags(node)}

    def part(node: Json, path: Path, title: str, above: Mapping[str, Any]) -> Part:
        places = reshaping.places_of(node, path)
        own = controls.controls_of("Node" if path else "SifDocument", node, path, _offered(node, places))
        for control in own:
            _suggest(control, above)
            if control.key == "voting":
                control.offer({text: "In series" if text == "series" else text for text in _votes(node)})
                control.hint = "K of N must work"
            elif control.key == "tags":
                control.label = "Tags of the channels"
            elif control.key == "same_as":
                control.offer({tag: tag for tag in tags if tag != node.get("tag")})
                control.hint = "One physical element that appears twice"
            elif control.key == "device":
                control.hint = _facts(devices.get(control.text)) or "Takes the place of the element's own data"
                if device_choices is not None:
                    control.offer(device_choices)
                    control.placeholder = "None: own data"
        usual = [key for place, keys in _COMMON.items() if place in places for key in keys]
        # What is copied cannot have a tag of its own.
        common, rest = controls.folded(own, [key for key in usual if key != "tag" or "each" not in path])
        folds: dict[str, list[Control]] = {}
        for control in sorted(rest, key=lambda control: control.key.partition(".")[0] not in _OWN_FOLDS):
            folds.setdefault(_OWN_FOLDS.get(control.key.partition(".")[0], "More fields"), []).append(control)
        children = [
            part(child, (*path, *steps), _title(node, steps, child), inheriting(above, node))
            for steps, child in reshaping.children_of(node, path)
        ]
        return Part(path, node, title, common, folds, reshaping.actions_at(document, path), children)

    return part(document, (), "The function", {})


def diagram(document: Json) -> list[Picture]:
    """From the structure alone, so that it can be drawn while data is missing. Empty if even that is at fault."""

    def bare(node: Json, path: Path) -> Json:
        places = reshaping.places_of(node, path)
        kept: Json = {key: node[key] for key in ("name", "tag", "tags", "voting", "same_as") if key in node}
        if fields.VOTE in places:
            kept["beta"] = 0
        if fields.ELEMENT in places:
            kept["lambda_du"] = 1e-9
        if "members" in node:
            kept["members"] = [bare(member, (*path, "members")) for member in node["members"]]
        return kept | ({"each": bare(node["each"], (*path, "each"))} if "each" in node else {})

    subsystems = [bare(node, ("subsystems",)) for node in document.get("subsystems", ())]
    with suppress(InvalidInput):
        times = {"mission_time": "1 y", "mttr": 8, "proof_test": {"interval": "1 y"}}
        return block_diagram(load_sif({"tag": "SIF", **times, "subsystems": subsystems}))
    return []


def _offered(node: Json, places: Place) -> set[str] | None:
    if places == fields.SIF:
        return None
    offered = {key for key, allowed in PLACES.items() if allowed & places}
    return (offered - {"tags"} if "members" in node else offered) | ({"same_as"} if fields.ELEMENT in places else set())


def _suggest(control: Control, above: Mapping[str, Any]) -> None:
    """Say what holds while the control is empty."""
    default = FIELDS[control.key].default if control.key in FIELDS else None
    spelled = controls.in_words if control.kind == "choice" else as_written
    # A vote that can lose a channel has no default β.
    if control.kind == "cancel" or control.key == "beta":
        return
    if control.key in above:
        control.placeholder = f"{spelled(above[control.key])}, inherited"
    elif isinstance(default, SameAs):
        control.placeholder = f"As {default.words.replace('`', '')}"
    elif default is not None:
        control.placeholder = f"{spelled(default)}, by default"


def _votes(node: Json) -> list[str]:
    n = vote.n if (vote := reshaping.vote_of(node)) else 0
    return list(dict.fromkeys([*_USUAL_VOTES, *(f"{k}oo{n}" for k in range(1, n + 1))]))


def _element_tags(node: Json) -> list[str]:
    copies = node.get("tags", ()) if "each" in node and "voting" not in node["each"] else ()
    return [tag for tag in (node.get("tag"), *copies) if isinstance(tag, str)]


def _facts(device: Mapping[str, Any] | None) -> str:
    stated = {key: value for key, value in (device or {}).items() if key in _DEVICE_FACTS}
    return ", ".join(f"{field_in_words(key)} {value}" for key, value in stated.items())


def _title(parent: Json, steps: Path, node: Json) -> str:
    noun = "Subsystem" if steps[0] == "subsystems" else "Channel" if reshaping.vote_of(parent) else "Element"
    title = f"Each {noun.lower()}" if len(steps) == 1 else f"{noun} {int(steps[1]) + 1}"
    return f"{title}: {name}" if (name := node.get("name") or node.get("tag")) else title
