"""Equipment: one piece for each element tag and channel tag, whichever SIFs use it."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select, update

from sifproof.document.spec import schema_problems
from sifproof.errors import InputProblem, refuse_any
from sifproof.json_types import DueTest
from sifproof.plant.field_hours import installations_of, overlapping
from sifproof.plant.protection import equipment_state
from sifproof.plant.records import read_time
from sifproof.plant.tags import tag_key
from sifproof.wording import listing, quoted
from sifproof_store import events
from sifproof_store.encoding import timestamp
from sifproof_store.errors import NotFound
from sifproof_store.infrastructure.database import delete_in, insert_all, rows_in
from sifproof_store.paging import AnyRow, Page, Paging, page
from sifproof_store.plant import field_tallies, protection, tag_matches
from sifproof_store.register import authority, entries
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.register.verdict_queries import today
from sifproof_store.store import RegisterTransaction
from sifproof_store.tables import IN_A_SIF, aliases, equipment, sif_tags, tests_due


@dataclass(frozen=True)
class Equipment:
    tag: str
    revision: int  # of its aliases and installations. 0 until they are first set
    device: str | None  # None unless it has exactly one
    devices: list[str]
    sifs: list[str]
    aliases: list[str]
    installations: list[dict[str, str | None]]
    installations_stated: bool  # by a user; else they follow from the SIFs' revisions
    state: str
    records: list[str]  # those that cause the state
    tests: list[DueTest]
    conflicts: list[str]


@dataclass(frozen=True)
class EquipmentFilter:
    search: str | None = None
    sifs: entries.Filter | None = None
    conflicts: bool | None = None
    retired: bool = False  # the tags that no SIF has any more

    def conditions(self) -> Iterator[ColumnElement[bool]]:
        yield equipment.c.in_use != self.retired
        for word in tag_key(self.search or "").casefold().split():
            yield equipment.c.search_text.contains(word, autoescape=True)
        if self.conflicts is not None:
            yield equipment.c.conflicts.is_not(None) if self.conflicts else equipment.c.conflicts.is_(None)
        if self.sifs and not self.sifs.takes_all:
            users = select(sif_tags.c.key).where(
                sif_tags.c.kind == "equipment", sif_tags.c.sif_tag.in_(entries.ids("sif", self.sifs))
            )
            yield equipment.c.key.in_(users)


def get(connection: Connection, tag: str) -> Equipment:
    """By its tag or an alias."""
    (match,) = tag_matches.matches_of(connection, [tag_key(tag)]).values()
    rows = connection.execute(select(equipment).where(equipment.c.key == match.names)).all()
    if not rows:
        hint = f" It resembles {listing(match.resembles)}." if match.resembles else ""
        raise NotFound(f"No SIF has an element or a channel with the tag {quoted(tag)}.{hint}")
    return _described(connection, rows)[0]


def listed(connection: Connection, chosen: EquipmentFilter, paging: Paging) -> Page[Equipment]:
    rows = page(connection, select(equipment).where(*chosen.conditions()), [equipment.c.key], paging)
    return Page(_described(connection, rows.items), rows.next)


def documents(connection: Connection, chosen: EquipmentFilter) -> list[tuple[str, dict[str, Any]]]:
    """Each tag, with the aliases and installations that were stated for it."""
    query = select(equipment.c.key, equipment.c.tag).where(*chosen.conditions())
    tags = {row.key: row.tag for row in connection.execute(query.order_by(equipment.c.key))}
    stated = entries.documents(connection, "equipment", tags)
    return [(tag, stated.get(key, {})) for key, tag in tags.items()]


def with_alias(connection: Connection, tag: str, alias: str) -> dict[str, Any]:
    """The spec's `Change` that adds one alias, and that undoes no other change."""
    piece = get(connection, tag)
    stated = entries.documents(connection, "equipment", [tag_key(piece.tag)]).get(tag_key(piece.tag), {})
    document = {**stated, "aliases": list(dict.fromkeys([*piece.aliases, alias]))}
    return {"id": piece.tag, "document": document, "if_revision": piece.revision}


def count_conflicts(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(equipment.c.conflicts.is_not(None))) or 0


def check(document: Mapping[str, Any]) -> None:
    """What can be found wrong with aliases and installations by themselves."""
    refuse_any(schema_problems("EquipmentData", document))
    problems = []
    for index, installation in enumerate(document.get("installations", ())):
        times = {}
        for key in (key for key in ("from", "until") if installation.get(key) is not None):
            try:
                times[key] = read_time(installation[key])
            except ValueError as error:
                problems.append(InputProblem(f"/installations/{index}/{key}", str(error)))
        if len(times) == 2 and times["until"] <= times["from"]:
            problems.append(InputProblem(f"/installations/{index}/until", "Must be after `from`."))
    refuse_any(problems)


def change(
    transaction: RegisterTransaction, changes: Sequence[Change], pointers: Sequence[str], attribution: Attribution
) -> list[AppliedChange]:
    """Set aliases and installations. The documents have passed `check`, and stand at `pointers` in the request."""
    connection, keys = transaction.connection, [one.id for one in changes]
    tags = dict(rows_in(connection, select(equipment.c.key, equipment.c.tag), equipment.c.key, keys))
    refuse_any(
        InputProblem(
            pointer.strip(), f"No SIF has an element or a channel with the tag {quoted(key)}. Register it first."
        )
        for key, pointer in zip(keys, pointers, strict=True)
        if key not in tags
    )
    former = {key for key, _ in rows_in(connection, select(aliases), aliases.c.equipment, keys)}
    delete_in(connection, aliases.c.equipment, keys)
    wanted = {tag_key(alias): one.id for one in changes for alias in (one.document or {}).get("aliases", ())}
    refuse_any(_clashes(connection, changes, pointers, wanted))
    insert_all(connection, aliases, ({"key": key, "equipment": owner} for key, owner in wanted.items()))
    applied = entries.apply(transaction, "equipment", changes, attribution)
    authority.require(transaction, "equipment", [one.id for one in applied if one.changed])
    for one in (one for one in applied if one.changed):
        names = " ".join([tags[one.id], *(one.after or {}).get("aliases", ())])
        connection.execute(
            update(equipment).where(equipment.c.key == one.id).values(search_text=tag_key(names).casefold())
        )
        transaction.tags_to_tally.add(one.id)
    transaction.names_changed |= former | wanted.keys()
    transaction.tags_to_tally |= former | wanted.keys()
    events.emit(transaction, entries.change_events("equipment", applied, attribution, None))
    return applied


def _clashes(
    connection: Connection, changes: Sequence[Change], pointers: Sequence[str], wanted: Mapping[str, str]
) -> Iterator[InputProblem]:
    """An alias names one piece of equipment, and an hour of it is that of one device type."""
    taken = {key: f"an alias of {owner}" for key, owner in rows_in(connection, select(aliases), aliases.c.key, wanted)}
    in_use = select(sif_tags.c.key, func.min(sif_tags.c.sif_tag)).where(IN_A_SIF).group_by(sif_tags.c.key)
    taken |= {key: f"a tag in {sif}" for key, sif in rows_in(connection, in_use, sif_tags.c.key, wanted)}
    pieces = field_tallies.equipment_of(connection, {one.id for one in changes})
    stated = [field_tallies.stated_installations(one.document or {}) or [] for one in changes]
    devices = entries.latest_of(connection, "device", {one.device for own in stated for one in own})
    own = entries.documents(connection, "equipment", wanted) | {one.id: one.document or {} for one in changes}
    for one, pointer, installations in zip(changes, pointers, stated, strict=True):
        for index, key in enumerate(map(tag_key, (one.document or {}).get("aliases", ()))):
            if key in taken or wanted[key] != one.id:
                holder = taken.get(key, f"an alias of {wanted[key]}")
                detail = f"{quoted(key)} is {holder} already. An alias names one thing."
                yield InputProblem(f"{pointer}/aliases/{index}", detail)
            elif "installations" in own.get(key, {}) and "installations" not in own[one.id]:
                detail = f"{quoted(key)} states `installations`, which an alias loses. State them here too."
                yield InputProblem(f"{pointer}/aliases/{index}", detail)
        for index, installation in enumerate(installations):
            if installation.device not in devices:
                yield InputProblem(
                    f"{pointer}/installations/{index}/device", f"Unknown device {quoted(installation.device)}."
                )
        for index in overlapping(installations, pieces[one.id].placements):
            yield InputProblem(
                f"{pointer}/installations/{index}", "It overlaps an earlier installation. An hour counts once."
            )


def _described(connection: Connection, rows: Sequence[AnyRow]) -> list[Equipment]:
    keys = {row.key for row in rows}
    pieces, stated = field_tallies.equipment_of(connection, keys), entries.latest_of(connection, "equipment", keys)
    tests: dict[str, dict[str, DueTest]] = defaultdict(dict)
    for row in rows_in(
        connection, select(tests_due).order_by(tests_due.c.due_on, tests_due.c.sif_tag), tests_due.c.key, keys
    ):
        test = {"sif": row.sif_tag} | json.loads(row.document) | {"overdue": row.due_on < today()}
        tests[row.key].setdefault(test["type"], test)
    protections, found = protection.not_available(connection), []
    for row in rows:
        piece, revision = pieces[row.key], stated.get(row.key)
        present = [one for one in piece.placements if one.until is None]
        sifs, devices = sorted({one.sif for one in present}), sorted({name for one in present for name in one.devices})
        installed = installations_of(piece.placements) if piece.installations is None else piece.installations
        state, causes = equipment_state(row.key, [protections.get(sif) for sif in sifs])
        found.append(
            Equipment(
                tag=row.tag,
                revision=revision.revision if revision else 0,
                device=devices[0] if len(devices) == 1 else None,
                devices=devices,
                sifs=sifs,
                aliases=revision.document.get("aliases", []) if revision else [],
                installations=[
                    {"device": device, "from": timestamp(start), "until": timestamp(end if end < math.inf else None)}
                    for device, start, end in installed
                ],
                installations_stated=piece.installations is not None,
                state=state,
                records=causes,
                tests=list(tests[row.key].values()),
                conflicts=json.loads(row.conflicts or "[]"),
            )
        )
    return found
