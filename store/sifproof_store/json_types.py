"""The JSON that the store keeps beside the library's results. Each type has the keys of its schema in openapi.yaml."""

from typing import Any, TypedDict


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
