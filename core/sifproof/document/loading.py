"""The way in for SIF documents and devices. The library, the command and the API all come through here."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

from sifproof.document import rules
from sifproof.document.fields import NODE_HOLDERS, READERS
from sifproof.document.parsing import decode_json, plain_json
from sifproof.document.resolve import resolve
from sifproof.document.spec import schema_problems
from sifproof.document.structures import Structure
from sifproof.errors import InputProblem, InvalidInput, pointer_to, refusal, refuse_any
from sifproof.model.sif import Sif
from sifproof.wording import quoted

Document = Mapping[str, Any] | str | bytes
Devices = Mapping[str, Mapping[str, Any]]
Readers = Mapping[str, Callable[[Any], Any]]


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
    refuse_any(problems)
    structure = Structure(written, used)
    if sif := structure.reused():
        return sif
    resolved = resolve(load_checked(written, "SifDocument", READERS, rules.structure_problems(written, used)), used)
    structure.keep(resolved)
    return resolved.sif


def load_device(device: Document) -> Mapping[str, Any]:
    """A device's failure data in hours, rates per hour and fractions."""
    return _load_device(json.dumps(as_json(device)))


@lru_cache(maxsize=4096)
def _load_device(text: str) -> Mapping[str, Any]:
    written = json.loads(text)
    return load_checked(written, "Device", READERS, rules.failure_data_problems(written, ""))


def load_checked(
    written: dict[str, Any], schema: str, readers: Readers, more: Iterable[InputProblem]
) -> dict[str, Any]:
    """A copy with its units read by `readers`, which go by dotted key.

    Refuses with all that breaks the spec's `schema`, a unit or a range, and with `more`: one problem for each place.
    """
    problems = schema_problems(schema, written)

    def load(value: Any, key: str, path: tuple[str | int, ...]) -> Any:
        if isinstance(value, dict):
            prefix = f"{key}." if key and key not in NODE_HOLDERS else ""
            return {name: load(inner, prefix + name, (*path, name)) for name, inner in value.items()}
        if isinstance(value, list):
            return [load(inner, key, (*path, index)) for index, inner in enumerate(value)]
        try:
            return readers[key](value) if key in readers else value
        except (TypeError, ValueError) as error:  # for a wrong type, the spec's problem comes first
            problems.append(InputProblem(pointer_to(*path), str(error)))
            return None

    loaded: dict[str, Any] = load(written, "", ())
    by_place: dict[str, InputProblem] = {}
    for problem in (*problems, *more):
        by_place.setdefault(problem.pointer, problem)
    refuse_any(by_place.values())
    return loaded
