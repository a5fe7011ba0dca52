"""Rows of the tables in a web page. Maximo's and SAP's "Excel" downloads are such pages."""

import email
import email.policy
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from sifproof.errors import refusal
from sifproof_service.imports.formats.cells import Row
from sifproof_service.imports.formats.csv_reading import checked_text
from sifproof_service.imports.formats.sheets import Area, Run, Sheet, cell_of_runs, chosen_sheets, merged_rows, put

_PAGE = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*)?(?><!--.{0,2000}?-->\s*){0,9}"
    r"<(?:!doctype html|html|head|meta|style|body|div|table|h[1-6]|p)\b",
    re.IGNORECASE | re.DOTALL,
)
_ARCHIVE = re.compile(r"\s*MIME-Version:", re.IGNORECASE)
_INLINE = {"b", "strong", "i", "em", "u", "s", "strike", "del", "ins", "sup", "sub", "font", "span", "a", "small"}
_STYLE_OF_TAG = {"sup": "vertical-align:super"} | dict.fromkeys(("s", "strike", "del"), "line-through")
_RULE = re.compile(r"\.([\w-]{1,100})\s*\{([^{}]*)\}")
_DEEPEST, _WIDEST_SPAN, _MOST_COLUMNS = 50, 1000, 16_384


def is_page(text: str) -> bool:
    return bool(_PAGE.match(text) or _ARCHIVE.match(text))


def read_html(text: str, wanted: str | None) -> list[Sheet]:
    """The page's tables as sheets, named 1, 2 and so on."""
    page = _Page()
    try:
        page.feed(_unpacked(text) if _ARCHIVE.match(text) else text)
        page.close()
    except (AssertionError, LookupError):  # a broken declaration, or an archive in an unknown encoding
        raise refusal("", "The web page is damaged. Save its table as xlsx or CSV.") from None
    if page.open:
        raise refusal("", "The web page ends inside a table, so it may be cut short. Download it again.")
    if not page.tables:
        raise refusal("", "The file is a web page with no table. Is it a sign-in or an error page?")
    chosen = chosen_sheets([(str(number), True) for number in range(1, len(page.tables) + 1)], wanted)
    return [Sheet(str(index + 1), merged_rows(page.tables[index].rows, page.tables[index].areas)) for index in chosen]


def _unpacked(archive: str) -> str:
    message = email.message_from_bytes(archive.lstrip().encode(), policy=email.policy.default)
    pages = (part for part in message.walk() if part.get_content_type() == "text/html")
    return "".join(page.get_content() for page in pages)


@dataclass
class _Table:
    rows: dict[int, Row] = field(default_factory=dict)
    areas: list[Area] = field(default_factory=list)
    row: Row = field(default_factory=lambda: Row(0, {}))
    row_style: str = ""
    column: int = 0
    taken_until: dict[int, int] = field(default_factory=dict)  # by column, the last row that a cell above covers
    area: Area | None = None  # of the open cell
    runs: list[Run] = field(default_factory=list)
    styles: list[tuple[str, str]] = field(default_factory=list)  # the open cell and the tags open in it

    def open_cell(self, style: str, down: int, across: int) -> None:
        self.close_cell()
        top = self.row.number
        while self.taken_until.get(self.column, -1) >= top:
            self.column += 1
        if self.column > _MOST_COLUMNS:
            raise refusal(self.row.place, f"The row has more than {_MOST_COLUMNS:,} cells.")
        self.area = Area(top, self.column, top + down - 1, self.column + across - 1)
        if down > 1:
            self.taken_until |= dict.fromkeys(range(self.column, self.column + across), self.area.bottom)
        self.column += across
        self.runs, self.styles = [], [("td", self.row_style + style)]

    def close_cell(self) -> None:
        if area := self.area:
            cell = cell_of_runs(self.runs)
            put(
                self.rows, self.row, area.left, checked_text(re.sub(" +", " ", cell)) if isinstance(cell, str) else cell
            )
            if area[:2] != area[2:]:
                self.areas.append(area)
        self.area = None

    def add(self, text: str) -> None:
        style = "".join(style for _, style in self.styles)
        if self.area and (self.row.hidden or "display:none" not in style):
            look = tuple((tag, style) for tag, style in self.styles if style or tag not in ("span", "a"))
            self.runs.append(Run(text, look, "line-through" in style, "vertical-align:super" in style))


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.classes: dict[str, str] = {}
        self.unseen = ""  # the open `style` or `script`

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        about = {key: value or "" for key, value in attrs}
        if tag in ("style", "script"):
            self.unseen = tag
        elif tag == "table":
            self.tables.append(_Table())
            self.open.append(self.tables[-1])
        elif self.open:
            self._in_table(self.open[-1], tag, about)

    def _in_table(self, table: _Table, tag: str, about: dict[str, str]) -> None:
        stated = [*(self.classes.get(name, "") for name in about.get("class", "").split()), about.get("style", "")]
        style = "".join("".join([*stated, about.get("color", "")]).lower().split()) + _STYLE_OF_TAG.get(tag, "")
        style += "display:none" * ("hidden" in about)
        if tag == "tr":
            table.close_cell()
            table.row, table.row_style, table.column = Row(table.row.number + 1, {}, "display:none" in style), style, 0
        elif tag in ("td", "th"):  # a hidden column is read, as in a workbook
            style = style.replace("display:none", "")
            table.open_cell(style, _span(about.get("rowspan", "")), _span(about.get("colspan", "")))
        elif tag in ("br", "p", "div", "li"):
            table.add("\n")
        elif tag in _INLINE and table.area:
            if len(table.styles) > _DEEPEST:
                raise refusal(table.row.place, "A cell's tags are nested too deeply. Save the table as xlsx or CSV.")
            table.styles.append((tag, style))

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen:
            self.unseen = ""
        elif self.open and tag in ("td", "th", "tr", "table"):
            (self.open.pop() if tag == "table" else self.open[-1]).close_cell()
        elif self.open and tag in _INLINE:
            styles = self.open[-1].styles
            if opened := [index for index, (name, _) in enumerate(styles) if name == tag]:
                del styles[opened[-1]]

    def handle_data(self, data: str) -> None:
        if self.unseen == "style":
            self.classes |= dict(_RULE.findall(data))
        elif self.open and not self.unseen:
            self.open[-1].add(re.sub(r"\s+", " ", data))


def _span(text: str) -> int:
    return min(max(int(text), 1), _WIDEST_SPAN) if re.fullmatch("[0-9]{1,9}", text) else 1
