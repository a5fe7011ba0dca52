"""Many SIFs in one PDF: contents, a summary, each SIF's report and evidence, and the devices with their sources.

Each part is set by itself and then joined, so that time and memory grow only in step with the number of SIFs.
"""

import io
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pypdf import PdfReader, PdfWriter
from pypdf.constants import PageLabelStyle

from sifproof.report import formats
from sifproof.report.blocks import Content, Facts, Paragraph, Row, RowGroup, Section, Table
from sifproof.report.notation import printable, shortened
from sifproof.report.sections.inputs import Written, device_line
from sifproof.wording import listing

_TITLE = "SIL verification dossier"


class Summary(NamedTuple):
    """A SIF's line in the summary, in words."""

    target: str
    measure: str
    design: str
    as_operated: str
    protection: str


class UsedDevice(NamedTuple):
    id: str
    revision: str  # in words, with its author and date
    data: Written


@dataclass(frozen=True)
class Part:
    content: Content
    summary: Summary
    devices: Sequence[UsedDevice]


def dossier(scope: str, made_on: str, parts: Iterable[Part]) -> tuple[bytes, int]:
    """The PDF, and its number of pages. `scope` says in words which SIFs these are."""
    writer, rows, summaries = PdfWriter(), list[Row](), list[Summary]()
    devices: dict[tuple[str, str], tuple[Written, list[str]]] = {}
    for part in parts:
        rows.append([part.content.tag, *part.summary, str(_append(writer, part.content))])
        summaries.append(part.summary)
        for device in part.devices:
            devices.setdefault((device.id, device.revision), (device.data, []))[1].append(part.content.tag)
    footer = f"{shortened(scope, 60)} · {made_on}"
    devices_page = _append(writer, Content("Devices and their sources", "", footer, [_devices(devices)], [], _TITLE))
    front = [
        _standing(made_on, summaries),
        Section(
            "Contents",
            [
                Facts(
                    [
                        ("Summary", "Below"),
                        ("Each SIF, with its evidence", "From page 1"),
                        ("Devices and their sources", f"Page {devices_page}"),
                    ]
                )
            ],
        ),
        Section("Summary", [_summary(rows)]),
    ]
    cover = _set(Content(scope, "", footer, front, [], _TITLE, first_page_number=0))
    writer.merge(0, cover, import_outline=False)
    writer.set_page_label(0, len(cover.pages) - 1, PageLabelStyle.LOWERCASE_ROMAN)
    writer.set_page_label(len(cover.pages), len(writer.pages) - 1, PageLabelStyle.DECIMAL)
    writer.add_metadata({"/Title": f"{printable(scope)}: {_TITLE}"})
    writer.write(file := io.BytesIO())
    return file.getvalue(), len(writer.pages)


def _append(writer: PdfWriter, content: Content) -> int:
    """Gives the number of its first page."""
    first = len(writer.pages) + 1
    part = _set(replace(content, first_page_number=first))
    writer.append(part, outline_item=printable(content.tag), import_outline=False)
    writer.reset_translation(part)  # or the writer would keep every part's parsed objects
    return first


def _set(content: Content) -> PdfReader:
    return PdfReader(io.BytesIO(formats.pdf(content)))


def _standing(made_on: str, summaries: Sequence[Summary]) -> Section:
    def counted(words: Iterable[str]) -> str:
        return ", ".join(f"{word}: {count}" for word, count in Counter(words).most_common())

    facts = [
        ("Made", made_on),
        ("SIFs", str(len(summaries))),
        ("Protection", counted(one.protection for one in summaries)),
        ("By design", counted(one.design for one in summaries)),
        ("As operated", counted(one.as_operated for one in summaries)),
    ]
    note = "Protection and the as-operated verdicts are those of that moment, and change with the plant's records."
    return Section("Standing", [Facts(facts), Paragraph(note)])


def _summary(rows: Sequence[Row]) -> Table:
    columns = ["SIF", "Target", "PFDavg or PFH", "By design", "As operated", "Protection", "Page"]
    return Table(
        "Each SIF, and its first page", columns, [RowGroup(rows)], (0, 1, 3, 4, 5), (5, 2.2, 3.3, 3, 3.3, 3, 1.6)
    )


def _devices(devices: dict[tuple[str, str], tuple[Written, list[str]]]) -> Section:
    if not devices:
        return Section("Devices", [Paragraph("These SIFs name no device. Each report gives its elements' sources.")])
    groups = [
        RowGroup([["Revision", revision], ["Data", device_line(data)], ["Used by", listing(users)]], name)
        for (name, revision), (data, users) in sorted(devices.items())
    ]
    return Section("Devices", [Table("Each revision that a verdict rests on", ["Device", ""], groups, (0, 1), (1, 5))])
