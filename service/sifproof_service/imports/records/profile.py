"""Mapping profiles: the built-in ones, and the check of those that users write."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from sifproof.document.parsing import plain_json
from sifproof.document.spec import schema_problems
from sifproof.errors import InputProblem, InvalidInput, pointer_to, refusal, refuse_any
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.system_rows import Labels, field_key
from sifproof_service.imports.values.dates import zone_named

Profile = Mapping[str, Any]
_FOR_TABLES = {"description", "columns", "options"}

BUILT_IN_PROFILES: Mapping[str, Profile] = {
    path.stem: json.loads(path.read_bytes()) for path in sorted(Path(__file__).with_name("profiles").glob("*.json"))
}


def check_profile(profile: Any) -> None:
    refuse_any(schema_problems("MappingProfile", plain_json(profile)))
    problems = []
    try:
        Options(**profile.get("options", {}))
    except InvalidInput as error:
        problems += [InputProblem(pointer_to("options", each.pointer), each.detail) for each in error.problems]
    if profile and profile.keys() <= _FOR_TABLES:
        return refuse_any(problems)
    refuse_any(
        InputProblem(f"/{key}", "Required to map another system's records. Other profiles have `columns` or `options`.")
        for key in ("system", "fields", "rules")
        if key not in profile
    )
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
    return refuse_any(problems)


def options_with(options: Options, profile: Profile | None) -> Options:
    """The options, with the profile's for those that are not given. Checks the profile."""
    if profile is None:
        return options
    check_profile(profile)
    return Options(**profile.get("options", {}) | {name: text for name, text in asdict(options).items() if text})


def columns_in(profile: Profile | None) -> Mapping[str, list[str]]:
    """The `columns` of a profile for a table of devices or SIFs."""
    if profile and "rules" in profile:
        raise refusal("profile", "This mapping profile is for maintenance records. Leave it out.")
    return dict((profile or {}).get("columns", {}))


def field_names(profile: Profile) -> list[str]:
    """Every field that the profile reads."""
    in_rules = ([*rule.get("when", ()), *rule.get("at", ()), *rule.get("until", ())] for rule in profile["rules"])
    return list(
        dict.fromkeys(
            part for names in (*profile["fields"].values(), *in_rules) for name in names for part in name.split(" + ")
        )
    )


def labels_of(profile: Profile) -> Labels:
    return {
        field_key(name): [key for key in dict.fromkeys(map(field_key, labels)) if key != field_key(name)]
        for name, labels in profile.get("columns", {}).items()
    }
