"""What any mix of changes, records and deferred tests would do to each SIF. Nothing is stored.

The changes are really made, in a transaction that is rolled back, so a preview follows every rule that a change does.
"""

import json
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any, cast

from sqlalchemy import Connection, select

from sifproof.document.loading import load_sif
from sifproof.document.parsing import canonical_json
from sifproof.errors import InputProblem, InvalidInput, refuse_any
from sifproof.json_types import AsOperated
from sifproof.plant import Context
from sifproof.plant.outlook import Deferral, moments_of, plan_kept
from sifproof.plant.records import read_time
from sifproof.plant.tags import tag_key
from sifproof.wording import about, quoted
from sifproof_store.infrastructure.database import chunks
from sifproof_store.infrastructure.queue import Lane
from sifproof_store.json_types import (
    AsOperatedError,
    DesignOutlook,
    OperatedOutlook,
    Preview,
    SifOutlook,
    SifPreview,
)
from sifproof_store.plant import as_operated_verdicts, protection, sif_records, tag_matches
from sifproof_store.plant.sif_records import SifRecords
from sifproof_store.register import verdict_queries
from sifproof_store.register.entries import Attribution
from sifproof_store.register.inputs import inputs_of
from sifproof_store.register.requests import ChangeRequest
from sifproof_store.register.transaction import changing_register, follow_up
from sifproof_store.register.verdict_queries import VerdictFilter
from sifproof_store.store import Store
from sifproof_store.tables import IN_A_SIF, sif_tags
from sifproof_store.work.jobs import NewJob, Outcome

_FEW_SIFS, _SIFS_PER_TIME_LIMIT = 100, 1000
_PROTECTION_WORST_FIRST = ("disabled", "unknown", "degraded", "available", "out_of_service")
# Each of the plant's totals: its words, the SIFs that it counts now, and whether it counts a SIF with this outlook.
_TOTALS: dict[str, tuple[str, VerdictFilter, Callable[[SifOutlook], bool]]] = {
    "failing": ("fail by design", VerdictFilter(statuses=["fail"]), lambda one: one["design"]["status"] == "fail"),
    "failing_as_operated": (
        "fail as operated",
        VerdictFilter(as_operated_status="fail"),
        lambda one: _status(one) == "fail",
    ),
    "disabled": ("are disabled", VerdictFilter(protection=["disabled"]), lambda one: _state(one) == "disabled"),
}


@dataclass(frozen=True)
class Question:
    request: ChangeRequest
    deferrals: Sequence[Deferral]  # by the tags as they were given

    @classmethod
    def of(cls, body: Mapping[str, Any]) -> "Question":
        """From JSON that fits the spec's `PreviewRequest`."""
        problems, deferrals = list[InputProblem](), []
        for index, test in enumerate(body.get("deferred_tests", ())):
            try:
                deferrals.append(Deferral(tag_key(test["tag"]), read_time(test["until"]), test.get("type")))
            except ValueError as error:
                problems.append(InputProblem(f"/deferred_tests/{index}/until", str(error)))
        refuse_any(problems)
        return cls(ChangeRequest.of(body), deferrals)


def job_for(given: Mapping[str, Any], affected: int) -> NewJob:
    """`given` has the `question`. The answer depends on the clock, so no two jobs are the same."""
    lane: Lane = "single" if affected <= _FEW_SIFS else "bulk"
    return NewJob.of(
        "preview", canonical_json({**given, "at": time.time()}), lane, 1 + affected // _SIFS_PER_TIME_LIMIT
    )


def count_affected(store: Store, question: Question) -> int:
    with _supposing(store, question) as (_, tags, _):
        return len(tags)


def states(outlook: SifOutlook | None) -> tuple[str | None, ...]:
    """By design, as operated, and of protection."""
    return (outlook["design"]["status"], _status(outlook), _state(outlook)) if outlook else (None, None, None)


def preview(store: Store, question: Question, design_only: bool = False) -> Preview:
    now = datetime.now(UTC)
    with _supposing(store, question) as (connection, tags, deferrals):
        after = _loaded(connection, tags, design_only)
        matches = tag_matches.stored(connection, {tag_key(one.tag) for one in question.request.records if one.tag})
    unmatched = sorted(key for key, match in matches.items() if not (match.names or match.dismissed))
    planned = {record.id for record in question.request.records}
    sifs: list[SifPreview] = []
    for some in chunks(tags):
        before, stored = store.query(_loaded, some, design_only), store.query(verdict_queries.current_summaries, some)
        for tag in some:
            old, new = before.get(tag), after.pop(tag, None)
            was = (
                _outlook(store, old, cast(DesignOutlook, stored.get(tag)) or _design(old), [], design_only)
                if old
                else None
            )
            will = None
            if new:
                design = was["design"] if old and was and _same_design(old, new) else _design(new)
                own = [deferral for deferral, reached in deferrals.items() if tag in reached]
                will = _outlook(store, new, design, _ahead(new, planned, own, now), design_only)
            sifs.append({"tag": tag, "before": was, "after": will})
    totals = store.query(_totals, sifs)
    summary = [
        f"SIFs that {_TOTALS[name][0]} go from {total['before']} to {total['after']}."
        for name, total in totals.items()
        if total["before"] != total["after"]
    ]
    summary += about(unmatched, "No equipment has the tag {}, so records under it count as doubtful at most.")
    return {"checked": len(sifs), "totals": totals, "summary": summary, "sifs": sifs}


@contextmanager
def _supposing(store: Store, question: Question) -> Iterator[tuple[Connection, list[str], dict[Deferral, set[str]]]]:
    """The register as it would be, the SIFs that are affected, and the deferrals."""
    question.request.changes.check(store)
    with changing_register(store, dry_run=True) as transaction:
        question.request.apply(transaction, Attribution("preview"))
        follow_up(transaction)
        deferrals = _deferred(transaction.connection, question.deferrals)
        yield transaction.connection, sorted(transaction.sifs_touched.union(*deferrals.values())), deferrals


def _deferred(connection: Connection, asked: Sequence[Deferral]) -> dict[Deferral, set[str]]:
    """Each deferral under its equipment's own tag, with the SIFs that it reaches."""
    matches, found, problems = tag_matches.matches_of(connection, [one.key for one in asked]), {}, []
    for index, one in enumerate(asked):
        users = select(sif_tags.c.sif_tag).where(sif_tags.c.key == matches[one.key].names, IN_A_SIF)
        found[one._replace(key=matches[one.key].names or "")] = sifs = set(connection.scalars(users))
        if not sifs:
            hint = "".join(about(matches[one.key].resembles, " It resembles {}."))
            problems.append(
                InputProblem(f"/deferred_tests/{index}/tag", f"No SIF has the tag {quoted(one.key)}.{hint}")
            )
    refuse_any(problems)
    return found


def _loaded(connection: Connection, tags: Sequence[str], design_only: bool) -> dict[str, SifRecords]:
    inputs = inputs_of(connection, tags)
    sifs = (
        [SifRecords(one, (), Context()) for one in inputs] if design_only else sif_records.of_sifs(connection, inputs)
    )
    return {sif.inputs.tag: sif for sif in sifs}


def _same_design(one: SifRecords, other: SifRecords) -> bool:
    return (one.inputs.document, one.inputs.devices) == (other.inputs.document, other.inputs.devices)


def _design(sif: SifRecords) -> DesignOutlook:
    outcome = Outcome.of_document(sif.inputs.document, sif.inputs.devices)
    return cast(
        DesignOutlook, {**(outcome.summary or {}), **({"error": json.loads(outcome.error)} if outcome.error else {})}
    )


def _ahead(
    sif: SifRecords, planned: set[str], deferrals: Sequence[Deferral], now: datetime
) -> list[tuple[datetime, SifRecords]]:
    """The moments to come at which the SIF is judged too, the last being when all that was asked about is over."""
    coming = moments_of([record for record in sif.records if record.id in planned], deferrals, now, sif.records)[1:]
    try:
        model = load_sif(sif.inputs.document, sif.inputs.devices) if coming else None
    except InvalidInput:
        return []
    return [
        (moment, replace(sif, context=plan_kept(model, sif.records, sif.context, deferrals, now, moment)))
        for moment in ([*coming, coming[-1] + timedelta(seconds=2)] if coming else [])
        if model
    ]


def _outlook(
    store: Store,
    sif: SifRecords,
    design: DesignOutlook,
    ahead: Sequence[tuple[datetime, SifRecords]],
    design_only: bool,
) -> SifOutlook:
    """The worst of now and the moments `ahead`."""
    outlook: SifOutlook = {"design": design, "as_operated": None, "expires_on": None, "protection": None}
    if design_only:
        return outlook
    moments = [(datetime.now(UTC), sif), *ahead]
    protections = [protection.assessed(one, protection.timeline_of(one, moment)) for moment, one in moments]
    outlook["protection"] = min(protections, key=lambda one: _PROTECTION_WORST_FIRST.index(one["state"]))
    if "commissioned" in sif.inputs.document:
        verdicts = [_in_brief(as_operated_verdicts.judged(one, moment, store.settings)) for moment, one in moments]
        worst = min(
            verdicts, key=lambda one: (verdict_queries.STATUSES.index(one["status"]), one["margin"] or math.inf)
        )
        outlook["as_operated"], outlook["expires_on"] = worst, worst["expires_on"]
        if ahead:
            outlook["afterwards"] = verdicts[-1]
    return outlook


def _in_brief(result: AsOperated | AsOperatedError) -> OperatedOutlook:
    whole, status = cast(AsOperated, result), as_operated_verdicts.status_of(result)
    verdict = whole.get("verdict")
    return {
        "as_of": result["as_of"],
        "status": status,
        "pfd_avg": whole.get("pfd_avg"),
        "pfh": whole.get("pfh"),
        "margin": verdict["margin"] if verdict else None,
        "expires_on": whole.get("expires_on"),
        "reasons": verdict["reasons"] if verdict else [cast(AsOperatedError, result)["error"]["detail"]],
    }


def _totals(connection: Connection, sifs: Sequence[SifPreview]) -> dict[str, dict[str, int]]:
    """Of the whole plant: the SIFs that the preview does not touch count as they stand."""
    touched, totals = {sif["tag"] for sif in sifs}, {}
    for name, (_, chosen, counts) in _TOTALS.items():
        others = len(set(verdict_queries.tags(connection, chosen)) - touched)
        before, after = [sif["before"] for sif in sifs], [sif["after"] for sif in sifs]
        totals[name] = {
            when: others + sum(counts(one) for one in outlooks if one)
            for when, outlooks in (("before", before), ("after", after))
        }
    return totals


def _status(outlook: SifOutlook) -> str | None:
    return outlook["as_operated"]["status"] if outlook["as_operated"] else None


def _state(outlook: SifOutlook) -> str | None:
    return outlook["protection"]["state"] if outlook["protection"] else None
