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
from sifproof_store.register.verdict_queries import UNPROTECTED, SifVerdict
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


def verdict_from(connection: Connection, tag: str, verification_id: str) -> VerdictRow | None:
    """The SIF's latest verdict that rests on this verification, if any does."""
    query = select(verdicts).where(verdicts.c.tag == tag, verdicts.c.job_id == verification_id)
    row = connection.execute(query.order_by(verdicts.c.id.desc()).limit(1)).first()
    return VerdictRow(*row) if row else None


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


def why_not_current(shown: VerdictRow, latest: SifVerdict | None) -> str | None:
    """`latest` is None once the SIF is retired."""
    if latest is None:
        return "The SIF is retired."
    if shown.id != latest.state.verdict_id:
        return "A later verdict has replaced this one."
    return None if latest.current else "An input has changed since, and the SIF awaits its new verdict."


def marked(report: Report, shown: VerdictRow, latest: SifVerdict | None) -> Report:
    """With whatever keeps a registered SIF's verdict from standing alone."""
    if cause := why_not_current(shown, latest):
        report = marked_not_current(report, cause)
    if latest and shown.id == latest.state.verdict_id and (state := latest.protection.value["state"]) in UNPROTECTED:
        report = marked_unprotected(report, state)
    return report


def marked_not_current(report: Report, cause: str) -> Report:
    """In the verdict itself and at the foot of every page, since a report is printed and passed on."""
    content = _with_banner(
        report, lambda old: Banner("no_target", f"{old.word}, not current", f"{cause} At the time: {old.text}")
    )
    return replace(report, content=replace(content, footer=f"Not current · {content.footer}"))


def marked_unprotected(report: Report, state: str) -> Report:
    """No green pass stands beside a function that is down."""

    def qualified(old: Banner) -> Banner:
        text = f"{old.text} That is the design verdict: its protection is now {state}."
        return Banner("no_target", old.word, text) if old.status == "pass" else replace(old, text=text)

    return replace(report, content=_with_banner(report, qualified))


def _with_banner(report: Report, changed: Callable[[Banner], Banner]) -> Content:
    first_page = [
        replace(section, blocks=[changed(block) if isinstance(block, Banner) else block for block in section.blocks])
        for section in report.content.first_page
    ]
    return replace(report.content, first_page=first_page)
