"""Which changes can only be bad news. Those apply at once, where good news needs a second person."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from sifproof.document.loading import load_device
from sifproof.model.sif import Sif
from sifproof.plant.records import BAD_NEWS, Record, seconds_of

_DESCRIPTIVE = ("description", "manufacturer", "model", "source", "external_id", "labels")
# λDD and λS are in neither: more of them raises the safe failure fraction, and less saves trips.
_WORSE_HIGHER = ("lambda_du", "lambda_d", "pfd", "pfh", "diagnostic_interval", "response_time")
_WORSE_LOWER = ("dc", "sff", "systematic_capability", "hft", "prior_use", "useful_life", "b10d")
# What a key stands for while it is left out. Adding or removing any other can turn a fail into `incomplete` or a pass.
_UNSTATED = {"hft": 0, "useful_life": math.inf}


def only_worsens(before: Mapping[str, Any], after: Mapping[str, Any], users: Callable[[], Iterable[Sif]]) -> bool:
    """Whether a device's new data is worse in something, and can improve no design verdict.

    Its descriptive fields may change with it. `users` gives the SIFs that use it, and is called only if they matter.
    """
    old, new = load_device(before), load_device(after)
    changed = [key for key in {*old, *new} if key not in _DESCRIPTIVE and not _same(old.get(key), new.get(key))]
    if not changed or ("b10d" in old and "useful_life" in changed and "useful_life" not in old):
        return False
    if _settles_a_question(old, new):
        return False
    if "lambda_dd" in changed and _rises_within_coverage(old, new):
        changed.remove("lambda_dd")
    if not all(_worse(key, old.get(key, _UNSTATED.get(key)), new.get(key, _UNSTATED.get(key))) for key in changed):
        return False
    return "dc" not in changed or not any(map(_gains_from_less_coverage, users()))


def softens(before: Record, after: Record | None, last_end: datetime | None = None) -> bool:
    """Whether a stored failure, bypass or demand is deleted, shortened, moved or reclassified.

    Closing an open one is none of these, unless it ends before the `last_end` that it once had.
    """
    if before.type not in (*BAD_NEWS, "demand"):
        return False
    if after is None or seconds_of(after.at) > seconds_of(before.at):
        return True
    if after.until and (end := before.until or last_end) and after.until < end:
        return True
    # An earlier start lengthens an outage, but moves a demand, or a failure whose end a later test gives.
    free: dict[str, Any] = {"description": after.description, "until": after.until, "end_unknown": after.end_unknown}
    free |= {"at": after.at} if before.type == "bypass" or (before.type == "failure" and after.until) else {}
    free |= {"classification": after.classification} if after.classification == "dangerous_undetected" else {}
    return replace(before, **free) != after


def _settles_a_question(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    """Whether a value leaves 0 or reaches it, where that can turn `incomplete` into a pass.

    Without any dangerous rate there is no SFF or coverage, and without coverage no diagnostics need to act in time.
    """
    had, has = (any(one.get(key) for key in ("lambda_du", "lambda_dd", "lambda_d")) for one in (old, new))
    return (has and not had) or bool(old.get("dc") and not new.get("dc"))


def _rises_within_coverage(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    """Whether λDD rises, and by no greater factor than λDU."""
    (du, dd), (new_du, new_dd) = ((one.get("lambda_du", 0.0), one.get("lambda_dd", 0.0)) for one in (old, new))
    return bool(0 < dd < new_dd and 0 < du < new_du and new_dd * du <= new_du * dd * (1 + 1e-14))


def _same(old: Any, new: Any) -> bool:
    """Another unit is not another value."""
    numbers = isinstance(old, int | float) and isinstance(new, int | float)
    return math.isclose(old, new, rel_tol=1e-14) if numbers else bool(old == new)


def _worse(key: str, old: Any, new: Any) -> bool:
    if old is None or new is None:
        return False
    if key == "weibull":
        return bool(new["shape"] == old["shape"] and new["scale"] < old["scale"])
    if key == "type":
        return bool(new == "B")
    return bool(new >= old if key in _WORSE_HIGHER else key in _WORSE_LOWER and new <= old)


def _gains_from_less_coverage(sif: Sif) -> bool:
    """Whether a detected failure may cost more than a hidden one: by its trips, its β or its long repair."""
    slow_repair = (
        element.mttr > element.mrt + min(tests) / 2
        for element in sif.elements
        if (tests := [test.interval for test in (element.proof_test, element.partial_test) if test])
    )
    more_common = (group.beta_of(one, True) > group.beta_of(one) for group in sif.groups for one in group.elements)
    return bool(sif.target.mttf_spurious) or sif.pfd_credit_for_trips or any(slow_repair) or any(more_common)
