"""Applies a mapping profile's rules to the rows of a maintenance system."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from fnmatch import translate
from functools import cache
from typing import Any

from sifproof.errors import InputProblem, InvalidInput, refusal, refuse_any
from sifproof.plant import load_record
from sifproof.wording import quoted
from sifproof_service.imports.entries import Entry, PassedOver, Reading
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.field_values import FieldValues, texts
from sifproof_service.imports.records.profile import field_names
from sifproof_service.imports.records.system_rows import SystemRow
from sifproof_service.imports.records.unclear import id_by_content, list_as_unclear, note_unclear
from sifproof_service.imports.records.wording import GOOD_NEWS, tells_of_failure, why_not_done
from sifproof_service.imports.values.rows import add_once

Rule = Mapping[str, Any]
Record = dict[str, Any]
# A row, with what is known to be wrong with it before it is read.
Checked = tuple[SystemRow, Sequence[InputProblem]]

_FINDS_FAILURES = ("proof_test", "partial_test", "demand")
_LONGEST_DESCRIPTION = 4000


class Mapper:
    """Turns another system's rows into maintenance records by a profile's rules."""

    def __init__(self, profile: Mapping[str, Any], options: Options, lenient: bool) -> None:
        self.profile, self.lenient = profile, lenient
        self.fields: Mapping[str, list[str]] = profile["fields"]
        self.values, self.names = FieldValues(profile, options), field_names(profile)
        self.rules = [
            (rule, {name: _any_of(patterns) for name, patterns in rule.get("when", {}).items()})
            for rule in profile["rules"]
        ]
        self.reading = Reading()
        self.problems: list[InputProblem] = []
        self.seen: dict[str, Entry] = {}
        # These two outlast a part of the file, so they hold hashes.
        self.rows_of: Counter[int] = Counter()
        self.contents: set[int] = set()

    def read(self, rows: Iterable[Checked], size: int | None) -> Iterator[Reading]:
        """A reading for every `size` rows or so, or one for all. Adjacent rows of one order are never parted."""
        count, last = 0, None
        for row, problems in rows:
            if size and count >= size - 1:
                order = [found.cell for name in self.fields["id"] for found in row.find(name)]
                if count >= size and order != last:
                    yield self.finished()
                    count = 0
                last = order
            count += 1
            try:
                refuse_any(problems)
                self.row(row)
            except InvalidInput as error:
                self.bad_row(row, error.problems)
        yield self.finished()

    def finished(self) -> Reading:
        refuse_any(self.problems)
        reading, seen, self.reading, self.seen = self.reading, self.seen, Reading(), {}
        reading.withdrawn[:] = [each for each in dict.fromkeys(reading.withdrawn) if each not in seen]
        return reading

    def row(self, row: SystemRow) -> None:
        if not row.find(self.fields["id"][-1]):
            if any(row.find(name) for name in (*self.fields["tag"], *self.fields.get("failure_mode", ()))):
                raise refusal(row.place, f"Required: {quoted(self.fields['id'][-1])}, which gives the record its id.")
            return self.pass_over(row, "It has neither an id nor a tag.")
        order, (rule, guessed) = self.order(row), self.rule_for(row)
        if rule is None:
            names = dict.fromkeys(name for _, patterns in self.rules for name in patterns)
            values = ", ".join(f"{name} {quoted(found[0])}" for name in names if (found := texts(row, name)))
            own, reason = self.stated_id(row), f"No rule of the profile fits {values or 'it'}."
            self.withdraw(own)
            note_unclear(self.reading, own, *self.tag_and_start(row), reason)
            return self.pass_over(row, f"{order}: {reason}")
        if (item := self.item(row, order)) is None:
            return self.pass_over(row, f"It repeats an earlier row of {order}.")
        own = _record_id(order, item)
        self.withdraw(own)
        if rule["then"] == "pass_over":
            return self.pass_over(row, f"{order}: {rule.get('reason', 'The profile passes over it.')}")
        unstated = self.unstated(row, rule, guessed)
        for record in [_checked(row, record) for record in self.records(row, rule, order, own)]:
            if conflict := add_once(self.reading, self.seen, Entry(record["id"], record, row.place, unstated)):
                raise refusal(row.place, conflict)
        return None

    def bad_row(self, row: SystemRow, problems: Sequence[InputProblem]) -> None:
        if not self.lenient:
            self.problems += problems
            return
        own = id_by_content(self.profile["system"], [found.cell for name in self.names for found in row.find(name)])
        with suppress(InvalidInput):
            own = self.stated_id(row) if row.find(self.fields["id"][-1]) else own
        self.withdraw(own)
        list_as_unclear(self.reading, own, *self.tag_and_start(row), problems)

    def tag_and_start(self, row: SystemRow) -> tuple[str | None, str | None]:
        """As far as they can be read."""
        tag = start = None
        with suppress(InvalidInput):
            tag = self.values.tag(row)
        with suppress(InvalidInput):
            start = self.values.instant(row, self.fields["at"])
        return tag, start

    def order(self, row: SystemRow) -> str:
        return f"{self.profile['system']}:{'/'.join(self.values.id_parts(row, 'id'))}"

    def stated_id(self, row: SystemRow) -> str:
        return _record_id(self.order(row), next(iter(self.values.id_parts(row, "item")), "1"))

    def withdraw(self, own: str) -> None:
        """Mark for deletion the records that this row may have given before, unless the file gives them again."""
        self.reading.withdrawn.extend((own, f"{own}#failure"))

    def pass_over(self, row: SystemRow, reason: str) -> None:
        self.reading.passed_over.append(PassedOver(row.place, reason))

    def rule_for(self, row: SystemRow) -> tuple[Rule | None, bool]:
        """The first rule that fits, and whether an earlier one with an end might have, but for an absent field."""
        values: dict[str, list[str]] = {}

        def fits(name: str, pattern: re.Pattern[str]) -> bool:
            if name not in values:
                values[name] = [_plain(text) for text in texts(row, name)] or [""]
            return any(map(pattern.match, values[name]))

        guessed = False
        for rule, patterns in self.rules:
            if all(fits(*condition) for condition in patterns.items()):
                return rule, guessed
            if not guessed and rule["then"] not in ("deleted", "pass_over"):
                guessed = all(not row.has(name) or fits(name, pattern) for name, pattern in patterns.items())
        return None, guessed

    def item(self, row: SystemRow, order: str) -> str | None:
        """The item's number: as stated, or else its place among the rows of its order. None for a repeated row."""
        if stated := self.values.id_parts(row, "item"):
            return stated[0]
        content = hash(repr([order, *(cell for name in self.names for cell, _ in row.find(name))]))
        if content in self.contents:
            return None
        self.contents.add(content)
        self.rows_of[hash(order)] += 1
        if self.rows_of[hash(order)] > 1 and "item" not in self.fields and "items" not in self.profile:
            raise refusal(row.place, f"{order} stands twice, with other values. Keep one.")
        return str(self.rows_of[hash(order)])

    def unstated(self, row: SystemRow, rule: Rule, guessed: bool) -> tuple[str, ...]:
        """The keys of the row's records for which it lacks a field. `reconciled` says what follows from each."""
        names = {key: rule.get(key, self.fields.get(key, ())) for key in ("tag", "at", "until", "failure_mode")}
        names |= {key: self.fields.get(key, ()) for key in ("detection", "item")}
        names["at"] = [*names["at"], *self.fields["at"]]  # which date the failure of a test that has no date
        absent = {key for key, its_names in names.items() if self.values.unstated(row, its_names)}
        for key in ("at", "until"):
            clocks = (name.partition(" + ")[2] for name in names[key])
            if any(clock and not row.has(clock) for clock in clocks):
                absent.add(f"{key}_time")
        if guessed and not names["until"]:
            absent.add("until")
        return _shared(*sorted({*absent, "classification"}))

    def records(self, row: SystemRow, rule: Rule, order: str, own: str) -> Iterator[Record]:
        kind, values = rule["then"], self.values
        if kind == "deleted":
            yield {"id": own, "deleted": True}
            return
        if not (tag := values.tag(row)):
            self.pass_over(row, f"{order}: It names no equipment in {_either(self.fields['tag'])}.")
            return
        dates, description = rule.get("at", self.fields["at"]), values.description(row)
        start, mode = values.instant(row, dates), values.failure_mode(row)
        if undone := kind in GOOD_NEWS and self.why_not_done(row, rule, description, start):
            self.pass_over(row, f"{order}: {undone}")
            if not mode:
                return
            start = start or values.instant(row, self.fields["at"])
        if not start:
            raise refusal(row.place, f"Required: the date of {order}, in {_either(dates)}.")
        end = _end(kind, start, values.instant(row, rule.get("until", self.fields.get("until", ()))))
        record = {"id": own, "type": kind, "tag": tag, "at": start, "until": end}
        record["description"] = description[:_LONGEST_DESCRIPTION]
        failure = {"failure_mode": mode, "detection": values.detection(row)}
        if kind == "failure":
            yield record | failure
            return
        if not undone and (own == order or order not in self.seen):  # one test, however many items it has
            yield record | {"id": order}
        if mode:
            if kind in _FINDS_FAILURES and not undone and failure["detection"] in ("", "unknown"):
                failure["detection"] = kind
            yield record | failure | {"id": f"{own}#failure", "type": "failure", "until": None}
        elif kind in _FINDS_FAILURES and tells_of_failure(description):
            reason = "It is described as failed, and has no failure mode."
            self.pass_over(row, f"{order}: {reason}")
            note_unclear(self.reading, f"{own}#failure", tag, start, reason)

    def why_not_done(self, row: SystemRow, rule: Rule, description: str, start: str | None) -> str | None:
        if not start:
            return f"It has no date in {_either(rule.get('at', self.fields['at']))}, so it does not count as done."
        remarks = (text for name in self.fields.get("remarks", ()) for text in texts(row, name))
        return why_not_done(". ".join([description, *remarks]))


def _plain(text: str) -> str:
    """The text without the case, blanks, wide letters and final stop in which typings of one value differ."""
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return plain.removesuffix(".") or plain


def _any_of(patterns: list[str]) -> re.Pattern[str]:
    return re.compile("|".join(translate(_plain(pattern)) for pattern in patterns))


@cache
def _shared(*keys: str) -> tuple[str, ...]:
    """One copy of each of the few combinations, for all the records that have it."""
    return keys


def _either(names: Iterable[str]) -> str:
    return " or ".join(map(quoted, names))


def _end(kind: str, start: str, end: str | None) -> str | None:
    """An end without a time of day must not come before the start, shorten a bypass, or lengthen a shutdown."""
    if not end or "T" in end:
        return end
    same_day = "T" in start and end == start[: len(end)]
    if kind == "out_of_service":
        return start if same_day else end
    return (date.fromisoformat(end) + timedelta(days=1)).isoformat() if kind == "bypass" or same_day else end


def _checked(row: SystemRow, stated: Record) -> Record:
    record = {key: value for key, value in stated.items() if value}
    try:
        load_record(record)
    except InvalidInput as error:
        raise InvalidInput(
            InputProblem(row.place, f"`{problem.pointer[1:]}`: {problem.detail}") for problem in error.problems
        ) from None
    return record


def _record_id(order: str, item: str) -> str:
    """The id of an item's record. The first has its order's id, so that it replaces the record without items."""
    return order if item == "1" else f"{order}#{item}"
