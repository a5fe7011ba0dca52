"""Jobs and verdicts as the API gives them."""

import json

from sifproof_store.encoding import StoredJson, timestamp
from sifproof_store.json_types import Approval
from sifproof_store.register.history import Cause
from sifproof_store.register.verdict_queries import SifVerdict, summary_of
from sifproof_store.tables import VerdictRow
from sifproof_store.work.jobs import Job


def job_json(job: Job) -> dict[str, object]:
    return {key: value for key, value in vars(job).items() if value is not None}


def verdict_json(verdict: SifVerdict) -> dict[str, object]:
    design, as_operated = verdict.design, verdict.as_operated
    return {
        "tag": verdict.state.tag,
        "status": verdict.status,
        **(_origin(design.row) if design else {}),
        "approval": _approval(design.row) if design else None,
        "verification": design and job_json(design.verification),
        "current": verdict.current,
        "as_operated": as_operated and {**as_operated, "current": verdict.as_operated_current},
        "protection": verdict.protection,
    }


def past_verdict_json(verdict: VerdictRow, causes: list[Cause]) -> dict[str, object]:
    named = {"tag": verdict.tag, **_origin(verdict), "verification_id": verdict.job_id}
    return {
        **named,
        **summary_of(verdict),
        "changed": verdict.changed,
        "changes": causes,
        "approval": _approval(verdict),
    }


def _approval(verdict: VerdictRow) -> StoredJson[Approval] | None:
    return StoredJson(verdict.approval) if verdict.approval else None


def _origin(verdict: VerdictRow) -> dict[str, object]:
    """What a verdict was computed from."""
    return {
        "verdict_id": verdict.id,
        "verified_at": timestamp(verdict.at),
        "sif_revision": verdict.sif_revision,
        "device_revisions": json.loads(verdict.device_revisions),
        "engine_version": str(verdict.engine_version),
    }
