"""The way in for SIF documents and devices. The library, the command and the API all come through here."""

import json
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from marshmallow import Schema, ValidationError

from sifproof.document import rules, schemas
from sifproof.document.fields import problems_of
from sifproof.document.parsing import decode_json, plain_json
from sifproof.document.resolve import resolve
from sifproof.document.spec import schema_problems
from sifproof.errors import InputProblem, InvalidInput, refusal
from sifproof.model.sif import Sif
from sifproof.wording import quoted

Document = Mapping[str, Any] | str | bytes
Devices = Mapping[str, Mapping[str, Any]]


def as_json(document: Document) -> dict[str, Any]:
    """A plain copy of a document that is given as a mapping, or as JSON text."""
    return json_object(decode_json(document) if isinstance(document, str | bytes) else document)


def json_object(decoded: Any) -> dict[str, Any]:
    value = plain_json(decoded)
    if not isinstance(value, dict):
        raise refusal("", f"Must be a JSON object, not {quoted(value)}.")
    return value


def load_sif(document: Document, devices: Devices | None = None) -> Sif:
    written = as_json(document)
    rules.check_size(written)
    used, problems = {}, []
    for device_id in rules.device_ids(written):
        if devices and device_id in devices:
            try:
                used[device_id] = load_device(devices[device_id])
            except InvalidInput as error:
                problems += [InputProblem("", f"Device {quoted(device_id)}: {problem}") for problem in error.problems]
    if problems:
        raise InvalidInput(problems)
    return resolve(
        load_checked(written, "SifDocument", schemas.SifSchema, rules.structure_problems(written, used)), used
    )


def load_device(device: Document) -> Mapping[str, Any]:
    """A device's failure data in hours, rates per hour and fractions."""
    return _load_device(json.dumps(as_json(device)))


@lru_cache(maxsize=4096)
def _load_device(text: str) -> Mapping[str, Any]:
    written = json.loads(text)
    return load_checked(written, "Device", schemas.DeviceSchema, rules.failure_data_problems(written, ""))


def load_checked(
    written: dict[str, Any], name: str, schema: type[Schema], more_problems: Iterable[InputProblem] = ()
) -> dict[str, Any]:
    """Check against the spec's schema `name` and load the units, or refuse with every fault, one for each place."""
    problems = schema_problems(name, written)
    loaded: dict[str, Any] = {}
    try:
        loaded = schemas.load(schema, written)
    except ValidationError as error:
        problems += problems_of(error.messages)
    by_place: dict[str, InputProblem] = {}
    for problem in (*problems, *more_problems):
        by_place.setdefault(problem.pointer, problem)
    if by_place:
        raise InvalidInput(by_place.values())
    return loaded
