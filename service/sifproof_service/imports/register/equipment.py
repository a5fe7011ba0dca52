"""Reads and writes a table of equipment: a row for each installation, or one for a tag that has only aliases."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from sifproof.plant.records import read_time
from sifproof.plant.tags import tag_key
from sifproof_service.imports.entries import Entry, PassedOver, Reading
from sifproof_service.imports.formats.given_rows import Source
from sifproof_service.imports.formats.table_finder import HeaderTest, find_table
from sifproof_service.imports.formats.writing import write_table
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.profile import Profile, columns_in, options_with
from sifproof_service.imports.values.columns import Column, Vocabulary, nested
from sifproof_service.imports.values.rows import RowWriter, TableReader

_KINDS = {"tag": "string", "aliases": "array", "functional_location": "string", "asset_number": "string"}
_KINDS |= {"device": "string", "from": "instant", "until": "instant"}
VOCABULARY = Vocabulary(
    (Column(name, (name,), kind) for name, kind in _KINDS.items()),
    {"alias": "aliases", "floc": "functional_location", "asset": "asset_number", "assetnum": "asset_number"}
    | {"device_id": "device", "installed": "from", "removed": "until"},
)
_INSTALLATION = ("device", "from", "until")


def read_equipment(
    source: Source, options: Options, stored: Callable[[list[str]], Mapping[str, Any]], profile: Profile | None = None
) -> Reading:
    """What the table has no column for stays as `stored` gives it. Only the column `aliases` can remove an alias."""
    options, vocabulary = options_with(options, profile), VOCABULARY.renamed(columns_in(profile))
    wanted = HeaderTest(lambda headers: vocabulary.fit(headers, ["tag"]), "`tag`, and `aliases` or `device` and `from`")
    table = TableReader(find_table(source, options, wanted), vocabulary, options)
    rows: dict[str, list[tuple[str, dict[str, Any]]]] = {}
    for row, values in table.lines:
        cells = nested(values)
        needed = ("tag", "device", "from") if cells.keys() & _INSTALLATION else ("tag",)
        for name in (name for name in needed if name not in cells):
            table.refuse(row, vocabulary.columns[name], f"Required: add `{name}`.")
        rows.setdefault(tag_key(cells.get("tag", "")), []).append((row.place, cells))
    table.raise_problems()
    present, before = {reader.column.name for reader in table.readers.values()}, stored(list(rows))
    entries = [
        Entry(key, _document([cells for _, cells in own], present, before.get(key, {})), own[0][0])
        for key, own in rows.items()
    ]
    hidden = [PassedOver(row.place, "The row is hidden.") for row in table.table.hidden]
    return Reading(entries, hidden, notes=vocabulary.not_found(table.table.headers.values()))


def write_equipment(pieces: Iterable[tuple[str, Mapping[str, Any]]], format: str) -> bytes:
    writer, rows = RowWriter(), []
    for tag, document in pieces:
        for installation in document.get("installations") or [{}]:
            cells = {"tag": tag, "aliases": document.get("aliases"), **installation}
            rows.append(writer.spell({VOCABULARY.columns[name]: value for name, value in cells.items() if value}))
    return write_table(*writer.table(VOCABULARY, ["tag", "aliases", *_INSTALLATION], rows), format)


def _document(rows: list[dict[str, Any]], columns: set[str], stored: Mapping[str, Any]) -> dict[str, Any]:
    aliases = [] if "aliases" in columns else list(stored.get("aliases", ()))
    for cells in rows:
        aliases += filter(
            None, (*cells.get("aliases", ()), cells.get("functional_location"), cells.get("asset_number"))
        )
    stated = [{name: cells[name] for name in _INSTALLATION if name in cells} for cells in rows if "device" in cells]
    if "until" not in columns:
        stated = [one | _stored_end(one, stored) for one in stated]
    document = {
        "aliases": list(dict.fromkeys(aliases)),
        "installations": stated if "device" in columns else stored.get("installations"),
    }
    return {key: value for key, value in document.items() if value}


def _stored_end(installation: Mapping[str, str], stored: Mapping[str, Any]) -> dict[str, str]:
    """The first end of that device type after the installation's start. To lose it would add hours."""
    own = (one for one in stored.get("installations", ()) if one["device"] == installation["device"])
    ends = [end for one in own if (end := one.get("until")) and read_time(end) > read_time(installation["from"])]
    return {"until": min(ends, key=read_time)} if ends else {}
