"""What the editor's buttons do to a document's structure. None adds a figure: a new vote still needs its β."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from sifproof.document import fields
from sifproof.document.fields import INHERITED, PLACES, Place
from sifproof.document.rules import Voting, nodes_of, voting_of
from sifproof_service.pages.controls import Json, Path, value_at

# What an element claims of its make. Another device must not come by these.
_CLAIMS = ("type", "systematic_capability", "prior_use", "hft", "source")


def is_well_formed(node: Any, holders: tuple[str, ...] = ("subsystems",)) -> bool:
    """Whether its nodes are objects and their tags text, as the form needs them to be."""
    if not isinstance(node, dict) or any(key in node for key in fields.NODE_HOLDERS if key not in holders):
        return False
    listed, tags = node.get(holders[0], []), node.get("tags", [])
    if not isinstance(tags, list) or not all(isinstance(tag, str) for tag in tags):
        return False
    inner = [*listed, *([node["each"]] if "each" in node else [])] if isinstance(listed, list) else [None]
    return all(is_well_formed(child, ("members", "each")) for child in inner)


def children_of(node: Json, path: Path) -> Iterator[tuple[Path, Json]]:
    key = "members" if path else "subsystems"
    yield from (((key, index), child) for index, child in enumerate(node.get(key, ())))
    if "each" in node:
        yield ("each",), node["each"]


def vote_of(node: Json) -> Voting | None:
    """None for a series too."""
    voting = voting_of(node) if "voting" in node else None
    return voting if voting and voting.text != "series" else None


def places_of(node: Json, path: Path) -> Place:
    if not path:
        return fields.SIF
    if "same_as" in node:
        places = fields.SAME_AS
    elif node.keys().isdisjoint(("voting", "members", "each")):
        places = fields.ELEMENT if "device" in node else fields.ELEMENT | fields.OWN_DATA
    else:
        places = fields.GROUP | fields.VOTE if vote_of(node) else fields.GROUP
    return places | fields.SUBSYSTEM if path[-2:-1] == ("subsystems",) else places


def actions_at(document: Json, path: Path) -> dict[str, str]:
    """The words for each action that `reshape` can take at this node."""
    if not path:
        return {"subsystem": "Add a subsystem"}
    node, actions = value_at(document, path), {}
    vote = vote_of(node)
    if vote or "each" not in path:
        actions["channel"] = "Add a channel" if vote else "Make it redundant"
    if not vote and "each" not in node:
        actions["series"] = "Add an element in series"
    # A group has no tag, so a channel of several elements would lose the one that its records name.
    if vote and "each" in node and ("tags" not in node or "voting" not in node["each"]):
        actions["separate"] = "Let the channels differ"
    if isinstance(path[-1], int):
        if path[-1]:
            actions["up"] = "Move up"
        if len(value_at(document, path[:-1])) > 1:
            actions["remove"] = "Remove"
    return actions


def reshape(document: Json, action: str, path: Path) -> Path:
    """Takes one of `actions_at`, and gives the node to look at afterwards."""
    node = value_at(document, path)
    if action == "subsystem":
        document.setdefault("subsystems", []).append({})
        return "subsystems", len(document["subsystems"]) - 1
    if action == "channel":
        _add_channel(node, path)
    elif action == "series":
        if "members" not in node:
            _wrap(node, path, "series")
        node["members"].append({})
        return *path, "members", len(node["members"]) - 1
    elif action == "separate":
        _separate(node)
    else:
        return _move_up(document, path) if action == "up" else _remove(document, path)
    return path


def drop_replaced_data(before: Json, node: Json) -> bool:
    """An element that has just got a `device` or `same_as` gives up its own data. True if it had any."""
    if "same_as" in node and "same_as" not in before:
        gone = [key for key in node if key in PLACES and fields.SAME_AS not in PLACES[key]]
    elif "device" in node and node["device"] != before.get("device"):
        gone = [key for key in node if key in _CLAIMS or (key in PLACES and fields.OWN_DATA in PLACES[key])]
    else:
        return False
    # What was typed in the same step is meant.
    gone = [key for key in gone if key in before and before[key] == node[key]]
    for key in gone:
        del node[key]
    return bool(gone)


def _wrap(node: Json, path: Path, voting: str) -> None:
    """The node becomes the one member of a group, which takes over what is said of a whole subsystem."""
    subsystem = path[-2:-1] == ("subsystems",)
    inner = {key: node.pop(key) for key in list(node) if not (subsystem and (key == "name" or key in INHERITED))}
    node.update(voting=voting, members=[inner])


def _add_channel(node: Json, path: Path) -> None:
    if not (vote := vote_of(node)):
        _wrap(node, path, "1oo1")
        vote = Voting("1oo1", 1, 1)
    if "each" not in node:
        members = node.setdefault("members", [])
        members.append(_untagged(members[-1]) if members else {})
        members[-1].pop("name", None)
    if len(node.get("members", ())) > vote.n or "each" in node:
        node["voting"] = f"{vote.k}oo{vote.n + 1}"


def _untagged(node: Json) -> Json:
    copy = deepcopy(node)
    for inner in (copy, *nodes_of(copy)):
        inner.pop("tag", None)
        inner.pop("tags", None)
    return copy


def _separate(node: Json) -> None:
    vote, each, tags = vote_of(node), node.pop("each"), node.pop("tags", [])
    named = [{"tag": tag} for tag in tags]
    named += [{}] * ((vote.n if vote else 0) - len(named))
    node["members"] = [name | deepcopy(each) for name in named]


def _move_up(document: Json, path: Path) -> Path:
    siblings, index = value_at(document, path[:-1]), int(path[-1])
    siblings.insert(index - 1, siblings.pop(index))
    return *path[:-1], index - 1


def _remove(document: Json, path: Path) -> Path:
    parent, siblings = value_at(document, path[:-2]), value_at(document, path[:-1])
    del siblings[path[-1]]
    if (vote := vote_of(parent)) and vote.n == len(siblings) + 1:
        parent["voting"] = f"{min(vote.k, len(siblings))}oo{len(siblings)}"
    return path[:-2]
