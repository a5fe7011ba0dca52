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
    """A list of sentences under the heading `lead`. Each is split into pieces that are text and code in turn."""

    items: Sequence[Sequence[str]]
    lead: str

    @classmethod
    def of(cls, sentences: Iterable[str], lead: str = "") -> "Sentences":
        return cls([_KEY.split(sentence) for sentence in sentences], lead)


@dataclass(frozen=True)
class Facts:
    items: Sequence[tuple[str, str]]
    links: Sequence[str] = ()  # the values that are http or https URLs to link to


@dataclass(frozen=True)
class RowGroup:
    rows: Sequence[Row]
    title: str = ""


@dataclass(frozen=True)
class Table:
    """A table whose rows are named by their first cell. A short row's last cell spans the remaining columns.

    Every column holds figures, except for `text_columns`.
    """

    caption: str
    columns: Row
    groups: Sequence[RowGroup]
    text_columns: Sequence[int] = (0,)
    widths: Sequence[float] = ()  # relative, where the columns' contents do not settle them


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
    title: str = "SIL verification report"
    # For a part of a longer document: the number of its first page, or 0 for front matter.
    first_page_number: int | None = None
