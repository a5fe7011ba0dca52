"""The tags of records that name no equipment, to confirm or dismiss one by one or by a rule."""

from collections.abc import Mapping
from typing import Any

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from sifproof.document.spec import schema_problems
from sifproof.errors import refuse_any
from sifproof_service.pages import forms
from sifproof_service.pages.proposals import made_or_proposed
from sifproof_service.pages.routing import page
from sifproof_service.web.context import store
from sifproof_store.errors import StaleRevision
from sifproof_store.plant import equipment, tag_matches

_LISTS = ("prefixes", "dismissed_patterns", "dismissed_tags")


@page("/unknown-tags", "read")
def unknown_tags() -> str:
    dismissed = bool(forms.choice("dismissed", ["yes"]))
    with store().read() as connection:
        found = tag_matches.unknown(connection, dismissed, forms.paging())
        revision, rules = tag_matches.revision_of_rules(connection), tag_matches.rules(connection)
    return render_template("unknown_tags.html", found=found, dismissed=dismissed, rules=rules, revision=revision)


@page("/unknown-tags/confirm", "write", "POST")
def confirm_tag() -> ResponseReturnValue:
    change = store().query(equipment.with_alias, forms.text("equipment"), forms.text("tag"))
    title = f"{forms.text('tag')} is {change['id']}"
    return made_or_proposed(title, {"equipment": [change]}, url_for("pages.unknown_tags"))


@page("/unknown-tags/dismiss", "write", "POST")
def dismiss_tag() -> ResponseReturnValue:
    with store().read() as connection:
        revision, rules = tag_matches.revision_of_rules(connection), tag_matches.rules(connection)
    dismissed = dict.fromkeys([*rules.get("dismissed_tags", ()), forms.text("tag")])
    return _store_rules(rules | {"dismissed_tags": list(dismissed)}, revision)


@page("/unknown-tags/rules", "write", "POST")
def set_tag_rules() -> ResponseReturnValue:
    loose = bool(forms.choice("ignore_case_and_separators", ["yes"]))
    rules = {"ignore_case_and_separators": loose, **{name: forms.lines(name) for name in _LISTS}}
    return _store_rules({name: value for name, value in rules.items() if value}, forms.number("revision"))


def _store_rules(rules: Mapping[str, Any], revision: int) -> ResponseReturnValue:
    refuse_any(schema_problems("TagRules", rules))
    if revision != store().query(tag_matches.revision_of_rules):
        raise StaleRevision("The rules have changed since you opened the page. Open it again.")
    return made_or_proposed("The rules for unknown tags", {"tag_rules": rules}, url_for("pages.unknown_tags"))
