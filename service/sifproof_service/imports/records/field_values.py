"""Reads a row's id, tag, codes and times from the fields that a mapping profile names."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, time
from typing import Any

from sifproof.document.spec import at
from sifproof.errors import refusal
from sifproof.wording import quoted
from sifproof_service.imports.formats.cells import name_of, prose_of
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.system_rows import Found, SystemRow
from sifproof_service.imports.values.columns import simplified
from sifproof_service.imports.values.dates import as_instant, at_time, read_moment, zone_named

_EMPTY_DATE = re.compile(r"[0./ -]+")
_TIME_OF_DAY = re.compile(r"[0-9]{1,2}:[0-9]{2}.*|[0-9]{6}|PT[0-9HMS]+")
_ROUNDED_ID = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+", re.IGNORECASE)
_NUMBER = re.compile(r"([0-9]+|[0-9]{1,3}(?:[., ][0-9]{3}){2,})(?:[.,]0)?")


class FieldValues:
    """Each method raises `InvalidInput` with the place of a value that cannot be read."""

    def __init__(self, profile: Mapping[str, Any], options: Options) -> None:
        self.fields: Mapping[str, list[str]] = profile["fields"]
        self.prefixes, self.options = profile.get("tag_prefixes", ()), options
        self.codes = {
            key: {_code(code): meaning for code, meaning in codes.items()}
            for key, codes in profile.get("codes", {}).items()
        }
        methods = at("/components/schemas/MaintenanceRecord/properties/detection/enum")
        self.detections = {simplified(method): method for method in methods}

    def id_parts(self, row: SystemRow, key: str) -> list[str]:
        parts = [found for name in self.fields.get(key, ()) for found in _single(name, row.find(name))]
        for found in parts:
            if _ROUNDED_ID.fullmatch(_name(found)):
                raise refusal(found.place, f"A spreadsheet has rounded the id to {found.cell}. Export it as text.")
        return [_plain_number(_name(found)) for found in parts]

    def description(self, row: SystemRow) -> str:
        for name in self.fields.get("description", ()):
            if text := " ".join(filter(None, (next(iter(texts(row, part)), "") for part in name.split(" + ")))):
                return text
        return ""

    def tag(self, row: SystemRow) -> str:
        tag = _plain_number(self._coded(row, "tag"))
        prefixes = [prefix for prefix in self.prefixes if tag.startswith(prefix) and tag != prefix]
        return tag.removeprefix(max(prefixes, key=len, default=""))

    def failure_mode(self, row: SystemRow) -> str:
        """The code, behind its group if the profile lists the two together or if it is a bare number."""
        code, known = self._stated(row, "failure_mode"), self.codes.get("failure_mode", {})
        groups = (text for name in self.fields.get("failure_mode_group", ()) for text in texts(row, name))
        listed = code and any(_code(f"{group} {code}") in known for group in groups)
        if listed or (code.isdigit() and _code(code) not in known):
            code = f"{self._stated(row, 'failure_mode_group')} {code}".strip()
        return str(known.get(_code(code), code)) if known else code

    def detection(self, row: SystemRow) -> str:
        code = self._coded(row, "detection")
        return code and str(self.detections.get(simplified(code), "unknown"))

    def instant(self, row: SystemRow, names: Iterable[str]) -> str | None:
        for name in names:
            day, _, clock = name.partition(" + ")
            days, clocks = row.find(day), row.find(clock) if clock else []
            if shared := [found for found in days if found in clocks]:  # one label is a date's or a time's
                days = [found for found in days if found not in shared or not _is_time(found)]
                clocks = [found for found in clocks if found not in shared or _is_time(found)]
            for found in _single(day, days):
                if _EMPTY_DATE.fullmatch(str(found.cell)):
                    continue
                with _reading(found):
                    moment = read_moment(found.cell, self.options.date_order)
                for hour in _single(clock, clocks):
                    with _reading(hour):
                        moment = at_time(moment, hour.cell)
                with _reading(found):
                    local = isinstance(moment, datetime) and moment.tzinfo is None
                    return as_instant(moment, self._zone(row) if local else None)
        return None

    def unstated(self, row: SystemRow, names: Iterable[str]) -> bool:
        """Whether a field that might have given the value is absent, before any that does give it."""
        for name in names:
            parts = name.split(" + ")
            if not row.has(parts[0]):
                return True
            if any(not _EMPTY_DATE.fullmatch(str(found.cell)) for found in row.find(parts[0])):
                return False
        return False

    def _zone(self, row: SystemRow) -> str | None:
        code = self._coded(row, "time_zone")
        try:
            return code if code and zone_named(code) else self.options.time_zone
        except ValueError:
            if self.options.time_zone:
                return self.options.time_zone
            raise ValueError(
                f"The system's time zone {quoted(code)} is not known here. Give the option `time_zone`, or map the "
                f'code in the profile, as in "codes": {{"time_zone": {{{quoted(code)}: "America/Sao_Paulo"}}}}.'
            ) from None

    def _stated(self, row: SystemRow, key: str) -> str:
        """The first value. `a + b` gives b, behind a if that has one."""
        for name in self.fields.get(key, ()):
            parts = [_single(part, row.find(part)) for part in name.split(" + ")]
            if parts[-1]:
                return " ".join(_name(found) for part in parts for found in part)
        return ""

    def _coded(self, row: SystemRow, key: str) -> str:
        text, known = self._stated(row, key), self.codes.get(key)
        return str(known.get(_code(text), text)) if known else text


def texts(row: SystemRow, name: str) -> list[str]:
    """The field's values as free text."""
    return [found.cell if isinstance(found.cell, str) else _prose(found) for found in row.find(name)]


@contextmanager
def _reading(found: Found) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise refusal(found.place, str(error)) from None


def _prose(found: Found) -> str:
    with _reading(found):
        return prose_of(found.cell)


def _name(found: Found) -> str:
    if isinstance(found.cell, str) and found.cell.isascii():
        return found.cell
    with _reading(found):
        return name_of(found.cell)


def _is_time(found: Found) -> bool:
    return isinstance(found.cell, time) or bool(_TIME_OF_DAY.fullmatch(str(found.cell)))


def _single(name: str, values: list[Found]) -> list[Found]:
    """The field's value, if it has one."""
    for other in values[1:]:
        if other.cell != values[0].cell:
            raise refusal(other.place, f"{quoted(name)} has another value in {values[0].place}. Keep one.")
    return values[:1]


def _plain_number(text: str) -> str:
    """A numeric id without SAP's leading zeros or a spreadsheet's grouping of digits. Other text is unchanged."""
    if not (number := _NUMBER.fullmatch(unicodedata.normalize("NFKC", text))):
        return text
    return re.sub("[^0-9]", "", number[1]).lstrip("0") or "0"


def _code(text: str) -> str:
    return " ".join(map(_plain_number, re.split("[ /]+", _plain_number(text)))).casefold()
