"""Keeps what each tag of the records names or resembles, as equipment, aliases and rules change."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, exists, func, select

from sifproof.plant.records import UNCLEAR
from sifproof.plant.tags import TagMatch, TagRules, match_tag, whole_forms
from sifproof.plant.tags import likenesses as likenesses_of
from sifproof_store import events
from sifproof_store.infrastructure.database import delete_in, insert_all, rows_in, upsert_all
from sifproof_store.paging import Page, Paging, page
from sifproof_store.plant import retired_tags
from sifproof_store.register import authority, entries
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import aliases, equipment, field_states, likenesses, records, sif_tags, tag_matches

RULES_ID = "plant"
UNMATCHED = tag_matches.c.relation.in_(("unknown", "resembles"))


@dataclass(frozen=True)
class UnknownTag:
    tag: str
    records: int
    failures: int
    resembles: list[str]
    dismissed: bool


def rules(connection: Connection) -> dict[str, Any]:
    return dict(entries.documents(connection, "tag_rules", [RULES_ID]).get(RULES_ID, {}))


def revision_of_rules(connection: Connection) -> int:
    """0 until they are first set."""
    return max((one.revision for one in entries.latest_of(connection, "tag_rules", [RULES_ID]).values()), default=0)


def change_rules(transaction: RegisterTransaction, change: Change, attribution: Attribution) -> AppliedChange:
    (applied,) = entries.apply(transaction, "tag_rules", [change], attribution)
    if applied.changed:
        authority.require(transaction, "tag_rules", ["the tag rules"])
        transaction.tags_to_match.update(transaction.connection.scalars(select(tag_matches.c.key)))
    events.emit(transaction, entries.change_events("tag_rules", [applied], attribution, None))
    return applied


def stored(connection: Connection, keys: Iterable[str]) -> dict[str, TagMatch]:
    return gathered(rows_in(connection, select(tag_matches).order_by(tag_matches.c.target), tag_matches.c.key, keys))


def gathered(rows: Iterable[tuple[str, str, str]]) -> dict[str, TagMatch]:
    """From rows of the table."""
    found: dict[str, TagMatch] = {}
    for key, target, relation in rows:
        match = found.get(key, TagMatch(dismissed=relation == "dismissed"))
        if relation == "is":
            match = match._replace(names=target)
        found[key] = match._replace(resembles=(*match.resembles, target)) if relation == "resembles" else match
    return found


def matches_of(connection: Connection, keys: Iterable[str]) -> dict[str, TagMatch]:
    """What these tags would name now."""
    similar = _similar(connection, set(keys))
    known, confirmed = _known(connection, set(similar).union(*similar.values())), TagRules(**rules(connection))
    retired = retired_tags.successors(connection, set(similar).union(*known.values()))
    return {
        key: match_tag(key, {name: known[name] for name in (key, *names) if name in known}, confirmed, retired)
        for key, names in similar.items()
    }


def rematch(transaction: RegisterTransaction) -> None:
    """The `tags_to_match`, and the tags of records that resemble one of the `names_changed`."""
    connection, names = transaction.connection, transaction.names_changed
    fresh = transaction.tags_to_match
    upsert_all(
        connection, likenesses, ({"likeness": one, "key": key} for key in names | fresh for one in likenesses_of(key))
    )
    names = names | retired_tags.named_through(connection, names)
    before = stored(connection, fresh.union(names, *_similar(connection, names).values()))
    after = {
        key: match for key, match in matches_of(connection, fresh | before.keys()).items() if match != before.get(key)
    }
    delete_in(connection, tag_matches.c.key, after)
    insert_all(connection, tag_matches, (row for key, match in after.items() for row in _rows(key, match)))
    for match in (*after.values(), *(before[key] for key in after.keys() & before.keys())):
        transaction.tags_with_news.update(filter(None, (match.names, *match.resembles)))
        transaction.tags_to_tally.update(filter(None, [match.names]))
    if after.keys() & before.keys():  # a failure under an unknown tag stands in the way of every better rate
        transaction.devices_to_review.update(connection.scalars(select(field_states.c.device_id)))
    transaction.names_changed, transaction.tags_to_match = set(), set()


def unknown_with_failures(connection: Connection) -> list[str]:
    """A few of the tags that have failures, and are neither matched nor dismissed."""
    failed = exists().where(records.c.key == tag_matches.c.key, records.c.type.in_(("failure", UNCLEAR)))
    return list(connection.scalars(select(tag_matches.c.key).where(UNMATCHED, failed).limit(3)))


def unknown(connection: Connection, dismissed: bool, paging: Paging) -> Page[UnknownTag]:
    """The tags of records that name no equipment, with what each resembles."""
    unmatched = select(tag_matches.c.key).where(tag_matches.c.relation == "dismissed" if dismissed else UNMATCHED)
    counts = select(records.c.key, func.count(), func.count().filter(records.c.type == "failure"))
    rows = page(connection, counts.where(records.c.key.in_(unmatched)).group_by(records.c.key), [records.c.key], paging)
    matches = stored(connection, [row.key for row in rows.items])
    return rows.each(lambda row: UnknownTag(row.key, row[1], row[2], list(matches[row.key].resembles), dismissed))


def _rows(key: str, match: TagMatch) -> list[dict[str, str]]:
    relations = {**dict.fromkeys(match.resembles, "resembles"), **({match.names: "is"} if match.names else {})}
    relations = relations or {"": "dismissed" if match.dismissed else "unknown"}
    return [{"key": key, "target": target, "relation": relation} for target, relation in relations.items()]


def _similar(connection: Connection, keys: set[str]) -> dict[str, set[str]]:
    """For each tag, the tags and aliases ever seen that resemble it: one's whole form is a likeness of the other."""
    sharing: dict[str, set[str]] = defaultdict(set)
    whole: dict[str, set[str]] = defaultdict(set)
    wanted = {one for key in keys for one in likenesses_of(key)}
    for likeness, name in rows_in(connection, select(likenesses), likenesses.c.likeness, wanted):
        sharing[likeness].add(name)
        if likeness in whole_forms(name):
            whole[likeness].add(name)
    return {
        key: set[str]().union(*(sharing[one] for one in whole_forms(key)), *(whole[one] for one in likenesses_of(key)))
        for key in keys
    }


def _known(connection: Connection, names: set[str]) -> Mapping[str, list[str]]:
    """What each name stands for: first a tag in use, then an alias, and only failing both a former tag."""
    in_use = {
        key
        for (key,) in rows_in(connection, select(sif_tags.c.key).where(sif_tags.c.kind == "sif"), sif_tags.c.key, names)
    }
    pieces = dict(rows_in(connection, select(equipment.c.key, equipment.c.in_use), equipment.c.key, names))
    known = {key: [key] for key in in_use | {key for key, used in pieces.items() if used}}
    owners = dict(rows_in(connection, select(aliases), aliases.c.key, names))
    merged = retired_tags.merged(connection, owners.values())
    for key, owner in owners.items():
        known.setdefault(key, []).append(merged.get(owner, owner))
    return {key: [key] for key in pieces} | known
