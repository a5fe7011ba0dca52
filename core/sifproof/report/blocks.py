"""What a report is made of. Every string is plain text, except a picture's SVG."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Row = Sequence[str]

_KEY = re.compile(r"`([a-z][a-z0-9_./]{1,40})`")


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Sentences:
    """A list of a result's sentences. Each is in pieces: text, a key to be set as code, text, and so on."""

    items: Sequence[Sequence[str]]
    lead: str

    @classmethod
    def of(cls, sentences: Iterable[str], lead: str = "") -> "Sentences":
        return cls([_KEY.split(sentence) for sentence in sentences], lead)


@dataclass(frozen=True)
class Facts:
    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class RowGroup:
    rows: Sequence[Row]
    title: str = ""


@dataclass(frozen=True)
class Table:
    """The first cell of a row names it, and the last takes any columns left. Only `text_columns` hold no figures."""

    caption: str
    columns: Row
    groups: Sequence[RowGroup]
    text_columns: Sequence[int] = (0,)


@dataclass(frozen=True)
class Picture:
    svg: str
    description: str
    width: float
    height: float


@dataclass(frozen=True)
class Banner:
    status: str
    word: str
    text: str


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str
    marked: bool = False


@dataclass(frozen=True)
class Tiles:
    items: Sequence[Tile]


@dataclass(frozen=True)
class Signatures:
    signers: Row
    blanks: Row


Block = Paragraph | Sentences | Facts | Table | Picture | Banner | Tiles | Signatures


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Content:
    tag: str
    description: str
    footer: str
    first_page: Sequence[Section]
    sections: Sequence[Section]
