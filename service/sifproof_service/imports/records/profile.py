"""Mapping profiles: the built-in ones, and the check of those that users write."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sifproof.document.parsing import plain_json
from sifproof.document.spec import schema_problems
from sifproof.errors import InputProblem, pointer_to, refuse_any
from sifproof_service.imports.values.dates import zone_named

BUILT_IN_PROFILES: Mapping[str, Mapping[str, Any]] = {
    path.stem: json.loads(path.read_bytes()) for path in sorted(Path(__file__).with_name("profiles").glob("*.json"))
}


def check_profile(profile: Any) -> None:
    refuse_any(schema_problems("MappingProfile", plain_json(profile)))
    problems = []
    for key in ("id", "tag", "at"):
        if not profile["fields"][key]:
            problems.append(InputProblem(f"/fields/{key}", "Name at least one field."))
    for index, rule in enumerate(profile["rules"][:-1]):
        if not rule.get("when"):
            problems.append(
                InputProblem(f"/rules/{index}", "A rule without `when` fits every row, so it must be the last.")
            )
    for code, name in profile.get("codes", {}).get("time_zone", {}).items():
        try:
            zone_named(name)
        except ValueError as error:
            problems.append(InputProblem(pointer_to("codes", "time_zone", code), str(error)))
    refuse_any(problems)
