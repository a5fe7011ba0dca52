"""Maintenance records: in sifproof's own shape, or in another system's through a mapping profile."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain

from sifproof import limits
from sifproof.document.parsing import parse_json
from sifproof.errors import InputProblem, InvalidInput, pointer_to, refusal
from sifproof.wording import quoted
from sifproof_service.imports.entries import PassedOver, Reading
from sifproof_service.imports.formats.cells import Row
from sifproof_service.imports.formats.given_rows import JsonPage, Rows, Source
from sifproof_service.imports.formats.table_finder import HeaderTest, NoHeader, Table, is_json, table_parts, text_in
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.mapping import Checked, Mapper
from sifproof_service.imports.records.own_records import own_json, own_table
from sifproof_service.imports.records.profile import BUILT_IN_PROFILES, field_names, labels_of, options_with
from sifproof_service.imports.records.profile import Profile as Profile
from sifproof_service.imports.records.system_rows import JsonRow, TableRow, field_key
from sifproof_service.imports.values.columns import missing_columns
from sifproof_service.imports.values.rows import by_row

_TOO_WIDE = "The row has more cells than the header. Does one hold a separator?"


def read_records(source: Source, options: Options, profile: Profile | None = None, lenient: bool = False) -> Reading:
    """The maintenance records in a file or in given rows. Another system's export needs its mapping `profile`.

    A bad row refuses them all, unless `lenient`: then it is listed in `passed_over`, and in `unclear` if it has a tag.
    """
    (reading,) = read_records_in_parts(source, options, profile, lenient, None)
    return reading


def read_records_in_parts(
    source: Source, options: Options, profile: Profile | None = None, lenient: bool = False, size: int | None = 2000
) -> Iterator[Reading]:
    """The same, as a reading for every `size` rows or so. CSV text and `Rows` are read as the parts are asked for."""
    options = options_with(options, profile)
    mapping = profile if profile and "rules" in profile else None
    if page := source if isinstance(source, JsonPage) else _json_in(source, options):
        parts = _mapped_json(page, options, mapping, lenient, size) if mapping else _own_json(page, lenient, size)
        first = next(parts)
        if page is not source and page.next_page():
            first.passed_over.append(PassedOver("/", "The file is one page of several. Import the next page too."))
        yield from chain([first], parts)
        return
    try:
        if mapping:
            yield from _mapped_table(source, options, mapping, lenient, size)
        else:
            yield from own_table(source, options, (profile or {}).get("columns", {}), lenient, size)
    except NoHeader as error:
        if name := _built_in_for(Rows(source.header, []) if isinstance(source, Rows) else source, options):
            raise InvalidInput([*(error.problems if mapping else ()), _use_profile(name)]) from None
        raise


def _json_in(source: Source, options: Options) -> JsonPage | None:
    if not isinstance(source, bytes) or (text := text_in(source, options)) is None or not is_json(text):
        return None
    if text.count("{") > limits.SPREADSHEET_ROWS.value:  # refuse a long list before checking its every value
        unchecked = []
        with suppress(ValueError, RecursionError):  # parse_json words the cause
            unchecked = json.loads(text)
        JsonPage(unchecked).listed()
    return JsonPage(parse_json(text))


def _own_json(page: JsonPage, lenient: bool, size: int | None) -> Iterator[Reading]:
    rows = page.listed()
    first = JsonRow.of(*rows[0]) if rows else None
    if first and (name := _best(lambda profile: _wanted_by(profile).fit(list(first.fields)))):
        raise InvalidInput([_use_profile(name)])
    step = size or len(rows) or 1
    for start in range(0, len(rows) or 1, step):
        reading = own_json(rows[start : start + step], lenient)
        if not start and isinstance(page.document, dict) and "records" in page.document:
            others = sorted(page.document.keys() - {"records"})
            reading.passed_over.extend(PassedOver(pointer_to(key), "Only `records` is read.") for key in others)
        yield reading


def _use_profile(name: str) -> InputProblem:
    detail = f"This is another system's export. Give the `profile` {name}, or your own copy of it."
    return InputProblem("profile", detail)


def _best(fit: Callable[[Profile], int]) -> str | None:
    """The built-in profile that fits best, if any does."""
    fits = {name: fit(profile) for name, profile in BUILT_IN_PROFILES.items()}
    return max(fits, key=fits.__getitem__) if any(fits.values()) else None


def _built_in_for(source: Source, options: Options) -> str | None:
    def any_fit(headers: list[str]) -> int:
        return max(_wanted_by(profile).fit(headers) for profile in BUILT_IN_PROFILES.values())

    try:
        headers = list(next(table_parts(source, options, HeaderTest(any_fit, ""), 1)).headers.values())
    except NoHeader:
        return None
    return _best(lambda profile: _wanted_by(profile).fit(headers))


def _wanted_by(profile: Profile) -> HeaderTest:
    essential, labels = profile["fields"]["id"][-1], labels_of(profile)
    keys_of = {name: {field_key(name), *labels.get(field_key(name), ())} for name in field_names(profile)}

    def fit(headers: list[str]) -> int:
        keys = set(map(field_key, headers))
        found = [name for name, its_keys in keys_of.items() if its_keys & keys]
        return len(found) if len(found) > 1 and essential in found else 0

    return HeaderTest(fit, f"{quoted(essential)} and the profile's other fields")


def _mapped_table(
    source: Source, options: Options, profile: Profile, lenient: bool, size: int | None
) -> Iterator[Reading]:
    parts = table_parts(source, options, _wanted_by(profile), size)
    first = next(parts)
    columns = _columns(first, profile)
    blank = TableRow(Row(0, {}), columns)
    for key in ("tag", "at"):
        names = [*profile["fields"][key], *(name for rule in profile["rules"] for name in rule.get(key, ()))]
        names = list(dict.fromkeys(name.split(" + ")[0 if key == "at" else -1] for name in names))
        if not any(map(blank.has, names)):
            detail = f"The profile takes `{key}` from {' or '.join(map(quoted, names))}, and there is no such column."
            other = _built_in_for(Rows(list(first.headers.values()), []), options)
            differs = other and BUILT_IN_PROFILES[other]["system"] != profile["system"]
            raise refusal(first.header.place, f"{detail} The `profile` {other} fits better." if differs else detail)
    hidden: list[Row] = []

    def rows(tables: Iterable[Table]) -> Iterator[Checked]:
        for table in tables:
            problems = by_row(table.problems)
            hidden.extend(table.hidden)
            for row in table.rows:
                too_wide = [InputProblem(row.place, _TOO_WIDE)] if max(row.cells) >= table.header.width > 0 else []
                yield TableRow(row, columns), [*problems.get(row.number, ()), *too_wide]

    notes = missing_columns([name for name in field_names(profile) if not blank.has(name)])
    for reading in Mapper(profile, options, lenient).read(rows(chain([first], parts)), size):
        reading.passed_over.extend(PassedOver(row.place, "The row is hidden.") for row in hidden)
        reading.notes.extend(notes)
        hidden.clear()
        notes = []
        yield reading


def _columns(table: Table, profile: Profile) -> dict[str, list[list[int]]]:
    """The table's columns by the key of their header, and by that of each field which has it as a label."""
    by_header: dict[str, list[int]] = {}
    for column, header in table.headers.items():
        by_header.setdefault(field_key(header), []).append(column)
    labels = {**dict.fromkeys(by_header, ()), **labels_of(profile)}
    found = {
        key: [by_header[label] for label in (key, *others) if label in by_header] for key, others in labels.items()
    }
    return {key: columns for key, columns in found.items() if columns}


def _mapped_json(
    page: JsonPage, options: Options, profile: Profile, lenient: bool, size: int | None
) -> Iterator[Reading]:
    essential, labels = profile["fields"]["id"][-1], labels_of(profile)
    listed, selected, missing = page.listed(), set(map(field_key, page.selected)), field_names(profile)

    def rows() -> Iterator[Checked]:
        for value, pointer in listed:
            row = JsonRow.of(value, pointer, labels, selected)
            items = row.items(profile["items"]) if "items" in profile else []
            missing[:] = [name for name in missing if not any(each.has(name) for each in (row, *items))]
            if not row.find(essential):
                detail = f"Required: {quoted(essential)}, which gives the record its id. Is this the right `profile`?"
                yield row, [InputProblem(pointer, detail)]
            elif any(field_key("__deferred") in item.fields for item in items):
                detail = f"The items are not in the file. Export with $expand={profile['items']}."
                yield row, [InputProblem(items[0].place, detail)]
            else:
                yield from ((each, ()) for each in items or [row])

    parts = Mapper(profile, options, lenient).read(rows(), size)
    last = next(parts)
    for following in parts:
        yield last
        last = following
    last.notes.extend(missing_columns(missing) if listed else ())
    yield last
