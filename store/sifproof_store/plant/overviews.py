"""What is down in the plant now, and its monthly indicators."""

import json
import time
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from sqlalchemy import Connection, or_, select

from sifproof.json_types import Indicators
from sifproof.plant.indicators import Fact, monthly
from sifproof_store.infrastructure.database import rows_in
from sifproof_store.paging import Page, Paging, page_of
from sifproof_store.plant import protection, tag_matches
from sifproof_store.register.entries import Filter
from sifproof_store.tables import entries, equipment, records, sif_facts
from sifproof_store.tables import tag_matches as match_table


@dataclass
class OpenRecord:
    record: dict[str, object]
    sifs: dict[str, str] = field(default_factory=dict)  # the protection of each SIF that it reaches
    doubt: str | None = None
    overrun: bool = False


def open_records(connection: Connection, kind: str, chosen: Filter) -> list[OpenRecord]:
    """The bypasses, or the failures, that keep an element down or may do so. The oldest come first.

    Without a filter, the bypasses include those under a tag that is retired, or neither matched nor dismissed.
    """
    protections, found = protection.not_available(connection), dict[str, OpenRecord]()
    wanted = select(entries.c.id).where(entries.c.kind == "sif", *chosen.conditions())
    for (tag,) in rows_in(connection, wanted, entries.c.id, protections):
        for down in protections[tag]["down"]:
            if down["type"] in (("failure", "unclear") if kind == "failure" else ("bypass", "out_of_service")):
                one = found.setdefault(down["record"], OpenRecord({}, doubt=down["doubt"]))
                one.sifs[tag], one.overrun = protections[tag]["state"], one.overrun or down["overrun"]
                one.doubt = one.doubt and down["doubt"]
    if kind == "bypass" and chosen.takes_all:
        now, retired = time.time(), select(equipment.c.key).where(~equipment.c.in_use)
        in_place = (records.c.at <= now) & or_(records.c.until.is_(None), records.c.until > now)
        for word, match in (("retired", match_table.c.target.in_(retired)), ("unknown", tag_matches.UNMATCHED)):
            under = records.c.key.in_(select(match_table.c.key).where(match))
            for name in connection.scalars(select(records.c.id).where(records.c.type == kind, in_place, under)):
                found.setdefault(name, OpenRecord({}, doubt=f"its tag is {word}"))
    for name, document in rows_in(connection, select(records.c.id, records.c.document), records.c.id, found):
        found[name].record = json.loads(document)
    return sorted((one for one in found.values() if one.record), key=_age)


def open_page(connection: Connection, kind: str, chosen: Filter, paging: Paging) -> Page[OpenRecord]:
    return page_of(open_records(connection, kind, chosen), _age, paging)


def first_of_twelve_months(last: date) -> date:
    return date(last.year - (last.month < 12), last.month % 12 + 1, 1)


def indicators(connection: Connection, chosen: Filter, first: date, last: date) -> list[Indicators]:
    query = select(sif_facts.c.facts).join(entries, (entries.c.kind == "sif") & (entries.c.id == sif_facts.c.tag))
    texts = connection.scalars(query.where(*chosen.conditions()))
    return monthly((Fact(*fact) for text in texts for fact in json.loads(text)), first, last, time.time())


def _age(one: OpenRecord) -> list[Any]:
    return [one.record["at"], one.record["id"]]
