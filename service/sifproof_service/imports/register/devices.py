"""Reads and writes a table of devices, with a row for each."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from sifproof.document.loading import load_device
from sifproof.document.spec import schema_problems
from sifproof.errors import InputProblem, collecting, refuse_any
from sifproof_service.imports.entries import Entry
from sifproof_service.imports.formats.table_finder import HeaderTest, find_table
from sifproof_service.imports.formats.writing import write_table
from sifproof_service.imports.options import Options
from sifproof_service.imports.values.columns import Column, Vocabulary, columns_of, stated_values
from sifproof_service.imports.values.rows import RowWriter, TableReader

FAILURE_DATA_ALIASES = {
    "sc": "systematic_capability",
    "diagnostic_coverage": "dc",
    "safe_failure_fraction": "sff",
    **{rate: f"lambda_{rate}" for rate in ("du", "dd", "su", "sd")},
}


@cache
def _vocabulary() -> Vocabulary:
    aliases = {"device": "id", "device_id": "id", "vendor": "manufacturer", **FAILURE_DATA_ALIASES}
    return Vocabulary([Column("id", ("id",), "string"), *columns_of("Device")], aliases)


def read_devices(data: bytes, options: Options) -> list[Entry]:
    wanted = HeaderTest(lambda headers: _vocabulary().fit(headers, ["id"]), "`id` and failure data such as `lambda_du`")
    reading = TableReader(find_table(data, options, wanted), _vocabulary(), options).documents(_check)
    return [Entry(entry.id, _without_id(entry.document), entry.place) for entry in reading.entries]


def write_devices(devices: Iterable[tuple[str, Mapping[str, Any]]], format: str) -> bytes:
    columns = {column.path: column for column in _vocabulary().columns.values()}
    writer = RowWriter()
    rows = [writer.spell(stated_values({"id": device_id, **device}, columns)) for device_id, device in devices]
    return write_table(*writer.table(_vocabulary(), ["id", "lambda_du"], rows), format)


def _without_id(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if key != "id"}


def _check(row: dict[str, Any]) -> None:
    problems = [InputProblem("/id", "Required: the device's id.")]
    if "id" in row:
        problems = [InputProblem("/id", problem.detail) for problem in schema_problems("Name", row["id"])]
    with collecting(problems):
        load_device(_without_id(row))
    refuse_any(problems)
