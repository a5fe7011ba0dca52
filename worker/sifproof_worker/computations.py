"""What each kind of job computes."""

import base64
import json
from collections.abc import Callable, Mapping
from typing import Any

from sifproof import InvalidInput
from sifproof.errors import refusal
from sifproof.fault_tree import evaluate_fault_tree
from sifproof.studies import run_study
from sifproof.verification import check, run
from sifproof_store.encoding import to_json
from sifproof_store.infrastructure.database import chunks
from sifproof_store.monitoring.metrics import VERDICTS
from sifproof_store.register import devices, verdict_queries
from sifproof_store.register.inputs import inputs_of
from sifproof_store.register.verdict_writes import differ
from sifproof_store.store import Store
from sifproof_store.tables import JobRow
from sifproof_store.work import jobs, reports
from sifproof_store.work.jobs import Outcome


def refused(error: InvalidInput) -> Outcome:
    return Outcome.failed("invalid", str(error), error.problems)


def verified(document: Mapping[str, Any], used: Mapping[str, Any]) -> Outcome:
    try:
        return Outcome.verified(run(check(document, used)))
    except InvalidInput as error:
        return refused(error)


def counted(outcome: Outcome) -> Outcome:
    VERDICTS.labels(outcome.summary and outcome.summary["status"]).inc()
    return outcome


def _verification(store: Store, given: dict[str, Any]) -> Outcome:
    return counted(verified(given["document"], given["devices"]))


def _fault_tree(store: Store, given: dict[str, Any]) -> Outcome:
    xml = given.pop("xml").encode("latin-1")  # the very bytes that were posted, whatever their encoding
    return Outcome(to_json(evaluate_fault_tree(xml, **given)))


def _study(store: Store, given: dict[str, Any]) -> Outcome:
    return Outcome(to_json(run_study(given["request"], devices=given["devices"])))


def _report(store: Store, given: dict[str, Any]) -> Outcome:
    verification = store.query(jobs.whole, "verification", given["verification"])
    if verification is None or verification.result is None:
        raise refusal("", "The verification has expired.")
    return Outcome(reports.packed(reports.report_of(verification, given["notes"], cross_check=True)))


def _pdf(store: Store, given: dict[str, Any]) -> Outcome:
    return Outcome(to_json(base64.b64encode(reports.unpacked(given["report"]).pdf()).decode()))


def _impact(store: Store, given: dict[str, Any]) -> Outcome:
    device_id, changed = given["device"], []
    with store.read() as connection:
        tags = devices.sifs_using(connection, device_id)
    for some in chunks(tags):
        with store.read() as connection:
            sifs, current = inputs_of(connection, some), verdict_queries.current_summaries(connection, some)
        for sif in sorted(sifs, key=lambda sif: sif.tag):
            before = current.get(sif.tag) or verified(sif.document, sif.devices).summary
            after = verified(sif.document, sif.devices | {device_id: given["data"]})
            assert before and after.summary
            if differ(before, after.summary):
                error = {"error": json.loads(after.error)} if after.error else {}
                changed.append({"tag": sif.tag, "before": before, "after": after.summary, **error})
    return Outcome(to_json({"device": device_id, "checked": len(tags), "changed": changed}))


_COMPUTATIONS: dict[str, Callable[[Store, dict[str, Any]], Outcome]] = {
    "verification": _verification,
    "fault_tree": _fault_tree,
    "study": _study,
    "report": _report,
    "pdf": _pdf,
    "impact": _impact,
}


def compute(store: Store, job: JobRow) -> Outcome:
    try:
        return _COMPUTATIONS[job.kind](store, json.loads(job.input))
    except InvalidInput as error:
        return refused(error)
