"""Equipment: each tag's state, SIFs, aliases, installations and records."""

from flask import render_template

from sifproof.plant.tags import tag_key
from sifproof_service.pages import forms, list_filters
from sifproof_service.pages.plant import sif_list
from sifproof_service.pages.routing import page
from sifproof_service.selections import record_types
from sifproof_service.web.context import store
from sifproof_store.paging import Paging
from sifproof_store.plant import equipment as stored
from sifproof_store.plant import records
from sifproof_store.register import entries
from sifproof_store.register.verdict_queries import VerdictFilter

_REVISIONS_SHOWN = 10


@page("/equipment", "read")
def equipment() -> str:
    asked = list_filters.asked("equipment")
    found = store().query(stored.listed, list_filters.selected("equipment", asked).equipment, forms.paging())
    return render_template("equipment.html", found=found, asked=asked)


@page("/equipment/<tag>", "read")
def piece_of_equipment(tag: str) -> str:
    with store().read() as connection:
        piece = stored.get(connection, tag)
        own = records.RecordFilter(piece.tag, record_types())
        found = records.listed(connection, own, forms.paging())
        past = (
            piece.revision
            and entries.history(connection, "equipment", tag_key(piece.tag), Paging(limit=_REVISIONS_SHOWN)).items
        )
    listed = sif_list(VerdictFilter(entries.Filter(tag=piece.tag)))
    return render_template("piece_of_equipment.html", piece=piece, found=found, revisions=past or [], listed=listed)
