"""Checks JSON against the schemas of openapi.yaml, and words the faults for people."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import jsonschema_rs
import yaml

from sifproof.bundled import SPEC_PATH
from sifproof.errors import InputProblem, pointer_to
from sifproof.wording import nearest, quoted

_TYPE_WORDS = {"object": "an object", "array": "a list", "string": "text", "null": "null"}
_TYPE_WORDS |= {"number": "a number", "integer": "a whole number", "boolean": "true or false"}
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
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@cache
def spec() -> dict[str, Any]:
    return dict(yaml.load(SPEC_PATH.read_bytes(), _LOADER))


@cache
def _schema(name: str) -> Any:
    """One schema alone. Parsing the whole spec would take longer than the rest of a `sifproof verify`."""
    return yaml.load(_schema_texts()[name], _LOADER)[name]


@cache
def _schema_texts() -> dict[str, str]:
    section = SPEC_PATH.read_text(encoding="utf-8").partition("\n  schemas:\n")[2]
    texts = re.split(r"\n(?= {4}\w)", re.split(r"\n(?= {0,2}\w)", section)[0])
    return {text.partition(":")[0].strip(): text + "\n" for text in texts}


def at(pointer: str) -> Any:
    """The part of the spec at a JSON pointer, which may pass through references."""
    steps = pointer.lstrip("#").split("/")[1:]
    in_schema = len(steps) > 2 and steps[:2] == ["components", "schemas"]
    part: Any = _schema(steps[2]) if in_schema else spec()
    for step in steps[3:] if in_schema else steps:
        key = step.replace("~1", "/").replace("~0", "~")
        part = at(part["$ref"]) if key == "$ref" else part[int(key) if isinstance(part, list) else key]
    return part


def schema_problems(name: str, value: Any) -> list[InputProblem]:
    """Where `value` breaks the schema of that name."""
    return problems_against(f"/components/schemas/{name}", value)


def problems_against(schema_pointer: str, value: Any) -> list[InputProblem]:
    validator = _validator(schema_pointer)
    if validator.is_valid(value):
        return []
    problems: list[InputProblem] = []
    for error in validator.iter_errors(value):
        problems += _worded(error, schema_pointer, hints=_MOST_HINTS - len(problems))
    return problems


@cache
def _validator(schema_pointer: str) -> jsonschema_rs.Draft202012Validator:
    used: dict[str, Any] = {}
    unread = [schema := at(schema_pointer)]
    while unread:
        for name in set(re.findall(r"#/components/schemas/(\w+)", repr(unread.pop()))) - used.keys():
            unread.append(used.setdefault(name, _schema(name)))
    return jsonschema_rs.Draft202012Validator({**schema, "components": {"schemas": used}}, validate_formats=True)


def _worded(error: jsonschema_rs.ValidationError, schema_pointer: str, hints: int) -> Iterator[InputProblem]:
    place = pointer_to(*error.instance_path)
    *path, keyword = error.evaluation_path
    schema = at(schema_pointer + pointer_to(*path))
    rule = schema.get(keyword)
    if "propertyNames" in (*path, keyword):
        yield InputProblem(place, f"A key is not allowed here: {error.message[:200]}.")
    elif keyword == "additionalProperties" and isinstance(error.instance, dict):
        known = schema.get("properties", {})
        for count, key in enumerate(key for key in error.instance if key not in known):
            hint = nearest(key, known) if count < hints else "Remove it."
            yield InputProblem(place + pointer_to(key), f"Unknown key {quoted(key)}. {hint}")
    elif keyword == "required" and isinstance(error.instance, dict):
        lacking = (key for key in rule if key not in error.instance)
        yield from (InputProblem(place + pointer_to(key), f"Required: add `{key}`.") for key in lacking)
    elif keyword == "type":
        wanted = " or ".join(_TYPE_WORDS[name] for name in ([rule] if isinstance(rule, str) else rule))
        yield InputProblem(place, f"Must be {wanted}, not {quoted(error.instance)}.")
    elif keyword == "enum":
        yield InputProblem(place, f"Must be one of {', '.join(map(quoted, rule))}, not {quoted(error.instance)}.")
    elif keyword == "format":
        yield InputProblem(place, f"Must be {_FORMAT_WORDS.get(rule, rule)}, not {quoted(error.instance)}.")
    elif keyword == "pattern" and "description" in schema:
        yield InputProblem(place, f"Must match the pattern {rule}. {schema['description']}")
    elif keyword in _BOUND_WORDS:
        yield InputProblem(place, _BOUND_WORDS[str(keyword)].format(rule))
    else:
        yield InputProblem(place, error.message[:300])
