"""What a check of a SIF finds, and how findings become a verdict's status and its reasons."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from sifproof.json_types import Status


class Finding(NamedTuple):
    allows: Literal["fail", "incomplete", "pass"]  # the best status that the verdict can have with it
    cause: str
    remedy: str = ""


def note(text: str) -> Finding:
    """A finding that only informs."""
    return Finding("pass", text)


def status_of(findings: Iterable[Finding], has_target: bool) -> Status:
    """The worst that any finding allows."""
    allowed = {finding.allows for finding in findings}
    if not has_target:
        return "no_target"
    return "fail" if "fail" in allowed else "incomplete" if "incomplete" in allowed else "pass"


def reasons_of(findings: Iterable[Finding]) -> list[str]:
    """A sentence or two for each finding, in their order and without repeats."""
    return list(dict.fromkeys(f"{cause} {remedy}".strip() for _, cause, remedy in findings if cause))
