"""A form's controls for a JSON object, made from its schema in openapi.yaml.

A form carries the document that it was made from. Only a control whose text was changed is written back, so a document
keeps whatever a control cannot spell: a number that was given as text, an empty object, a key that nobody knows.
"""

import json
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from urllib.parse import quote

from sifproof.document.differences import field_in_words
from sifproof.document.fields import FIELDS, NODE_HOLDERS
from sifproof.document.spec import at
from sifproof.errors import InputProblem, pointer_to
from sifproof.report.notation import printable

Json = dict[str, Any]
Path = tuple[str | int, ...]
# `lines` is a list, `pairs` an object with the user's own keys, and `cancel` the null in place of an object.
Kind = Literal["line", "text", "choice", "lines", "pairs", "cancel"]

ABSENT: Any = object()
_NUMBER = re.compile(r"[-+]?([0-9]{1,18}(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_UNITS = {"Time": "Hours, or with d, months, y", "Rate": "Per hour, or with FIT, /y", "Fraction": "0 to 1, or with %"}
_CHOICE_WORDS = {"true": "Yes", "false": "No", "iec": "IEC", "pds": "PDS", "iec_61511": "IEC 61511", "rbd": "RBD"}
_CHOICE_WORDS |= {"route_1h": "Route 1H", "route_2h": "Route 2H"}


@dataclass
class Control:
    path: Path
    key: str  # within its node, dotted as in FIELDS
    schema: Mapping[str, Any]
    value: Any
    kind: Kind
    label: str
    hint: str = ""
    placeholder: str = ""
    choices: dict[str, str] = field(default_factory=dict)  # the words for each value
    problems: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return name_of(self.path)

    @property
    def text(self) -> str:
        """What the control holds until someone changes it."""
        value = self.value
        if self.kind == "cancel":
            return "null" if value is None else ""
        if value is ABSENT:
            return ""
        if self.kind == "lines" and isinstance(value, list):
            return "\n".join(map(_spelled, value))
        if self.kind == "pairs" and isinstance(value, dict):
            return "\n".join(f"{printable(key)} = {_spelled(inner)}" for key, inner in value.items())
        return _spelled(value)

    @property
    def options(self) -> dict[str, str]:
        """The present value is always among them."""
        return {"": self.placeholder or "–", **self.choices} | {
            text: text for text in [self.text] if text and text not in self.choices
        }

    def offer(self, choices: Mapping[str, str]) -> None:
        self.kind, self.choices = "choice", dict(choices)

    def read(self, text: str) -> Any:
        """What cannot be read stays text, so that the document's own checks name the fault."""
        if not text.strip():
            return ABSENT
        lines = [line.strip() for line in text.split("\n") if line.strip()]
        if self.kind == "cancel":
            return None
        if self.kind == "lines":
            return [_typed(line, _resolved(self.schema["items"])) for line in lines]
        if self.kind == "pairs":
            # The side that may hold an equals sign of its own takes the rest of the line.
            split = str.rpartition if "enum" in self.schema["additionalProperties"] else str.partition
            pairs = {key.strip(): value.strip() for key, _, value in (split(line, "=") for line in lines)}
            return pairs if len(pairs) == len(lines) and all("=" in line for line in lines) else text
        return _typed(text.strip(), self.schema)


def name_of(path: Path) -> str:
    return "f" + quote(pointer_to(*path))


def controls_of(schema: str, node: Json, path: Path = (), offered: Collection[str] | None = None) -> list[Control]:
    """One for each key that the node has, and for each that the schema and `offered` allow."""
    known = at(f"/components/schemas/{schema}/properties")
    keys = [key for key in known if offered is None or key in offered]
    holders = NODE_HOLDERS if schema in ("SifDocument", "Node") else ()
    return [
        control
        for key in dict.fromkeys([*keys, *node])
        if not (key in holders and key in known)
        for control in _controls((*path, key), key, known.get(key, {}), node.get(key, ABSENT))
    ]


def write_back(document: Json, controls: Iterable[Control], sent: Mapping[str, str]) -> None:
    # A null goes last, since it stands in place of what the other controls of its object hold.
    for control in sorted(controls, key=lambda control: control.kind == "cancel"):
        text = sent.get(control.name, control.text).replace("\r\n", "\n")
        if text == control.text:
            continue
        *outer, key = control.path
        inside = len(outer) > 0 and control.key != key
        holder = node = value_at(document, outer[:-1] if inside else outer)
        if inside:
            if not isinstance(node.get(outer[-1]), dict):
                node[outer[-1]] = {}
            holder = node[outer[-1]]
        if (value := control.read(text)) is not ABSENT:
            holder[key] = value
        elif control.kind != "cancel" or holder.get(key) is None:
            holder.pop(key, None)
        if inside and not holder:
            del node[outer[-1]]


def value_at(document: Json, path: Sequence[str | int]) -> Any:
    value: Any = document
    for step in path:
        value = value[step]
    return value


def place(
    problems: Iterable[InputProblem], controls: Sequence[Control], parts: Collection[str] = ("",)
) -> list[tuple[Control | str, str]]:
    """Gives each problem to its control. One that has none stays with the nearest of `parts`, which are pointers."""
    by_pointer = {pointer_to(*control.path): control for control in controls}
    # A problem with a whole object, such as `proof_test`, stands at its first control.
    by_pointer |= {pointer_to(*one.path[:-1]): one for one in reversed(controls) if one.key != one.path[-1]}
    placed: list[tuple[Control | str, str]] = []
    for problem in problems:
        pointer = problem.pointer
        while pointer and pointer not in by_pointer and pointer not in parts:
            pointer = pointer.rpartition("/")[0]
        detail = problem.detail
        if control := by_pointer.get(pointer):
            if control.kind == "pairs" and isinstance(control.value, str):
                detail = "Write `name = value` on each line, and each name once."
            control.problems.append(detail)
        placed.append((control or pointer, detail))
    return placed


def folded(controls: Sequence[Control], common: Sequence[str]) -> tuple[list[Control], list[Control]]:
    """The common ones in the order given, and the rest in that of FIELDS."""
    order = {key: index for index, key in enumerate(dict.fromkeys([*common, *FIELDS]))}

    def rank(control: Control) -> int:
        inner = (index for key, index in order.items() if key.startswith(f"{control.key}."))
        return order[control.key] if control.key in order else max(inner, default=len(order))

    ranked = sorted(controls, key=rank)
    return [one for one in ranked if one.key in common], [one for one in ranked if one.key not in common]


def in_words(value: Any) -> str:
    """One of a control's choices."""
    text = _spelled(value)
    return _CHOICE_WORDS.get(text) or _capitalised(text.replace("_", " "))


def _controls(path: Path, key: str, declared: Mapping[str, Any], value: Any) -> Iterator[Control]:
    schema = _resolved(declared)
    label = (key in FIELDS and FIELDS[key].label) or _capitalised(" ".join(map(field_in_words, key.split("."))))
    if "properties" in schema and "." not in key and (value is ABSENT or value is None or isinstance(value, dict)):
        stated = value if isinstance(value, dict) else {}
        for inner in dict.fromkeys([*schema["properties"], *stated]):
            inner_schema = schema["properties"].get(inner, {})
            yield from _controls((*path, inner), f"{key}.{inner}", inner_schema, stated.get(inner, ABSENT))
        if "null" in schema["type"] or value is None:
            yield Control(
                path, key, schema, value, "cancel", label, "", "As stated or inherited", {"null": "None here"}
            )
        return
    shared = declared.get("$ref", "").rpartition("/")[2]
    hint = declared.get("description") or _UNITS.get(shared) or schema.get("description", "")
    control = Control(path, key, schema, value, "line", label, hint)
    if choices := _choices(schema):
        control.offer({_spelled(choice): in_words(choice) for choice in choices})
    elif schema.get("type") == "array":
        control.kind, control.hint = "lines", "One on each line"
    elif isinstance(inner_schema := schema.get("additionalProperties"), dict):
        values = ", ".join(inner_schema.get("enum", ()))
        control.kind, control.hint = (
            "pairs",
            f"`name = value` on each line{values and ', with one of '}{values}. {hint}",
        )
    elif shared == "Text" or "\n" in control.text:
        control.kind = "text"
    elif schema.get("format") == "date":
        control.placeholder = "YYYY-MM-DD"
    yield control


def _resolved(schema: Mapping[str, Any]) -> Mapping[str, Any]:
    return {**at(schema["$ref"]), **schema} if "$ref" in schema else schema


def _choices(schema: Mapping[str, Any]) -> Sequence[Any]:
    if schema.get("type") == "boolean":
        return [True, False]
    if schema.get("type") == "integer" and schema.get("maximum", math.inf) <= 10:
        return range(schema["minimum"], schema["maximum"] + 1)
    return list(schema.get("enum", ()))


def _spelled(value: Any) -> str:
    return printable(value if isinstance(value, str) and value.strip() else json.dumps(value, ensure_ascii=False))


def _typed(text: str, schema: Mapping[str, Any]) -> Any:
    types = schema.get("type", ())
    if "boolean" in types and text in ("true", "false"):
        return text == "true"
    if ("number" in types or "integer" in types) and _NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    return printable(text) if "\x00" in text else text


def _capitalised(words: str) -> str:
    """A Greek symbol keeps its case."""
    return words[:1].upper() + words[1:] if words[:1].isascii() else words
