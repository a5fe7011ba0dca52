"""A design that is being worked on, as an address names it, and the jobs that are computed for it."""

import json
import time
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from flask import g, request, url_for
from werkzeug.exceptions import RequestEntityTooLarge

from sifproof.bundled import EXAMPLES
from sifproof.document.loading import as_json, load_sif
from sifproof.errors import InputProblem, InvalidInput
from sifproof.json_types import Result
from sifproof.report.blocks import Picture
from sifproof.report.pictures.block_diagram import block_diagram
from sifproof.results.causes import CAUSE_NAMES
from sifproof_service import submissions
from sifproof_service.pages import forms
from sifproof_service.pages.controls import Json
from sifproof_service.pages.loops import LOOPS
from sifproof_service.web.context import awaited, store
from sifproof_store.errors import NotFound, Overloaded
from sifproof_store.plant import uploads
from sifproof_store.register import entries, verdict_queries
from sifproof_store.work import jobs
from sifproof_store.work.jobs import NewJob

EXAMPLE_FILES = {path.stem: path for path in sorted(EXAMPLES.glob("*.json"), key=lambda path: path.stem)}
# The prefix of the parameters that name the design to compare with.
OTHER = "other_"
_SOURCES = ("draft", "verification", "study", "remedy", "example", "loop")
_ORIGIN = ("sif", "revision")
# Most jobs end within this time, and so need no page of progress.
_WAIT_SECONDS = 2
# A job that failed is not tried again at every view.
_RETRY_SECONDS = 600


@dataclass(frozen=True)
class Design:
    document: Json
    source: dict[str, str]  # the parameters that lead to the document
    # The registered SIF that it began as
    sif: str = ""
    revision: int = 0

    @classmethod
    def asked(cls, prefix: str = "") -> "Design | None":
        source = {key: value for key in _SOURCES if (value := forms.text(prefix + key))}
        tag, revision = forms.text(f"{prefix}sif"), forms.number(f"{prefix}revision")
        if source:
            return cls(_document_from(source, prefix), source, tag, revision)
        if not tag:
            return None
        with store().read() as connection:
            entry = entries.get(connection, "sif", tag)
            if 0 < revision < entry.revision:
                entry = entries.revision(connection, "sif", tag, revision)
        return cls(dict(entry.document), {}, tag, entry.revision)

    @classmethod
    def drafted(cls, document: Json) -> "Design":
        """Keeps what a form has made of the design that it names."""
        return cls(
            document,
            {"draft": kept(_within_limit(json.dumps(document, ensure_ascii=False)))},
            forms.text("sif"),
            forms.number("revision"),
        )

    @property
    def tag(self) -> str:
        return str(self.document.get("tag", ""))

    @cached_property
    def protection(self) -> str:
        """That of the registered SIF with its tag, so that no pass is green while the function is down."""
        if self.sif == self.tag and store().query(entries.documents, "sif", [self.sif]):
            return verdict_queries.of_sif(store(), self.sif).protection.value["state"]
        return "available"

    @property
    def origin(self) -> dict[str, Any]:
        """The parameters that every design made from this one carries on."""
        return ({"sif": self.sif, "revision": self.revision} if self.sif else {}) | carried(OTHER)

    @property
    def query(self) -> dict[str, Any]:
        return self.source | self.origin

    @property
    def as_other(self) -> dict[str, Any]:
        return {OTHER + key: value for key, value in self.query.items() if not key.startswith(OTHER)}

    def link(self, view: str, **more: Any) -> str:
        return url_for(f"pages.{view}", **self.query | more)


@dataclass(frozen=True)
class Computed:
    """A job as a page shows it. It has a `result` or `problems`, or it is `waiting`, or the caller may not start it."""

    id: str = ""
    result: Any = None
    problems: Sequence[InputProblem] = ()
    waiting: bool = False


@dataclass(frozen=True)
class Verified:
    job: Computed
    devices: Json
    diagram: list[Picture] = field(default_factory=list)


def carried(prefix: str = "") -> dict[str, Any]:
    """The request's parameters that name a design."""
    return {prefix + key: value for key in (*_SOURCES, *_ORIGIN) if (value := forms.text(prefix + key))}


def sent_document() -> Json:
    """The document that a form was made from."""
    return as_json(_within_limit(request.form.get("document", "")))


def kept(text: str) -> str:
    with store().write() as transaction:
        return uploads.keep(transaction, text.encode())


def computed(job: NewJob, wait: float = _WAIT_SECONDS) -> Computed:
    known = store().query(jobs.whole, job.kind, job.id)
    if known is None and not g.caller.may("verify"):
        return Computed()
    if g.caller.may("verify") and (known is None or (known.error and known.created_at < time.time() - _RETRY_SECONDS)):
        try:
            submissions.submit(store(), job)
        except Overloaded as error:
            return Computed(problems=[InputProblem("", f"{error} Try again shortly.")])
    return awaited_job(job.kind, job.id, wait)


def awaited_job(kind: str, job_id: str, wait: float) -> Computed:
    found = awaited(kind, job_id, min(wait, store().settings.max_wait_seconds))
    if found.error:
        error = found.error.value
        problems = [InputProblem(**one) for one in error["errors"]] or [InputProblem("", error["detail"])]
        return Computed(job_id, problems=problems)
    return Computed(job_id, found.result and found.result.value, waiting=found.result is None)


def verified(document: Json) -> Verified:
    devices = submissions.devices_for(store(), [document])
    try:
        job = submissions.verification_job(document, devices)
    except InvalidInput as error:
        return Verified(Computed(problems=error.problems), devices)
    return Verified(computed(job), devices, block_diagram(load_sif(document, devices)))


def shares(result: Result) -> dict[str, list[tuple[str, float]]]:
    """Where the failure measure comes from, by caption, the largest share first."""
    measure, causes = "PFDavg" if result["mode"] == "low_demand" else "PFH", dict(result.get("causes") or {})
    bars: dict[str, list[tuple[str, Any]]] = {
        "cause": [(name.capitalize(), causes[cause]) for cause, name in CAUSE_NAMES.items() if causes.get(cause)],
        "subsystem": [(one["name"], one["share"]) for one in result["subsystems"]],
    }
    return {f"{measure} by {what}": sorted(found, key=lambda bar: -bar[1]) for what, found in bars.items() if found}


def _within_limit(text: str) -> str:
    if len(text.encode()) > store().settings.max_document_bytes:
        raise RequestEntityTooLarge(store().settings.past_limit("max_document_bytes", "bytes in the document"))
    return text


def _document_from(source: dict[str, str], prefix: str) -> Json:
    if "draft" in source:
        try:
            return as_json(store().query(uploads.fetch, source["draft"]))
        except NotFound:
            if "verification" not in source:
                raise NotFound("A draft's address lasts for an hour, and this one has expired.") from None
    if "example" in source:
        return as_json(EXAMPLE_FILES[forms.choice(f"{prefix}example", EXAMPLE_FILES)].read_bytes())
    if "loop" in source:
        return deepcopy(LOOPS[forms.choice(f"{prefix}loop", LOOPS)].document)
    kind = "verification" if "verification" in source else "study"
    if (job := store().query(jobs.whole, kind, source.get(kind, ""))) is None:
        raise NotFound(f"There is no such {kind}. It may have expired.")
    if kind == "verification":
        return dict(json.loads(job.input)["document"])
    result, number = json.loads(job.result or "{}"), forms.number(f"{prefix}remedy")
    offered = [result, *result.get("remedies", ())]
    if number >= len(offered) or not offered[number].get("sif"):
        raise NotFound("The study offers no such design.")
    return dict(offered[number]["sif"])
