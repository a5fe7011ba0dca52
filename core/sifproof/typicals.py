"""Typical loops: SIFs that differ only in their tags have one result, under other names."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import orjson

from sifproof.document.loading import Devices, Document, as_json
from sifproof.document.rules import device_ids, nodes_of
from sifproof.document.spec import schema_problems
from sifproof.model.sif import Sif

# Unicode's private use area. No sentence of a result holds these.
_OPEN, _CLOSE = "\ue000", "\ue001"
_MARK = re.compile(f"{_OPEN}([0-9]+){_CLOSE}")
_NOT_IN_RESULTS = ("description", "external_id", "labels", "requirements")


@dataclass(frozen=True)
class Typical:
    """A document with numbered marks in place of its tags, and the tags that they stand for."""

    content: str  # the marked document and its devices as JSON, which is all that the marked result depends on
    tags: list[str]

    @classmethod
    def of(cls, document: Document, devices: Devices) -> "Typical | None":
        """None where marks could hide a problem or be taken for the user's text."""
        marked = as_json(document)
        if schema_problems("SifDocument", marked):
            return None
        used = {name: as_json(devices[name]) for name in device_ids(marked) if name in devices}
        sif_tag, numbers = marked["tag"], dict[str, int]()
        marked["tag"] = f"{_OPEN}0{_CLOSE}"
        count = 1

        def mark(tag: str) -> str:
            nonlocal count
            count += 1
            return f"{_OPEN}{numbers.setdefault(tag, len(numbers) + 1)}{_CLOSE}"

        for key in _NOT_IN_RESULTS:
            marked.pop(key, None)
        for node in nodes_of(marked):
            node.pop("description", None)
            node.update({key: mark(node[key]) for key in ("tag", "same_as") if key in node})
            if "tags" in node:
                node["tags"] = list(map(mark, node["tags"]))
        content = orjson.dumps([marked, used]).decode()
        return cls(content, [sif_tag, *numbers]) if content.count(_OPEN) == count else None

    def keeps_apart(self, names: frozenset[str]) -> bool:
        """Whether the marked SIF's `names_of` stay distinct with these tags. If not, the result reads otherwise."""
        return len({self._filled(name, str) for name in names}) == len(names)

    def tagged(self, marked_json: str) -> str:
        """The marked document's result as JSON text, with the tags in it."""
        return self._filled(marked_json, lambda tag: json.dumps(tag, ensure_ascii=False)[1:-1])

    def _filled(self, text: str, spelled: Callable[[str], str]) -> str:
        if _OPEN not in text:
            return text
        tags = list(map(spelled, self.tags))
        return _MARK.sub(lambda mark: tags[int(mark[1])], text)


def names_of(sif: Sif) -> frozenset[str]:
    titles = (element.title for element in sif.elements if element.title)
    named: tuple[Any, ...] = (*sif.subsystems, *sif.nodes)
    return frozenset((*(part.name for part in named), *titles))
