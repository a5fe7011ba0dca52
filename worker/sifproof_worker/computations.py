"""What each kind of job computes."""

import base64
import json
from collections.abc import Callable
from typing import Any

from sifproof import InvalidInput
from sifproof.errors import refusal
from sifproof.fault_tree import evaluate_fault_tree
from sifproof.studies import run_study
from sifproof_store.encoding import to_json
from sifproof_store.monitoring.metrics import VERDICTS
from sifproof_store.plant import previews
from sifproof_store.proposals import proposals
from sifproof_store.register import devices
from sifproof_store.register.verdict_writes import differ
from sifproof_store.store import Store
from sifproof_store.tables import JobRow
from sifproof_store.work import dossiers, jobs, reports
from sifproof_store.work.jobs import Outcome


def refused(error: InvalidInput) -> Outcome:
    return Outcome.failed("invalid", str(error), error.problems)


def counted(outcome: Outcome) -> Outcome:
    VERDICTS.labels(outcome.summary and outcome.summary["status"]).inc()
    return outcome


def _verification(store: Store, given: dict[str, Any]) -> Outcome:
    return counted(Outcome.of_document(given["document"], given["devices"]))


def _fault_tree(store: Store, given: dict[str, Any]) -> Outcome:
    xml = given.pop("xml").encode("latin-1")  # the very bytes that were posted, whatever their encoding
    return Outcome(to_json(evaluate_fault_tree(xml, **given)))


def _study(store: Store, given: dict[str, Any]) -> Outcome:
    return Outcome(to_json(run_study(given["request"], devices=given["devices"])))


def _preview(store: Store, given: dict[str, Any]) -> Outcome:
    result = to_json(previews.preview(store, previews.Question.of(given["question"])))
    if "proposal" in given:
        with store.write() as transaction:
            proposals.keep_preview(transaction, given["proposal"], result)
    return Outcome(result)


def _report(store: Store, given: dict[str, Any]) -> Outcome:
    verification = store.query(jobs.whole, "verification", given["verification"])
    if verification is None or verification.result is None:
        raise refusal("", "The verification has expired.")
    return Outcome(reports.packed(reports.report_of(verification, given["notes"], cross_check=True)))


def _pdf(store: Store, given: dict[str, Any]) -> Outcome:
    return Outcome(to_json(base64.b64encode(reports.unpacked(given["report"]).pdf()).decode()))


def _impact(store: Store, given: dict[str, Any]) -> Outcome:
    """A preview of one device's change, cut down to the design verdicts that it changes."""
    question = previews.Question.of({"devices": [{"id": given["device"], "document": given["data"]}]})
    changed = []
    for sif in previews.preview(store, question, design_only=True)["sifs"]:
        if (
            sif["before"]
            and sif["after"]
            and differ(before := sif["before"]["design"], after := sif["after"]["design"])
        ):
            error = {"error": after.pop("error")} if "error" in after else {}
            changed.append({"tag": sif["tag"], "before": before, "after": after, **error})
    checked = len(store.query(devices.sifs_using, given["device"]))
    return Outcome(to_json({"device": given["device"], "checked": checked, "changed": changed}))


_COMPUTATIONS: dict[str, Callable[[Store, dict[str, Any]], Outcome]] = {
    "verification": _verification,
    "fault_tree": _fault_tree,
    "study": _study,
    "report": _report,
    "pdf": _pdf,
    "impact": _impact,
    "preview": _preview,
    "dossier": lambda store, given: Outcome(to_json(dossiers.make(store, given))),
}


def compute(store: Store, job: JobRow) -> Outcome:
    try:
        return _COMPUTATIONS[job.kind](store, json.loads(job.input))
    except InvalidInput as error:
        return refused(error)
