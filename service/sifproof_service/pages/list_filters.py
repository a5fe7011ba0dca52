"""The filters in a list's address. The list, its exports and its dossier all read them here, so they cannot differ."""

from collections.abc import Mapping
from typing import Any

from sifproof.plant.protection import STATES
from sifproof_service import selections
from sifproof_service.pages import forms
from sifproof_service.pages.notation import RECORD_PROBLEMS
from sifproof_service.selections import Selection
from sifproof_store.register.verdict_queries import STATUSES

OPERATED_STATUSES = ("fail", "error", "incomplete", "no_target", "pass")
_UNDECIDED = ("invalid", "error", "incomplete", "pending")

# For each parameter that is a choice: what each of its values means, in the filters of `selections`.
_CHOICES: dict[str, dict[str, dict[str, Any]]] = {
    "status": {**{status: {"status": [status]} for status in STATUSES}, "undecided": {"status": _UNDECIDED}},
    "as_operated": {status: {"as_operated": status} for status in OPERATED_STATUSES},
    "protection": {state: {"protection": [state]} for state in STATES},
    "overdue": {"yes": {"overdue": True}},
    "current": {"no": {"current": False}},
    "show": {"conflicts": {"conflicts": True}, "retired": {"retired": True}},
    "type": {name: {"record_type": [name]} for name in selections.record_types()},
    "problem": {**{name: {"problem": name} for name in RECORD_PROBLEMS}, "doubtful": {"doubtful": True}},
}
_OF_SIFS = ("q", "label", "status", "as_operated", "protection", "overdue", "current")
_PARAMETERS = dict.fromkeys(("verdicts", "sifs", "tests-due"), _OF_SIFS) | {
    "devices": ("q",),
    "equipment": ("q", "show"),
    "records": ("tag", "type", "problem"),
}


def asked(kind: str) -> dict[str, str]:
    """The request's value of each parameter of this kind of list, or "" where it has none."""
    return {name: _read(name) for name in _PARAMETERS[kind]}


def selected(kind: str, parameters: Mapping[str, str]) -> Selection:
    filters: dict[str, Any] = {}
    for name, value in parameters.items():
        if value:
            filters |= _CHOICES[name][value] if name in _CHOICES else {name: [value] if name == "label" else value}
    return selections.selection(kind, filters)


def _read(name: str) -> str:
    if name in _CHOICES:
        return forms.choice(name, _CHOICES[name])
    if name == "label":
        return forms.label()
    return forms.text(name, 200) if name == "q" else forms.text(name)
