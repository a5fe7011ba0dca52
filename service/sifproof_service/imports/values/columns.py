"""A column for each field of a schema in openapi.yaml, and the headers that mean it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sifproof.document.spec import at
from sifproof_service.imports.values.units import READERS, unit_of

_KINDS = {"Rate": "rate", "Time": "time", "Fraction": "fraction"}
_GREEK = str.maketrans({"λ": "lambda", "β": "beta"})
_WIDE_BRACKETS = str.maketrans("（）［］％／", "()[]%/")
_BRACKETS = re.compile(r"(.+?) ?[(\[](.*)[)\]]")
_NO_UNIT = ("", "-", "–", "0-1", "0..1", "fraction")


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    path: tuple[str, ...]
    kind: str  # rate, time, fraction, date, instant, pairs, or a JSON type
    choices: tuple[str, ...] = ()
    level: str = ""  # in a table of SIFs, the node that it belongs to


def columns_of(schema_name: str, leaving_out: Iterable[str] = ()) -> list[Column]:
    properties = at(f"/components/schemas/{schema_name}")["properties"]
    return list(_columns({key: schema for key, schema in properties.items() if key not in leaving_out}, ()))


def _columns(properties: Mapping[str, Any], above: tuple[str, ...]) -> Iterator[Column]:
    for key, stated in properties.items():
        path, reference = (*above, key), stated.get("$ref", "")
        schema = at(reference) if reference else stated
        values = schema.get("additionalProperties")
        if "properties" in schema:
            yield Column("_".join(path), path, "object")
            yield from _columns(schema["properties"], path)
        elif values:
            yield Column("_".join(path), path, "pairs", tuple(values.get("enum", ())))
        else:
            kind = _KINDS.get(reference.rpartition("/")[2]) or schema.get("format") or str(schema["type"])
            yield Column("_".join(path), path, kind, tuple(schema.get("enum", ())))


def stated_values(document: Mapping[str, Any], columns: Mapping[tuple[str, ...], Column]) -> dict[Column, Any]:
    """The document's values by column: the inverse of `nested`. Raises KeyError for a key that has no column."""
    values = {}
    for key, value in document.items():
        column = columns[key,]
        if column.kind == "object" and value:
            values.update({columns[key, inner]: item for inner, item in value.items()})
        else:
            values[column] = value
    return values


def nested(values: Mapping[Column, Any]) -> dict[str, Any]:
    """The document that these values by column make: the inverse of `stated_values`."""
    document: dict[str, Any] = {}
    for column, value in values.items():
        key = column.path[0]
        if len(column.path) == 1:
            document.setdefault(key, value)
        else:
            inner = document.get(key)
            document[key] = {**(inner if isinstance(inner, dict) else {}), column.path[1]: value}
    return document


def contradicted(values: Mapping[Column, Any]) -> Iterator[tuple[Column, str]]:
    """The objects that are stated both as a whole and by their parts, as "none" beside an interval."""
    for column in values:
        if column.kind == "object" and any(other.path[:-1] == column.path for other in values):
            yield column, f"This contradicts the values of `{column.name}_…`. Remove one or the other."


def simplified(header: str) -> str:
    """The header without the case, blanks and punctuation in which spellings of one name differ."""
    return re.sub(r"[\s_.:*-]+", "", unicodedata.normalize("NFKC", header).casefold().translate(_GREEK))


class Vocabulary:
    """The columns of one kind of table. `aliases` has other words for a column's name, or for the end of it."""

    def __init__(self, columns: Iterable[Column], aliases: Mapping[str, str]) -> None:
        self.columns = {column.name: column for column in columns}
        self.known = {
            simplified(name.removesuffix(ending) + alias): column
            for alias, ending in aliases.items()
            for name, column in self.columns.items()
            if name == ending or name.endswith(f"_{ending}")
        } | {simplified(name): column for name, column in self.columns.items()}

    def meaning(self, header: str) -> tuple[Column, str] | None:
        """The column that a header names and the unit that it states, or None for an unknown header."""
        header = " ".join(header.translate(_WIDE_BRACKETS).split())
        if column := self.known.get(simplified(header)):
            return column, ""
        if (brackets := _BRACKETS.fullmatch(header)) and (column := self.known.get(simplified(brackets[1]))):
            measured = column.kind in (*READERS, "number") and brackets[2].strip().lower() not in _NO_UNIT
            return column, brackets[2] if measured else ""
        for gap in reversed(list(re.finditer(r"[ _,]+|(?=[/%])", header[:60]))):
            column = self.known.get(simplified(header[: gap.start()]))
            if column and is_unit(column, header[gap.end() :]):
                return column, header[gap.end() :]
        return None

    def fit(self, headers: list[str], essential: Iterable[str]) -> int:
        found = {meaning[0].name for header in headers if (meaning := self.meaning(header))}
        return len(found) if len(found) > 1 and found.issuperset(essential) else 0


def is_unit(column: Column, text: str) -> bool:
    try:
        return column.kind in READERS and bool(unit_of(column.kind, text))
    except ValueError:
        return False
