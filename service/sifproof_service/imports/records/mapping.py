"""Applies a mapping profile to the rows of a maintenance system."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from fnmatch import fnmatchcase
from typing import Any

from sifproof.document.spec import at
from sifproof.errors import InputProblem, InvalidInput, collecting, refusal, refuse_any
from sifproof.plant import load_record
from sifproof.wording import quoted
from sifproof_service.imports.entries import Entry, PassedOver, Reading, UnclearRow
from sifproof_service.imports.formats.cells import text_of
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.system_rows import Found, SystemRow
from sifproof_service.imports.values.columns import simplified
from sifproof_service.imports.values.dates import as_instant, at_time, read_moment
from sifproof_service.imports.values.rows import add_once

Rule = Mapping[str, Any]
Record = dict[str, Any]

_FINDS_FAILURES = ("proof_test", "partial_test", "demand")
_EMPTY_DATE = re.compile(r"[0./ -]+")
_ROUNDED_ID = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+", re.IGNORECASE)
_NUMBER = re.compile(r"([0-9]+|[0-9]{1,3}(?:[., ][0-9]{3}){2,})(?:[.,]0)?")
_LONGEST_DESCRIPTION = 4000


class Mapper:
    """Turns another system's rows into maintenance records by a profile's rules. `read` raises all problems at once."""

    def __init__(self, profile: Mapping[str, Any], options: Options) -> None:
        self.profile, self.options = profile, options
        self.fields: Mapping[str, list[str]] = profile["fields"]
        self.codes = {
            key: {_code(code): meaning for code, meaning in codes.items()}
            for key, codes in profile.get("codes", {}).items()
        }
        methods = at("/components/schemas/MaintenanceRecord/properties/detection/enum")
        self.detections = {simplified(method): method for method in methods}
        self.reading = Reading()
        self.problems: list[InputProblem] = []
        self.seen: dict[str, Entry] = {}
        self.rows_of: Counter[str] = Counter()
        self.contents: dict[str, str] = {}

    def read(self, sources: Iterable[SystemRow]) -> Reading:
        for source in sources:
            with collecting(self.problems):
                self.row(source)
        refuse_any(self.problems)
        withdrawn = [each for each in dict.fromkeys(self.reading.withdrawn) if each not in self.seen]
        return Reading(self.reading.entries, self.reading.passed_over, withdrawn, self.reading.unclear)

    def row(self, source: SystemRow) -> None:
        if not source.find(self.fields["id"][-1]):
            if any(source.find(name) for name in (*self.fields["tag"], *self.fields.get("failure_mode", ()))):
                raise refusal(
                    source.place, f"Required: {quoted(self.fields['id'][-1])}, which gives the record its id."
                )
            return self.pass_over(source, "It has neither an id nor a tag.")
        order = f"{self.profile['system']}:{'/'.join(self.id_parts(source, self.fields['id']))}"
        rule = next((rule for rule in self.profile["rules"] if self.fits(source, rule)), None)
        if rule is None:
            names = dict.fromkeys(name for rule in self.profile["rules"] for name in rule.get("when", ()))
            values = ", ".join(f"{name} {quoted(text)}" for name in names if (text := self.text(source, [name])))
            stated = self.id_parts(source, self.fields.get("item", ()))
            own, reason = (
                _record_id(order, stated[0] if stated else "1"),
                f"No rule of the profile fits {values or 'it'}.",
            )
            self.withdraw(own)
            self.note_unclear(source, own, reason)
            return self.pass_over(source, f"{order}: {reason}")
        item = self.item(source, order)
        if item is None:
            return None
        own = _record_id(order, item)
        self.withdraw(own)
        if rule["then"] == "pass_over":
            return self.pass_over(source, f"{order}: {rule.get('reason', 'The profile passes over it.')}")
        for record in self.records(source, rule, order, own):
            self.add(source, record)
        return None

    def note_unclear(self, source: SystemRow, own: str, reason: str) -> None:
        start = None
        with suppress(InvalidInput):
            start = self.instant(source, self.fields["at"])
        with suppress(InvalidInput):
            if tag := self.tag(source):
                self.reading.unclear.append(UnclearRow(own, tag, start, reason))

    def withdraw(self, own: str) -> None:
        """Mark for deletion the records that this row may have given before, unless the file gives them again."""
        self.reading.withdrawn.extend((own, f"{own}#failure"))

    def item(self, source: SystemRow, order: str) -> str | None:
        """The item's number: as stated, or else its place among the rows of its order. None for a repeated row."""
        if stated := self.id_parts(source, self.fields.get("item", ())):
            return stated[0]
        content = repr([order, *(cell for name in field_names(self.profile) for cell, _ in source.find(name))])
        if (first := self.contents.setdefault(content, source.place)) != source.place:
            self.pass_over(source, f"It repeats {first}.")
            return None
        self.rows_of[order] += 1
        if self.rows_of[order] > 1 and "item" not in self.fields and "items" not in self.profile:
            raise refusal(source.place, f"{order} stands twice, with other values. Keep one.")
        return str(self.rows_of[order])

    def records(self, source: SystemRow, rule: Rule, order: str, own: str) -> Iterator[Record]:
        kind = rule["then"]
        if kind == "deleted":
            yield {"id": own, "deleted": True}
            return
        tag, start = self.tag(source), self.instant(source, rule.get("at", self.fields["at"]))
        if not tag or not start:
            names = " or ".join(map(quoted, rule.get("at", self.fields["at"]) if tag else self.fields["tag"]))
            if tag:
                raise refusal(source.place, f"Required: the date of {order}, in {names}.")
            self.pass_over(source, f"{order}: It names no equipment in {names}.")
            return
        end = self.instant(source, rule.get("until", self.fields.get("until", ())))
        # An end without a time of day must not come before the start, nor shorten a bypass.
        if end and "T" not in end and (kind == "bypass" or ("T" in start and end == start[: len(end)])):
            end = (date.fromisoformat(end) + timedelta(days=1)).isoformat()
        description = self.text(source, self.fields.get("description", ()))[:_LONGEST_DESCRIPTION]
        record = {"id": own, "type": kind, "tag": tag, "at": start, "until": end, "description": description}
        failure = {"failure_mode": self.coded(source, "failure_mode"), "detection": self.detection(source)}
        if kind == "failure":
            yield record | failure
            return
        if own == order or order not in self.seen:  # one test, however many items it has
            yield record | {"id": order}
        if failure["failure_mode"]:
            found_by = (
                {"detection": kind} if kind in _FINDS_FAILURES and failure["detection"] in ("", "unknown") else {}
            )
            yield record | failure | found_by | {"id": f"{own}#failure", "type": "failure", "until": None}

    def add(self, source: SystemRow, stated: Record) -> None:
        record = {key: value for key, value in stated.items() if value}
        try:
            load_record(record)
        except InvalidInput as error:
            raise InvalidInput(
                InputProblem(source.place, f"`{problem.pointer[1:]}`: {problem.detail}") for problem in error.problems
            ) from None
        if conflict := add_once(self.reading, self.seen, Entry(record["id"], record, source.place)):
            raise refusal(source.place, conflict)

    def pass_over(self, source: SystemRow, reason: str) -> None:
        self.reading.passed_over.append(PassedOver(source.place, reason))

    def fits(self, source: SystemRow, rule: Rule) -> bool:
        def has(name: str, patterns: list[str]) -> bool:
            values = [" ".join(_text(found).casefold().split()) for found in source.find(name)] or [""]
            return any(fnmatchcase(value, pattern.casefold()) for value in values for pattern in patterns)

        return all(has(name, patterns) for name, patterns in rule.get("when", {}).items())

    def id_parts(self, source: SystemRow, names: Iterable[str]) -> list[str]:
        parts = [found for name in names for found in _single(source, name)]
        for found in parts:
            if _ROUNDED_ID.fullmatch(_text(found)):
                raise refusal(found.place, f"A spreadsheet has rounded the id to {found.cell}. Export it as text.")
        return [_plain_number(_text(found)) for found in parts]

    def text(self, source: SystemRow, names: Iterable[str]) -> str:
        return next((_text(found) for name in names for found in source.find(name)), "")

    def coded(self, source: SystemRow, key: str) -> str:
        text = next((_text(found) for name in self.fields.get(key, ()) for found in _single(source, name)), "")
        return str(self.codes.get(key, {}).get(_code(text), text))

    def tag(self, source: SystemRow) -> str:
        tag = _plain_number(self.coded(source, "tag"))
        prefixes = [
            prefix for prefix in self.profile.get("tag_prefixes", ()) if tag.startswith(prefix) and tag != prefix
        ]
        return tag.removeprefix(max(prefixes, key=len, default=""))

    def detection(self, source: SystemRow) -> str:
        code = self.coded(source, "detection")
        return code and str(self.detections.get(simplified(code), "unknown"))

    def instant(self, source: SystemRow, names: Iterable[str]) -> str | None:
        for name in names:
            day, _, clock = name.partition(" + ")
            for found in _single(source, day):
                if _EMPTY_DATE.fullmatch(str(found.cell)):
                    continue
                with _reading(found):
                    moment = read_moment(found.cell, self.options.date_order)
                for hour in _single(source, clock) if clock else ():
                    with _reading(hour):
                        moment = at_time(moment, hour.cell)
                zone = self.coded(source, "time_zone") or self.options.time_zone
                with _reading(found):
                    return as_instant(moment, zone)
        return None


def field_names(profile: Mapping[str, Any]) -> list[str]:
    """Every field that the profile reads."""
    in_rules = ([*rule.get("when", ()), *rule.get("at", ()), *rule.get("until", ())] for rule in profile["rules"])
    return list(
        dict.fromkeys(
            part for names in (*profile["fields"].values(), *in_rules) for name in names for part in name.split(" + ")
        )
    )


@contextmanager
def _reading(found: Found) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise refusal(found.place, str(error)) from None


def _text(found: Found) -> str:
    if isinstance(found.cell, str):
        return found.cell
    with _reading(found):
        return text_of(found.cell)


def _single(source: SystemRow, name: str) -> list[Found]:
    """The field's value, if it has one."""
    values = source.find(name)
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
    return _plain_number(text).casefold()


def _record_id(order: str, item: str) -> str:
    """The id of an item's record. The first has its order's id, so that it replaces the record without items."""
    return order if item == "1" else f"{order}#{item}"
