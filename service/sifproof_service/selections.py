"""Which part of the register a set of named filters selects, for lists, exports and dossiers alike."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from sifproof.document.spec import at
from sifproof.errors import refusal
from sifproof.plant.protection import STATES
from sifproof.wording import quoted
from sifproof_store.plant.equipment import EquipmentFilter
from sifproof_store.plant.records import RecordFilter
from sifproof_store.register.entries import Filter
from sifproof_store.register.verdict_queries import STATUSES, VerdictFilter

# Each filter, with a value of its type.
_OF_SIFS: dict[str, Any] = {"label": [], "q": "", "tag": "", "status": [], "as_operated": "", "protection": []}
_OF_SIFS |= {"device": "", "overdue": False, "current": False}
_OF_EQUIPMENT: dict[str, Any] = {"label": [], "q": "", "conflicts": False, "retired": False}
# Not `type`, which in the file of sources is the source's own.
_OF_RECORDS: dict[str, Any] = {"tag": "", "record_type": [], "problem": "", "doubtful": False}
FILTERS = _OF_SIFS | _OF_EQUIPMENT | _OF_RECORDS | {"until": ""}

_FILTERS_OF: dict[str, Collection[str]] = {
    "devices": ("label", "q"),
    "sifs": _OF_SIFS,
    "verdicts": _OF_SIFS,
    "equipment": _OF_EQUIPMENT,
    "records": _OF_RECORDS,
    "tests-due": (*_OF_SIFS, "until"),
}
KINDS = tuple(_FILTERS_OF)


@dataclass(frozen=True)
class Selection:
    """The filters as the store takes them. Each kind of list reads its own."""

    devices: Filter
    sifs: VerdictFilter
    equipment: EquipmentFilter
    records: RecordFilter
    until: str | None  # the last day on which a test is due


def selection(kind: str, filters: Mapping[str, Any]) -> Selection:
    """A filter that does not apply to the kind is refused, since ignoring it would give a file that looks right."""
    given = {name: filters[name] for name in FILTERS if filters.get(name) not in (None, "", [], ())}
    for name in given:
        if name not in _FILTERS_OF[kind]:
            raise refusal(name, f"An export of {kind} cannot be filtered by `{name}`.")
    _check_words(given)
    labels = [(name, value) for name, _, value in (str(label).partition("=") for label in given.get("label", ()))]
    search, tag = given.get("q"), given.get("tag")
    return Selection(
        Filter(labels, search=search),
        VerdictFilter(
            Filter(labels, search=search, tag=tag),
            given.get("status", ()),
            current=given.get("current"),
            device=given.get("device"),
            as_operated_status=given.get("as_operated"),
            overdue=given.get("overdue"),
            protection=given.get("protection", ()),
        ),
        EquipmentFilter(search, Filter(labels), given.get("conflicts"), given.get("retired", False)),
        RecordFilter(tag, given.get("record_type", ()), given.get("problem"), given.get("doubtful", False)),
        _day(given["until"]) if "until" in given else None,
    )


def in_words(chosen: VerdictFilter) -> dict[str, Any]:
    """For a dossier's title. Each key with its value continues "SIFs with …", and an empty value is left out."""
    entry = chosen.entry
    return {
        "label": [f"{name}={value}" for name, value in entry.labels],
        "the words": entry.search and f"“{entry.search}”",
        "the tag": entry.tag,
        "the device": chosen.device,
        "the design verdict": " or ".join(chosen.statuses).replace("_", " "),
        "the as-operated verdict": (chosen.as_operated_status or "").replace("_", " "),
        "the protection": " or ".join(chosen.protection).replace("_", " "),
        "an overdue" if chosen.overdue else "no overdue": None if chosen.overdue is None else "test",
        "a current" if chosen.current else "no current": None if chosen.current is None else "verdict",
    }


def record_types() -> list[str]:
    return list(at("/components/schemas/RecordType")["enum"])


def _check_words(given: Mapping[str, Any]) -> None:
    allowed: dict[str, Collection[str]] = {
        "status": STATUSES,
        "as_operated": STATUSES,
        "protection": STATES,
        "record_type": record_types(),
        "problem": at("/components/schemas/RecordProblem")["enum"],
    }
    for name, words in allowed.items():
        for word in [given[name]] if isinstance(given.get(name), str) else given.get(name, ()):
            if word not in words:
                raise refusal(name, f"`{name}` must be one of {', '.join(words)}, not {quoted(word)}.")


def _day(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise refusal("until", "`until` must be a date such as 2027-03-31.") from None
