"""What differs between two documents, by the names that an engineer uses: "Valves: β", not `subsystems/2/beta`."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any, TypedDict

from sifproof.errors import pointer_to

_WORDS = {"beta": "β", "beta_d": "βD", "beta_scaling": "β scaling", "pfd_avg": "PFDavg", "b10d": "B10d"}
_WORDS |= {f"lambda_{kind}": f"λ{kind.upper()}" for kind in ("du", "dd", "d", "su", "sd")}
_WORDS |= {key: key.upper() for key in ("mttr", "mrt", "dc", "sff", "pfd", "pfh", "hft", "sil", "rrf")}
_NODE_LISTS = {"subsystems": "Subsystem", "members": "member"}
# Their keys are the user's own words.
_OPEN_MAPPINGS = ("labels", "failure_modes")


class NamedDifference(TypedDict):
    name: str
    pointer: str  # in the new document, or in the old for what is removed
    before: Any
    after: Any


def field_in_words(key: str) -> str:
    return _WORDS.get(key, key.replace("_", " "))


def named_differences(before: Mapping[str, Any] | None, after: Mapping[str, Any] | None) -> list[NamedDifference]:
    """Of SIFs, devices, records or any other documents. A value that is absent is None."""
    return list(_of_nodes(before or {}, after or {}, (), ""))


def _of_nodes(
    before: Mapping[str, Any], after: Mapping[str, Any], place: tuple[str, ...], pointer: str
) -> Iterator[NamedDifference]:
    for key in {**before, **after}:
        old, new, inside = before.get(key), after.get(key), pointer + pointer_to(key)
        if key in _NODE_LISTS:
            for index, old_node, new_node in _paired(old or [], new or []):
                name = _name_of(new_node or old_node) or f"{_NODE_LISTS[key]} {index + 1}"
                yield from _of_nodes(old_node or {}, new_node or {}, (*place, name), inside + pointer_to(index))
        elif key == "each":
            yield from _of_nodes(old or {}, new or {}, (*place, "each channel"), inside)
        else:
            # An explicit null switches off what would be inherited, and so differs from no key.
            old, new = ("none" if key in one and one[key] is None else one.get(key) for one in (before, after))
            yield from _of_values(old, new, ", ".join(place) + ": " * bool(place) + field_in_words(key), inside)


def _of_values(before: Any, after: Any, name: str, pointer: str) -> Iterator[NamedDifference]:
    if isinstance(before, dict | None) and isinstance(after, dict | None) and (before or after):
        old, new = before or {}, after or {}
        for key in {**old, **new}:
            words = key if pointer.endswith(_OPEN_MAPPINGS) else field_in_words(key)
            yield from _of_values(old.get(key), new.get(key), f"{name} {words}", pointer + pointer_to(key))
    elif before != after:
        yield {"name": name, "pointer": pointer, "before": before, "after": after}


def _name_of(node: Mapping[str, Any]) -> str:
    return str(node.get("name") or node.get("tag") or node.get("same_as") or "/".join(node.get("tags", ())))


def _paired(before: Sequence[Any], after: Sequence[Any]) -> Iterator[tuple[int, Any, Any]]:
    """By name, so that inserting one node does not make all after it differ."""
    matcher = SequenceMatcher(None, list(map(_name_of, before)), list(map(_name_of, after)), autojunk=False)
    for _, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        for old, new in zip_longest(range(old_start, old_end), range(new_start, new_end)):
            yield old if new is None else new, None if old is None else before[old], None if new is None else after[new]
