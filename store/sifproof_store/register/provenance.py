"""What a report says of a registered SIF's verdict: its revisions, its approval, and whether it still holds."""

import json
from collections.abc import Callable
from dataclasses import replace

from sqlalchemy import Connection, select

from sifproof.report import Report
from sifproof.report.blocks import Banner, Content
from sifproof.report.notation import moment, shortened
from sifproof.wording import listing
from sifproof_store.encoding import timestamp
from sifproof_store.json_types import Approval
from sifproof_store.register import entries
from sifproof_store.register.entries import Revision
from sifproof_store.tables import VerdictRow, verdicts

_LONGEST_REASON = 160


def notes_of(connection: Connection, verdict: VerdictRow) -> list[tuple[str, str]]:
    """For a report's first page."""
    return [
        ("SIF revision", revision_in_words(entries.revision(connection, "sif", verdict.tag, verdict.sif_revision))),
        ("Approval", approval_in_words(verdict.approval)),
        # Without their reasons, so that each takes one line of the page.
        *((f"Device {one.id}", f"Revision {_signed(one)}") for one in devices_of(connection, verdict)),
        ("Verified", moment(timestamp(verdict.at) or "")),
    ]


def devices_of(connection: Connection, verdict: VerdictRow) -> list[Revision]:
    """The revision of each device that the verdict rests on."""
    return [entries.revision(connection, "device", *pair) for pair in json.loads(verdict.device_revisions).items()]


def notes_if_approved(connection: Connection, tag: str, verification_id: str) -> list[tuple[str, str]]:
    """For the report of a verification, which may be behind an approved SIF's verdict."""
    query = select(verdicts).where(verdicts.c.tag == tag, verdicts.c.job_id == verification_id)
    row = connection.execute(query.order_by(verdicts.c.id.desc()).limit(1)).first()
    return notes_of(connection, VerdictRow(*row)) if row and row.approval else []


def revision_in_words(revision: Revision) -> str:
    reason = f": {shortened(revision.reason, _LONGEST_REASON)}" if revision.reason else ""
    return _signed(revision) + reason


def _signed(revision: Revision) -> str:
    return f"{revision.revision}, by {revision.author} on {moment(revision.at or '')}"


def approval_in_words(stored: str | None) -> str:
    if not stored:
        return "None is recorded for this revision."
    approval: Approval = json.loads(stored)
    changed = listing(approval["changed_devices"]) if approval["data_changed"] else ""
    since = f"The data of {changed} has changed since." if changed else "Its data has not changed since."
    who, when = approval["approved_by"], moment(approval["approved_at"])
    return f"By {who} on {when}, as proposal {approval['proposal']}. {since}"


def marked_not_current(report: Report, cause: str) -> Report:
    """In the verdict itself and at the foot of every page, since a report is printed and passed on."""
    content = _with_banner(
        report, lambda old: Banner("no_target", f"{old.word}, not current", f"{cause} At the time: {old.text}")
    )
    return replace(report, content=replace(content, footer=f"Not current · {content.footer}"))


def marked_unprotected(report: Report, state: str) -> Report:
    """No green pass stands beside a function that is down."""

    def marked(old: Banner) -> Banner:
        text = f"{old.text} That is the design verdict: its protection is now {state}."
        return Banner("no_target", old.word, text) if old.status == "pass" else replace(old, text=text)

    return replace(report, content=_with_banner(report, marked))


def _with_banner(report: Report, changed: Callable[[Banner], Banner]) -> Content:
    first_page = [
        replace(section, blocks=[changed(block) if isinstance(block, Banner) else block for block in section.blocks])
        for section in report.content.first_page
    ]
    return replace(report.content, first_page=first_page)
