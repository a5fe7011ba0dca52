"""Reads and writes a table of devices, with a row for each."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from sifproof.document.loading import load_device
from sifproof.document.spec import schema_problems
from sifproof.errors import InputProblem, collecting, refuse_any
from sifproof_service.imports.entries import Entry, Reading
from sifproof_service.imports.formats.given_rows import Source
from sifproof_service.imports.formats.table_finder import HeaderTest, find_table
from sifproof_service.imports.formats.writing import write_table
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.profile import Profile, columns_in, options_with
from sifproof_service.imports.register import certificates
from sifproof_service.imports.values.columns import Column, Vocabulary, columns_of, stated_values
from sifproof_service.imports.values.rows import RowWriter, TableReader, by_row

_HINTS = certificates.HINTS | {
    "mttr|mrt|ti(?![a-z])|(?:proof)?testinterval|beta": "belongs to a SIF that uses the device.",
    "sil(?![a-z])|silcapab": "may be the systematic capability. If it is, name the column `SC`.",
}


@cache
def known_columns() -> Vocabulary:
    aliases = {"device": "id", "device_id": "id", **certificates.ALIASES}
    aliases |= dict.fromkeys(("vendor", "maker", "make"), "manufacturer") | {"device_type": "type"}
    return Vocabulary([Column("id", ("id",), "string"), *columns_of("Device"), certificates.SAFE_RATE], aliases, _HINTS)


def read_devices(source: Source, options: Options, profile: Profile | None = None) -> Reading:
    """The devices in a file or in given rows. In a table with no `id`, the maker and the model give it."""
    options, vocabulary = options_with(options, profile), known_columns().renamed(columns_in(profile))
    wanted = HeaderTest(
        lambda headers: vocabulary.fit(headers, ["id"]) or vocabulary.fit(headers, ["manufacturer", "model"]),
        "`id` (or `manufacturer` and `model`) and failure data such as `lambda_du`",
    )
    table = TableReader(find_table(source, options, wanted), vocabulary, options)
    if by_row(table.problems).get(table.table.header.number) and not _has_figures(table):
        table.raise_problems()  # each row would only repeat that its rates are missing
    _name_by_model(table)
    notes = certificates.settle_rates(table, table.lines, certificates.failure_columns(vocabulary.columns.values()))
    reading = table.documents(_check)
    entries = [Entry(entry.id, _without_id(entry.document), entry.place) for entry in reading.entries]
    return Reading(entries, reading.passed_over, notes=notes + vocabulary.not_found(table.table.headers.values()))


def _has_figures(table: TableReader) -> bool:
    return any(reader.column.kind in ("rate", "fraction") for reader in table.readers.values())


def _name_by_model(table: TableReader) -> None:
    key, maker, model = (table.vocabulary.columns[name] for name in ("id", "manufacturer", "model"))
    if all(reader.column is not key for reader in table.readers.values()):
        for _, values in table.lines:
            if maker in values and model in values:
                values[key] = " ".join(f"{values[maker]} {values[model]}".split())


def write_devices(devices: Iterable[tuple[str, Mapping[str, Any]]], format: str) -> bytes:
    columns = {column.path: column for column in known_columns().columns.values()}
    writer = RowWriter()
    rows = [writer.spell(stated_values({"id": device_id, **device}, columns)) for device_id, device in devices]
    return write_table(*writer.table(known_columns(), ["id", "lambda_du"], rows), format)


def _without_id(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if key != "id"}


def _check(row: dict[str, Any]) -> None:
    problems = [InputProblem("/id", "Required: the device's id, or in a table without ids its maker and model.")]
    if "id" in row:
        problems = [InputProblem("/id", problem.detail) for problem in schema_problems("Name", row["id"])]
    with collecting(problems):
        load_device(_without_id(row))
    refuse_any(problems)
