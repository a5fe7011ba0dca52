"""Equipment, and the tags of records that name none."""

from flask import Response, g

from sifproof.plant.tags import tag_key
from sifproof_service.api.messages import answer, attribution, entry_filter, expected_revisions, json_body, paging
from sifproof_service.api.register import answer_change
from sifproof_service.web.context import store
from sifproof_store.paging import Page
from sifproof_store.plant import equipment, tag_matches
from sifproof_store.register import changes, entries
from sifproof_store.register.changes import ChangeSet, RequestedChange
from sifproof_store.register.entries import Change, Filter
from sifproof_store.register.transaction import changing_register


def list_equipment() -> Response:
    query = g.query
    chosen = equipment.EquipmentFilter(query["q"], Filter(entry_filter().labels), query["conflicts"], query["retired"])
    return answer(store().query(equipment.listed, chosen, paging()))


def get_equipment(tag: str) -> Response:
    piece = store().query(equipment.get, tag)
    # No 304: the state changes without a new revision.
    return answer(piece, headers={"ETag": f'"{piece.revision}"'} if piece.revision else {})


def put_equipment(tag: str) -> Response:
    change = Change(store().query(equipment.get, tag).tag, json_body(), expected_revisions())
    made = changes.make(store(), attribution(), ChangeSet(equipment=[RequestedChange(change)]))
    return answer_change(made.equipment[0], made.runs)


def list_equipment_revisions(tag: str) -> Response:
    with store().read() as connection:
        piece = equipment.get(connection, tag)
        return answer(
            entries.history(connection, "equipment", tag_key(piece.tag), paging()) if piece.revision else Page([], None)
        )


def list_unknown_tags() -> Response:
    return answer(store().query(tag_matches.unknown, g.query["dismissed"], paging()))


def get_tag_rules() -> Response:
    with store().read() as connection:
        revision = tag_matches.revision_of_rules(connection)
        return answer(tag_matches.rules(connection), etag=str(revision) if revision else None)


def put_tag_rules() -> Response:
    change = Change(tag_matches.RULES_ID, json_body("TagRules"), expected_revisions())
    with changing_register(store()) as transaction:
        applied = tag_matches.change_rules(transaction, change, attribution())
    return answer_change(applied, transaction.runs)


def list_tag_rule_revisions() -> Response:
    with store().read() as connection:
        if not tag_matches.revision_of_rules(connection):
            return answer(Page([], None))
        return answer(entries.history(connection, "tag_rules", tag_matches.RULES_ID, paging()))
