"""The columns of a table of SIFs. A row is an element, with the channel, subsystem and SIF that it belongs to."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from sifproof.document.fields import PLACES, Place
from sifproof_service.imports.register import certificates
from sifproof_service.imports.values.columns import Column, Vocabulary, columns_of

SIF, SUBSYSTEM, CHANNEL, ELEMENT = "sif", "subsystem", "channel", "element"
# Tells a subsystem or channel from the others without giving it a name.
UNNAMED = re.compile("#[0-9]+")
OF_SUBSYSTEMS = ("role", *(key for key, places in PLACES.items() if Place.SUBSYSTEM in places))

_OF_ANY_NODE = [key for key, places in PLACES.items() if Place.GROUP | Place.ELEMENT in places]
_OF_GROUPS = ("identical", *(key for key, at in PLACES.items() if at in Place.GROUP | Place.VOTE or Place.VOTE in at))
_ALIASES = {
    **certificates.ALIASES,
    "sif_tag": "sif",
    "sif_id": "sif",
    "sil_target": "target_sil",
    "architecture": "voting",
    "device_id": "device",
    "element": "name",
    "test_interval": "proof_test_interval",
    "ti": "proof_test_interval",
    "ptc": "proof_test_coverage",
    "sif_no": "sif",
    "sif_number": "sif",
    "required_sil": "target_sil",
    "moon": "voting",
}
HINTS = {
    "sil$": "may be the target or a result. Is it the target? Then name the column `Target SIL`.",
    "pfd|pfh|rrf|(?:achieved|calculated)|sil(?:achieved|calculated)|mttfs|str$|result|verdict": (
        "seems to be a result, and sifproof computes those itself."
    ),
} | certificates.HINTS


def likeness(key: str) -> str:
    """The key without differences of case, blanks and punctuation, by which mistyped keys are found."""
    return re.sub(r"[\s_.:‐-―-]+", " ", unicodedata.normalize("NFKC", key).casefold()).strip()


@cache
def vocabulary() -> Vocabulary:
    columns = list(_columns())
    prefixed = {f"{column.level}_{column.name}": column.name for column in columns if column.level not in column.name}
    known = Vocabulary(columns, _ALIASES, HINTS)
    known.known = {name.replace("_", ""): known.columns[plain] for name, plain in prefixed.items()} | known.known
    return known


@cache
def columns_at(level: str) -> dict[tuple[str, ...], Column]:
    """The columns of one level, by their path in its node. The column that names the node has the path (level,)."""
    return {column.path: column for column in vocabulary().columns.values() if column.level == level}


def _columns() -> Iterator[Column]:
    """Every column of a table of SIFs. A header has its level as a prefix, except at the level that people expect."""
    of_nodes = [*columns_of("Node", leaving_out=("members", "each")), Column("identical", ("identical",), "boolean")]
    node_keys = {column.path[0] for column in of_nodes}

    def at(level: str, column: Column, plain: bool) -> Column:
        return replace(column, level=level, name=column.name if plain else f"{level}_{column.name}")

    yield Column(SIF, (SIF,), "string", level=SIF)
    for column in columns_of("SifDocument", leaving_out=("tag", "subsystems")):
        yield at(SIF, column, column.path[0] not in node_keys)
    yield Column(SUBSYSTEM, (SUBSYSTEM,), "string", level=SUBSYSTEM)
    for column in of_nodes:
        if (key := column.path[0]) in (*_OF_GROUPS, *OF_SUBSYSTEMS, *_OF_ANY_NODE):
            yield at(SUBSYSTEM, column, key in (*_OF_GROUPS, *OF_SUBSYSTEMS))
    yield Column(CHANNEL, (CHANNEL,), "string", level=CHANNEL)
    yield from (at(CHANNEL, column, False) for column in of_nodes if column.path[0] in (*_OF_GROUPS, *_OF_ANY_NODE))
    for column in sorted(of_nodes, key=lambda column: column.name not in ("tag", "name")):
        if (key := column.path[0]) not in (*_OF_GROUPS, *OF_SUBSYSTEMS):
            yield at(ELEMENT, column, True)
        elif key in PLACES and Place.ELEMENT in PLACES[key]:  # the plain header is the subsystem's
            yield at(ELEMENT, column, False)
    yield at(ELEMENT, certificates.SAFE_RATE, True)
