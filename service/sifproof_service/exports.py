"""The register as spreadsheets, for the API, the pages, the command and scheduled exports alike."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from sifproof_service import imports
from sifproof_service.selections import Selection
from sifproof_store.paging import Page, Paging
from sifproof_store.plant import as_operated_verdicts, equipment, records
from sifproof_store.register import entries, verdict_queries
from sifproof_store.store import Store

T = TypeVar("T")
Table = tuple[list[str], list[list[Any]]]

_RECORD_COLUMNS = ("id", "type", "tag", "at", "until", "failure_mode", "detection", "classification", "description")
_TEST_COLUMNS = ("due_on", "overdue", "sif", "tag", "name", "type", "interval", "last_done")


def export_file(store: Store, kind: str, file_format: str, chosen: Selection) -> tuple[bytes, list[tuple[str, str]]]:
    """The file, and the tag and cause of each SIF that rows cannot express."""
    if table := {"verdicts": _verdicts, "records": _records, "tests-due": _tests_due}.get(kind):
        return imports.write_table(*table(store, chosen), file_format), []
    if kind == "equipment":
        return imports.write_equipment(store.query(equipment.documents, chosen.equipment), file_format), []
    if kind == "devices":
        return imports.write_devices(list(store.query(entries.every, "device", chosen.devices)), file_format), []
    documents, tags = list(store.query(entries.every, "sif", chosen.sifs.entry)), _tags(store, chosen)
    return imports.write_sifs((document for tag, document in documents if tag in tags), file_format)


def _tags(store: Store, chosen: Selection) -> set[str]:
    with store.read() as connection:
        return set(verdict_queries.tags(connection, verdict_queries.with_protection(connection, chosen.sifs)))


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
        found = records.every(connection, chosen.records)
        return list(_RECORD_COLUMNS), [[record.get(name) for name in _RECORD_COLUMNS] for record in found]


def _tests_due(store: Store, chosen: Selection) -> Table:
    tests = _every(lambda paging: store.query(as_operated_verdicts.due, chosen.sifs.entry, chosen.until, paging))
    header = [f"{name} [h]" if name == "interval" else name for name in _TEST_COLUMNS]
    tags = _tags(store, chosen)
    return header, [[test.get(name) for name in _TEST_COLUMNS] for test in tests if test["sif"] in tags]


def _every(page_at: Callable[[Paging], Page[T]]) -> Iterator[T]:
    page = page_at(Paging(None, 1000))
    yield from page.items
    while page.next:
        page = page_at(Paging(page.next, 1000))
        yield from page.items
