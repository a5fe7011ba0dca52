"""The `sweep` study: a SIF's figures and verdict at several values of one input."""

from collections.abc import Iterator
from typing import Any

from sifproof import limits
from sifproof.document.fields import FIELDS, INHERITED, PLACES
from sifproof.document.parsing import plain_json
from sifproof.document.rules import device_ids, nodes_of
from sifproof.errors import refusal
from sifproof.json_types import StudyResult, SweepPoint
from sifproof.model.sif import Sif
from sifproof.studies.request import Computation, Json, Study, for_each, verified
from sifproof.wording import nearest, quoted

_MADE_IF_ABSENT = PLACES.keys() - FIELDS.keys()  # the objects, such as `proof_test`


def sweep(study: Study) -> Computation:
    values, device = study.options["values"], study.options.get("device")
    limits.STUDY_RUNS.check(len(values), "/values")
    if device is not None and device not in (used := device_ids(study.document)):
        raise refusal("/device", f"The SIF does not use the device {quoted(device)}. {nearest(device, used)}")
    path = [step.replace("~1", "/").replace("~0", "~") for step in study.options["input"].split("/")[1:]]

    def variant(index: int, value: Any) -> Sif:
        if device is None:
            return study.variant(_with_value(study.document, path, value), f"/values/{index}")
        changed = {**study.devices, device: _with_value(study.devices[device], path, value)}
        return study.variant(study.document, f"/values/{index}", changed)

    variants = for_each(values, variant)

    def compute() -> StudyResult:
        points = [SweepPoint(value=value, figures=verified(sif)) for value, sif in zip(values, variants, strict=True)]
        return {"points": points, "assumptions": [], "warnings": list(_warnings(study, path, points))}

    return compute


def _with_value(original: Any, path: list[str], value: Any) -> Json:
    copy: Json = plain_json(original)
    holder, key = _place(copy, path)
    holder[key] = value
    return copy


def _place(root: Json, path: list[str]) -> tuple[Any, str | int]:
    """The object or list that holds the end of the path, and the key in it."""
    holder: Any = root
    for depth, step in enumerate(path, start=1):
        key: Any = step
        if isinstance(holder, list) and step in map(str, range(len(holder))):
            key = int(step)
        elif not isinstance(holder, dict) or not (step in holder or step in _MADE_IF_ABSENT or depth == len(path)):
            break
        if depth == len(path):
            return holder, key
        holder = holder[key] if isinstance(holder, list) else holder.setdefault(key, {})
    missing = quoted("/" + "/".join(path[:depth]))
    raise refusal("/input", f'There is no {missing}. Give a JSON pointer such as "/subsystems/0/proof_test/interval".')


def _warnings(study: Study, path: list[str], points: list[SweepPoint]) -> Iterator[str]:
    setting = path[-2:] if ".".join(path[-2:]) in FIELDS else path[-1:]
    if "device" not in study.options and setting[0] in INHERITED:
        node, _ = _place(plain_json(study.document), path[: len(path) - len(setting) + 1])
        stating = [inner[setting[0]] for inner in nodes_of(node) if setting[0] in inner]
        if any(len(setting) == 1 or own is None or setting[1] in own for own in stating):
            yield f"Some groups or elements state their own `{'.'.join(setting)}`, and keep it through the sweep."
    if len(points) > 1 and all(point["figures"] == points[0]["figures"] for point in points):
        yield "This input changes neither the figures nor the verdict."
