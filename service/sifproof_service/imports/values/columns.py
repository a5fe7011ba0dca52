"""A column for each field of a schema in openapi.yaml, and the headers that mean it."""

import copy
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from sifproof.document.spec import at
from sifproof.errors import InputProblem, pointer_to, refuse_any
from sifproof.wording import nearest, quoted
from sifproof_service.imports.values.units import READERS, unit_of

_KINDS = {"Rate": "rate", "Time": "time", "Fraction": "fraction"}
_GREEK = str.maketrans({"λ": "lambda", "β": "beta"})
_WIDE_BRACKETS = str.maketrans("（）［］％／", "()[]%/")
_BRACKETS = re.compile(r"(.+?) ?[(\[](.*)[)\]]")
_NO_UNIT = ("", "-", "–", "0-1", "0..1", "fraction")

# By the header that sifproof knows, those that a file has for it.
Renames = Mapping[str, list[str]]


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
    """The columns of one kind of table. `aliases` has other words for a column's name, or for the end of it.

    `hints` says why a header is no column, by a pattern for the start of its simplified spelling.
    """

    def __init__(
        self, columns: Iterable[Column], aliases: Mapping[str, str], hints: Mapping[str, str] | None = None
    ) -> None:
        self.hints = hints or {}
        self.renames: dict[str, str] = {}
        self.columns = {column.name: column for column in columns}
        self.known = {
            simplified(name.removesuffix(ending) + alias): column
            for alias, ending in aliases.items()
            for name, column in self.columns.items()
            if name == ending or name.endswith(f"_{ending}")
        } | {simplified(name): column for name, column in self.columns.items()}

    def renamed(self, renames: Renames) -> Self:
        """The vocabulary with a profile's `columns`."""
        refuse_any(
            InputProblem("profile", f"{pointer_to('columns', name)}: Unknown column. {nearest(name, self.columns)}")
            for name in renames
            if not self.meaning(name)
        )
        other = copy.copy(self)
        other.renames = {simplified(label): name for name, labels in renames.items() for label in labels}
        return other

    def not_found(self, headers: Iterable[str]) -> list[str]:
        """A note on those of the profile's `columns` that the table lacks."""
        found = {meaning[0] for header in headers if (meaning := self.meaning(header))}
        meanings = {name: self.stated_meaning(name) for name in self.renames.values()}
        return missing_columns([name for name, meaning in meanings.items() if meaning and meaning[0] not in found])

    def hint(self, header: str) -> str | None:
        key = simplified(header)
        return next((f"{quoted(header)} {why}" for start, why in self.hints.items() if re.match(start, key)), None)

    def meaning(self, header: str) -> tuple[Column, str] | None:
        """The column that a header names and the unit that it states, or None for an unknown header."""
        if not (name := self.renames.get(simplified(header))):
            return self.stated_meaning(header)
        meaning, brackets = self.stated_meaning(name), _BRACKETS.fullmatch(header)
        if meaning and brackets and is_unit(meaning[0], brackets[2]):  # the file's own unit comes first
            return meaning[0], brackets[2]
        return meaning

    def stated_meaning(self, header: str) -> tuple[Column, str] | None:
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
        found = {meaning[0] for header in headers if (meaning := self.meaning(header))}
        if not {column.name for column in found}.issuperset(essential):
            return 0
        count = len(found) + any(map(self.hint, headers))
        return count if count > 1 else 0


def missing_columns(names: list[str]) -> list[str]:
    return [f"These of the profile's columns were not found: {', '.join(map(quoted, names))}."] if names else []


def unit_above(column: Column, label: str) -> str:
    """The unit in a label over the column's header, as in "Failure rates (FIT)", or "" if it has none."""
    label = " ".join(label.translate(_WIDE_BRACKETS).split())
    stated = brackets[2] if (brackets := _BRACKETS.fullmatch(label)) else re.split(" in |, ", label)[-1]
    return stated if is_unit(column, stated) else ""


def is_unit(column: Column, text: str) -> bool:
    try:
        return column.kind in READERS and bool(unit_of(column.kind, text))
    except ValueError:
        return False
