"""Maintenance records in sifproof's own shape, from a table or from JSON."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from sifproof.errors import InputProblem, InvalidInput, refusal, refuse_any
from sifproof.plant import load_record
from sifproof.wording import quoted
from sifproof_service.imports.entries import Entry, PassedOver, Reading
from sifproof_service.imports.formats.given_rows import Source
from sifproof_service.imports.formats.table_finder import HeaderTest, table_parts
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.unclear import id_by_content, list_as_unclear
from sifproof_service.imports.records.wording import GOOD_NEWS, why_not_done
from sifproof_service.imports.values.columns import Renames, Vocabulary, columns_of, nested
from sifproof_service.imports.values.rows import TableReader, add_once, by_row

_OPTIONAL = ("until", "failure_mode", "detection", "classification")


@cache
def known_columns() -> Vocabulary:
    columns = (
        replace(each, kind="instant") if each.name in ("at", "until") else each
        for each in columns_of("MaintenanceRecord")
    )
    return Vocabulary(columns, {"record_id": "id", "date": "at", "start": "at", "end": "until"})


def own_table(source: Source, options: Options, renames: Renames, lenient: bool, size: int | None) -> Iterator[Reading]:
    vocabulary = known_columns().renamed(renames)
    wanted = HeaderTest(lambda headers: vocabulary.fit(headers, ["id"]), "`id`, `type`, `tag` and `at`")
    for table in table_parts(source, options, wanted, size):
        reader = TableReader(table, vocabulary, options)
        reading = reader.documents_despite_problems(load_record)
        problems = by_row(reader.problems)
        if not lenient or table.header.number in problems:
            reader.raise_problems()
        for row, values in reader.lines:
            if row.number in problems:
                read = {column: value for column, value in values.items() if value != "?"}
                _list_bad(reading, nested(read), problems[row.number])
        reading.notes.extend(vocabulary.not_found(table.headers.values()))
        absent = _absent({each.column.name for each in reader.readers.values()})
        yield _only_what_was_done(replace(reading, entries=[replace(one, unstated=absent) for one in reading.entries]))


def own_json(rows: Sequence[tuple[Any, str]], lenient: bool) -> Reading:
    reading = Reading()
    problems: list[InputProblem] = []
    seen: dict[str, Entry] = {}
    for record, pointer in rows:
        try:
            if not isinstance(record, dict):
                raise refusal("", f"Must be an object, not {quoted(record)}.")
            load_record(record)
            if conflict := add_once(reading, seen, Entry(record["id"], record, pointer, _absent(record))):
                raise refusal("/id", conflict)
        except InvalidInput as error:
            if lenient:
                _list_bad(reading, record if isinstance(record, dict) else {}, error.under(pointer))
            else:
                problems += error.under(pointer)
    refuse_any(problems)
    return _only_what_was_done(reading)


def _absent(stated: Container[str]) -> tuple[str, ...]:
    return tuple(key for key in _OPTIONAL if key not in stated)


def _list_bad(reading: Reading, record: dict[str, Any], problems: Sequence[InputProblem]) -> None:
    record_id = str(record.get("id") or id_by_content("row", record))
    reading.withdrawn.append(record_id)
    list_as_unclear(reading, record_id, record.get("tag"), record.get("at"), problems)


def _only_what_was_done(reading: Reading) -> Reading:
    entries = []
    for entry in reading.entries:
        record = entry.document
        good_news = record.get("type") in GOOD_NEWS and not record.get("deleted")
        if good_news and (reason := why_not_done(record.get("description", ""))):
            reading.passed_over.append(PassedOver(entry.place, f"{entry.id}: {reason}"))
            reading.withdrawn.append(entry.id)
        else:
            entries.append(entry)
    return replace(reading, entries=entries)
