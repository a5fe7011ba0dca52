"""Checks JSON against the schemas of openapi.yaml, and words the faults for people."""

import difflib
import json
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import jsonschema_rs
import yaml

from sifproof.bundled import SPEC_PATH
from sifproof.errors import Fault, pointer_to

_TYPE_WORDS = {
    "object": "an object",
    "array": "a list",
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "null": "null",
}
_BOUND_WORDS = {
    "minimum": "Must be at least {}.",
    "maximum": "Must be at most {}.",
    "exclusiveMinimum": "Must be above {}.",
    "exclusiveMaximum": "Must be below {}.",
    "minItems": "The list needs at least {} item(s).",
    "maxItems": "The list may have at most {} items.",
    "minLength": "The text needs at least {} character(s).",
    "maxLength": "The text may have at most {} characters.",
    "minProperties": "The object needs at least {} key(s).",
    "maxProperties": "The object may have at most {} keys.",
    "pattern": "Must match the pattern {}.",
}
_FORMAT_WORDS = {"date": "a date such as 2026-01-31", "date-time": "a time such as 2026-01-31T08:00:00Z"}
# Looking for the nearest key is slow, and a document with more unknown keys than this is no SIF.
_MOST_HINTS = 200


@cache
def spec() -> dict[str, Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return dict(yaml.load(SPEC_PATH.read_bytes(), loader))


def at(pointer: str) -> Any:
    """The part of the spec at a JSON pointer, which may pass through references."""
    part: Any = spec()
    for step in pointer.lstrip("#").split("/")[1:]:
        key = step.replace("~1", "/").replace("~0", "~")
        part = at(part["$ref"]) if key == "$ref" else part[int(key) if isinstance(part, list) else key]
    return part


def schema_faults(name: str, value: Any) -> list[Fault]:
    """Where `value` breaks the schema of that name."""
    return faults_against(f"/components/schemas/{name}", value)


def faults_against(schema_pointer: str, value: Any) -> list[Fault]:
    validator = _validator(schema_pointer)
    if validator.is_valid(value):
        return []
    faults: list[Fault] = []
    for error in validator.iter_errors(value):
        faults += _worded(error, schema_pointer, hints=_MOST_HINTS - len(faults))
    return faults


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the known word which was probably meant, or else lists them."""
    by_lower = {option.lower(): option for option in known}
    close = difflib.get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=0.5)
    if close:
        return f"Did you mean {quoted(by_lower[close[0]])}?"
    return f"Known: {', '.join(list(by_lower.values())[:50]) or 'none'}."


def quoted(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else text[:77] + "…"


@cache
def _validator(schema_pointer: str) -> jsonschema_rs.Draft202012Validator:
    schema = {**at(schema_pointer), "components": {"schemas": spec()["components"]["schemas"]}}
    return jsonschema_rs.Draft202012Validator(schema, validate_formats=True)


def _worded(error: jsonschema_rs.ValidationError, schema_pointer: str, hints: int) -> Iterator[Fault]:
    place = pointer_to(*error.instance_path)
    *path, keyword = error.evaluation_path
    schema = at(schema_pointer + pointer_to(*path))
    rule = schema.get(keyword)
    if "propertyNames" in (*path, keyword):
        yield Fault(place, f"A key is not allowed here: {error.message[:200]}.")
    elif keyword == "additionalProperties" and isinstance(error.instance, dict):
        known = schema.get("properties", {})
        for count, key in enumerate(key for key in error.instance if key not in known):
            hint = nearest(key, known) if count < hints else "Remove it."
            yield Fault(place + pointer_to(key), f"Unknown key {quoted(key)}. {hint}")
    elif keyword == "required" and isinstance(error.instance, dict):
        yield from (
            Fault(place + pointer_to(key), f"Required: add `{key}`.") for key in rule if key not in error.instance
        )
    elif keyword == "type":
        wanted = " or ".join(_TYPE_WORDS[name] for name in ([rule] if isinstance(rule, str) else rule))
        yield Fault(place, f"Must be {wanted}, not {quoted(error.instance)}.")
    elif keyword == "enum":
        yield Fault(place, f"Must be one of {', '.join(map(quoted, rule))}, not {quoted(error.instance)}.")
    elif keyword == "format":
        yield Fault(place, f"Must be {_FORMAT_WORDS.get(rule, rule)}, not {quoted(error.instance)}.")
    elif keyword == "pattern" and "description" in schema:
        yield Fault(place, f"Must match the pattern {rule}. {schema['description']}")
    elif keyword in _BOUND_WORDS:
        yield Fault(place, _BOUND_WORDS[str(keyword)].format(rule))
    else:
        yield Fault(place, error.message[:300])
