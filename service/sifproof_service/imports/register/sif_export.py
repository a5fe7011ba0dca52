"""SIFs as a table with a row for each element."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from sifproof.document.rules import voting_of
from sifproof.wording import quoted
from sifproof_service.imports.formats.cells import LONGEST_CELL, Row
from sifproof_service.imports.formats.writing import write_table
from sifproof_service.imports.register import sif_columns
from sifproof_service.imports.register.sif_assembly import Assembly
from sifproof_service.imports.register.sif_columns import CHANNEL, ELEMENT, SIF, SUBSYSTEM, UNNAMED, columns_at
from sifproof_service.imports.values.cell_values import exact_cell
from sifproof_service.imports.values.columns import Column, stated_values
from sifproof_service.imports.values.rows import ReadRow, RowWriter

Node = Mapping[str, Any]
Values = dict[Column, Any]


class _Inexpressible(Exception):
    pass


def write_sifs(documents: Iterable[Node], format: str) -> tuple[bytes, list[tuple[str, str]]]:
    """The SIFs as a "csv" or "xlsx" file, and the tag and cause of each that rows cannot express."""
    writer = RowWriter()
    rows, left_out, tags = [], [], set()
    for document in documents:
        try:
            spelled = [writer.spell(values) for values in _checked_rows(document)]
            if format == "xlsx" and any(len(str(cell)) > LONGEST_CELL for row in spelled for cell in row.values()):
                raise _Inexpressible("One of its values is too long for a cell.")
            if sif_columns.likeness(document["tag"]) in tags:
                spelled[0][columns_at(SIF)[SIF,]] = exact_cell(document["tag"])
            tags.add(sif_columns.likeness(document["tag"]))
            rows += spelled
        except _Inexpressible as cause:
            left_out.append((document["tag"], f"{cause} Keep it as JSON."))
    header, cells = writer.table(sif_columns.vocabulary(), [SIF, SUBSYSTEM], rows)
    remarks = ([f"# Not exported: {_on_one_line(tag)}. {cause}"] for tag, cause in left_out)
    return write_table(header, chain(cells, remarks), format), left_out


def _on_one_line(tag: str) -> str:
    return tag if tag.isprintable() else quoted(tag)


def _checked_rows(document: Node) -> list[Values]:
    def refuse(row: Row, column: Column | None, detail: str) -> None:
        raise _Inexpressible(f"Its rows would be refused: {detail}")

    own = {SIF if key == "tag" else key: value for key, value in document.items() if key != "subsystems"}
    try:
        rows = list(_under(stated_values(own, columns_at(SIF)), SIF, _rows(SUBSYSTEM, document["subsystems"])))
    except KeyError as error:
        raise _Inexpressible(f"No column holds its `{error.args[0][-1]}`.") from None
    if Assembly(document["tag"], [ReadRow(Row(0, {}), values) for values in rows], refuse).document != document:
        raise _Inexpressible("Its rows would read back as another document.")
    return rows


def _under(values: Values, level: str, rows: Iterable[Values]) -> Iterator[Values]:
    """The rows, with a node's key on each and its other values on the first, so that there is one cell to edit."""
    key = columns_at(level)[level,]
    for row in rows:
        yield values | row
        values = {key: values[key]}


def _rows(level: str, nodes: Sequence[Node]) -> Iterator[Values]:
    names = Counter(sif_columns.likeness(node["name"]) for node in nodes if "name" in node)
    for number, node in enumerate(nodes, 1):
        own = dict(node)
        name = node.get("name")
        own[level] = (
            own.pop("name")
            if name and names[sif_columns.likeness(name)] == 1 and not UNNAMED.fullmatch(name)
            else f"#{number}"
        )
        if "voting" in node:
            inner = _members(level, own)
        else:
            kept = (level, *sif_columns.OF_SUBSYSTEMS) if level == SUBSYSTEM else (level,)
            inner = [stated_values({key: own.pop(key) for key in list(own) if key not in kept}, columns_at(ELEMENT))]
        yield from _under(stated_values(own, columns_at(level)), level, inner)


def _members(level: str, group: dict[str, Any]) -> list[Values]:
    """Takes the members out of the group, and gives their rows."""
    voting = voting_of(group)
    if "each" in group and "tags" not in group and voting and voting.n == 1:
        group["identical"] = True
    members = [group.pop("each")] if "each" in group else group.pop("members")
    if not any("voting" in member for member in members):
        return [stated_values(member, columns_at(ELEMENT)) for member in members]
    if level == CHANNEL:
        raise _Inexpressible("It has a group inside a channel, and rows hold only subsystems, channels and elements.")
    return list(_rows(CHANNEL, members))
