"""The register as spreadsheets, for the API, the pages, the command and scheduled exports alike."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

from sifproof.errors import refusal
from sifproof.plant.protection import STATES
from sifproof.wording import quoted
from sifproof_service import imports
from sifproof_store.paging import Page, Paging
from sifproof_store.plant import as_operated_verdicts, equipment, records
from sifproof_store.register import entries, verdict_queries
from sifproof_store.register.entries import Filter
from sifproof_store.register.verdict_queries import STATUSES, VerdictFilter
from sifproof_store.store import Store

T = TypeVar("T")
Table = tuple[list[str], list[list[Any]]]

KINDS = ("devices", "sifs", "verdicts", "equipment", "records", "tests-due")
# Each filter, with a value of its type.
FILTERS: dict[str, Any] = {"label": [], "q": "", "tag": "", "until": "", "status": [], "protection": []}
FILTERS |= {"as_operated": "", "device": "", "overdue": False}
_FILTERS_OF = {"verdicts": FILTERS.keys() - {"until"}, "tests-due": {"label", "q", "tag", "until"}, "records": {"tag"}}
_FILTERS_OF |= {"devices": {"label", "q"}, "sifs": {"label", "q", "tag"}, "equipment": {"label"}}
_RECORD_COLUMNS = ("id", "type", "tag", "at", "until", "failure_mode", "detection", "classification", "description")
_TEST_COLUMNS = ("due_on", "overdue", "sif", "tag", "name", "type", "interval", "last_done")


@dataclass(frozen=True)
class Selection:
    sifs: VerdictFilter = field(default_factory=VerdictFilter)
    tag: str | None = None
    until: str | None = None


def selection(kind: str, filters: Mapping[str, Any]) -> Selection:
    """A filter that does not apply is refused, since ignoring it would give a file that looks right."""
    given = {name: filters[name] for name in FILTERS if filters.get(name) not in (None, "", [], ())}
    for name in given.keys() - _FILTERS_OF[kind]:
        raise refusal(name, f"An export of {kind} cannot be filtered by `{name}`.")
    for name, words in (("status", STATUSES), ("as_operated", STATUSES), ("protection", STATES)):
        for word in [given[name]] if isinstance(given.get(name), str) else given.get(name, ()):
            if word not in words:
                raise refusal(name, f"`{name}` must be one of {', '.join(words)}, not {quoted(word)}.")
    try:
        until = date.fromisoformat(given["until"]).isoformat() if "until" in given else None
    except ValueError:
        raise refusal("until", "`until` must be a date such as 2027-03-31.") from None
    labels = [(name, value) for name, _, value in (str(label).partition("=") for label in given.get("label", ()))]
    sifs = VerdictFilter(
        Filter(labels, None, given.get("q"), given.get("tag")),
        given.get("status", ()),
        device=given.get("device"),
        as_operated_status=given.get("as_operated"),
        overdue=given.get("overdue"),
        protection=given.get("protection", ()),
    )
    return Selection(sifs, given.get("tag"), until)


def export_file(store: Store, kind: str, file_format: str, chosen: Selection) -> tuple[bytes, list[tuple[str, str]]]:
    """The file, and the tag and cause of each SIF that rows cannot express."""
    if table := {"verdicts": _verdicts, "records": _records, "tests-due": _tests_due}.get(kind):
        return imports.write_table(*table(store, chosen), file_format), []
    if kind == "equipment":
        return imports.write_equipment(store.query(equipment.documents, chosen.sifs.entry), file_format), []
    documents = list(store.query(entries.every, "device" if kind == "devices" else "sif", chosen.sifs.entry))
    if kind == "devices":
        return imports.write_devices(documents, file_format), []
    return imports.write_sifs((document for _, document in documents), file_format)


def _verdicts(store: Store, chosen: Selection) -> Table:
    header, rows = list(verdict_queries.TABLE_HEADER), list(verdict_queries.as_table(store, chosen.sifs))
    documents = store.query(entries.documents, "sif", [str(row[0]) for row in rows])
    names = sorted({name for document in documents.values() for name in document.get("labels", ())})
    for row in rows:
        document, pfd = documents.get(str(row[0]), {}), row[header.index("pfd_avg")]
        row += [1 / pfd if isinstance(pfd, float) and pfd else None, document.get("description")]
        row += [document.get("labels", {}).get(name) for name in names]
    return [*header, "rrf", "description", *(f"labels.{name}" for name in names)], rows


def _records(store: Store, chosen: Selection) -> Table:
    """In the shape that is imported."""
    with store.read() as connection:
        found = records.every(connection, records.RecordFilter(chosen.tag))
        return list(_RECORD_COLUMNS), [[record.get(name) for name in _RECORD_COLUMNS] for record in found]


def _tests_due(store: Store, chosen: Selection) -> Table:
    tests = _every(lambda paging: store.query(as_operated_verdicts.due, chosen.sifs.entry, chosen.until, paging))
    header = [f"{name} [h]" if name == "interval" else name for name in _TEST_COLUMNS]
    return header, [[test.get(name) for name in _TEST_COLUMNS] for test in tests]


def _every(page_at: Callable[[Paging], Page[T]]) -> Iterator[T]:
    page = page_at(Paging(None, 1000))
    yield from page.items
    while page.next:
        page = page_at(Paging(page.next, 1000))
        yield from page.items
