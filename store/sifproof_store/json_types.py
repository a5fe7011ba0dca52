"""The JSON that the store keeps beside the library's results. Each type has the keys of its schema in openapi.yaml."""

from typing import Any, NotRequired, TypedDict

from sifproof.document.differences import NamedDifference
from sifproof.json_types import Protection


class VerdictSummary(TypedDict):
    status: str
    target_sil: int | None
    achieved_sil: int | None
    pfd_avg: float | None
    pfh: float | None
    margin: float | None


class JobError(TypedDict):
    code: str
    detail: str
    errors: list[dict[str, str]]


class AsOperatedError(TypedDict):
    as_of: str
    error: JobError


class Difference(TypedDict):
    pointer: str
    before: Any
    after: Any


class DesignOutlook(VerdictSummary):
    error: NotRequired[JobError]


class OperatedOutlook(TypedDict):
    as_of: str
    status: str
    pfd_avg: float | None
    pfh: float | None
    margin: float | None
    expires_on: str | None
    reasons: list[str]


class SifOutlook(TypedDict):
    design: DesignOutlook
    as_operated: OperatedOutlook | None
    expires_on: str | None
    protection: Protection | None
    afterwards: NotRequired[OperatedOutlook]


class SifPreview(TypedDict):
    tag: str
    before: SifOutlook | None
    after: SifOutlook | None


class Preview(TypedDict):
    checked: int
    totals: dict[str, dict[str, int]]
    summary: list[str]
    sifs: list[SifPreview]


class Approval(TypedDict):
    proposal: int
    proposed_by: str
    approved_by: str
    approved_at: str
    data_changed: bool
    changed_devices: list[str]


class ProposedChange(TypedDict):
    kind: str
    id: str
    outcome: str
    fields: list[NamedDifference]
