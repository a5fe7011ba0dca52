"""Maintenance records: in sifproof's own shape, or in another system's through a mapping profile."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from sifproof import limits
from sifproof.document.parsing import parse_json
from sifproof.errors import InputProblem, InvalidInput, pointer_to, refusal, refuse_any
from sifproof.plant import load_record
from sifproof.wording import quoted
from sifproof_service.imports.entries import Entry, PassedOver, Reading
from sifproof_service.imports.formats.table_finder import HeaderTest, NoHeader, find_table, is_json, text_in
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.mapping import Mapper, field_names
from sifproof_service.imports.records.profile import BUILT_IN_PROFILES, check_profile
from sifproof_service.imports.records.system_rows import JsonRow, TableRow, field_key, listed_in
from sifproof_service.imports.values.columns import Vocabulary, columns_of
from sifproof_service.imports.values.rows import TableReader, add_once

Profile = Mapping[str, Any]


def read_records(data: bytes, options: Options, profile: Profile | None = None) -> Reading:
    """The maintenance records in a CSV, xlsx or JSON file. Another system's export needs its mapping `profile`."""
    if profile is not None:
        check_profile(profile)
    text = text_in(data, options)
    if text is None or not is_json(text):
        return _mapped_table(data, options, profile) if profile else _own_table(data, options)
    _count_rows(text)
    document = parse_json(text)
    rows, notes = listed_in(document)
    if profile:
        reading = _mapped_json(rows, options, profile)
    else:
        reading = _own_json(rows)
        if isinstance(document, dict) and "records" in document and (others := sorted(document.keys() - {"records"})):
            notes += [PassedOver(pointer_to(key), "Only `records` is read.") for key in others]
    reading.passed_over.extend(notes)
    return reading


def _count_rows(text: str) -> None:
    """Refuse a long list before the slow work of checking its every value."""
    if text.count("{") > limits.SPREADSHEET_ROWS.value:
        try:
            unchecked = json.loads(text)
        except (ValueError, RecursionError):
            return  # parse_json words the cause
        listed_in(unchecked)


@cache
def _vocabulary() -> Vocabulary:
    columns = (
        replace(each, kind="instant") if each.name in ("at", "until") else each
        for each in columns_of("MaintenanceRecord")
    )
    return Vocabulary(columns, {"record_id": "id", "date": "at", "start": "at", "end": "until"})


def _own_table(data: bytes, options: Options) -> Reading:
    wanted = HeaderTest(lambda headers: _vocabulary().fit(headers, ["id"]), "`id`, `type`, `tag` and `at`")
    try:
        table = find_table(data, options, wanted)
    except NoHeader:
        for name, profile in BUILT_IN_PROFILES.items():
            try:
                find_table(data, options, _wanted_by(profile))
            except NoHeader:
                continue
            raise _needs_profile(name) from None
        raise
    return TableReader(table, _vocabulary(), options).documents(load_record)


def _own_json(rows: list[tuple[Any, str]]) -> Reading:
    for name, profile in BUILT_IN_PROFILES.items():
        if rows and JsonRow.of(*rows[0]).find(profile["fields"]["id"][-1]):
            raise _needs_profile(name)
    reading, problems = Reading(), []
    seen: dict[str, Entry] = {}
    for record, pointer in rows:
        try:
            if not isinstance(record, dict):
                raise refusal("", f"Must be an object, not {quoted(record)}.")
            load_record(record)
        except InvalidInput as error:
            problems += error.under(pointer)
            continue
        if conflict := add_once(reading, seen, Entry(record["id"], record, pointer)):
            problems.append(InputProblem(f"{pointer}/id", conflict))
    refuse_any(problems)
    return reading


def _needs_profile(name: str) -> InvalidInput:
    return refusal("profile", f"This is another system's export. Give the `profile` {name}, or your own copy of it.")


def _wanted_by(profile: Profile) -> HeaderTest:
    known, essential = set(map(field_key, field_names(profile))), profile["fields"]["id"][-1]

    def fit(headers: list[str]) -> int:
        found = known.intersection(map(field_key, headers))
        return len(found) if len(found) > 1 and field_key(essential) in found else 0

    return HeaderTest(fit, f"{quoted(essential)} and the profile's other fields")


def _mapped_table(data: bytes, options: Options, profile: Profile) -> Reading:
    table = find_table(data, options, _wanted_by(profile))
    columns: dict[str, list[int]] = {}
    for column, header in table.headers.items():
        columns.setdefault(field_key(header), []).append(column)
    mapper = Mapper(profile, options)
    for key in ("tag", "at"):
        names = [name.partition(" + ")[0] for name in profile["fields"][key]]
        if not any(field_key(name) in columns for name in names):
            detail = f"The profile takes `{key}` from {' or '.join(map(quoted, names))}, and there is no such column."
            raise refusal(table.header.place, detail)
    mapper.problems += table.problems
    for row in table.rows:
        if max(row.cells) >= table.header.width > 0:
            mapper.problems.append(
                InputProblem(row.place, "The row has more cells than the header. Does one hold a separator?")
            )
    reading = mapper.read(TableRow(row, columns) for row in table.rows)
    reading.passed_over.extend(PassedOver(row.place, "The row is hidden.") for row in table.hidden)
    return reading


def _mapped_json(rows: list[tuple[Any, str]], options: Options, profile: Profile) -> Reading:
    mapper, essential = Mapper(profile, options), profile["fields"]["id"][-1]

    def sources() -> Iterator[JsonRow]:
        for value, pointer in rows:
            row = JsonRow.of(value, pointer)
            if not row.find(essential):
                detail = f"Required: {quoted(essential)}, which gives the record its id. Is this the right `profile`?"
                mapper.problems.append(InputProblem(pointer, detail))
                continue
            items = row.items(profile["items"]) if "items" in profile else []
            if any(field_key("__deferred") in item.fields for item in items):
                detail = f"The items are not in the file. Export with $expand={profile['items']}."
                mapper.problems.append(InputProblem(items[0].place, detail))
            yield from items or [row]

    return mapper.read(sources())
