"""How the pages write values. Figures are written as in the report."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from markupsafe import Markup

from sifproof.report import notation
from sifproof.report.blocks import Picture
from sifproof.report.sections.operation import in_words
from sifproof.wording import duration
from sifproof_store.encoding import timestamp
from sifproof_store.json_types import SifPreview
from sifproof_store.plant.previews import states
from sifproof_store.register.provenance import approval_in_words

STATUS_WORDS = {
    "fail": "Fail",
    "invalid": "Invalid",
    "error": "Error",
    "incomplete": "Incomplete",
    "pending": "Pending",
    "no_target": "No target",
    "pass": "Pass",
}
# Of a SIF's protection, the worst first, and then of equipment.
STATE_WORDS = {
    "disabled": "Disabled",
    "unknown": "Unknown",
    "degraded": "Degraded",
    "out_of_service": "Out of service",
    "available": "Available",
    "failed": "Failed",
    "bypassed": "Bypassed",
    "doubtful": "Doubtful",
    "retired": "Retired",
}
RECORD_DOUBTS = {
    "resembles_equipment": "Its tag only resembles that of equipment.",
    "unclear": "The row could not be understood.",
    "unclassified": "It may be dangerous.",
    "no_end": "It has no recorded end.",
    "not_a_shutdown": "A shutdown needs the SIF's tag. Equipment that is taken out is a bypass.",
    "in_the_future": "It is dated in the future, and counts for nothing until then.",
}
RECORD_PROBLEMS = {
    "unknown_tag": "No SIF has this tag. The record is kept, and counts once one has.",
    "unclassified": "The failure mode is not mapped. The record is kept, and counts once it is.",
    "no_device": "The tag names no device, so the failure counts towards no field rate.",
}


def shown(value: Any) -> Any:
    """Applied to all that a template prints, so that a tag cannot turn the page's own words round."""
    return notation.printable(value) if type(value) is str else value


def sentence(text: str) -> Markup:
    """Messages put the names of fields between backticks."""
    pieces = notation.printable(text).split("`")
    if len(pieces) % 2 == 0:
        pieces[-2:] = ["`".join(pieces[-2:])]
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(piece) if index % 2 else piece for index, piece in enumerate(pieces))


def achieved(verdict: Mapping[str, Any]) -> str:
    """While a limit is not known to be assessed, the SIL is only an upper bound."""
    label = notation.sil_label(verdict["achieved_sil"])
    passed = verdict["status"] == "pass" and verdict["target_sil"]
    assessed = None not in (verdict.get("sil_by_architecture"), verdict.get("sil_by_systematic_capability"))
    return label if passed or assessed or not verdict["achieved_sil"] else f"at most {label}"


def margin(factor: float | None) -> str:
    return notation.ABSENT if factor is None else f"{notation.decimal(factor)}\u00a0×"


def moment(time: str | float) -> str:
    """From an ISO 8601 time in UTC, or from seconds since 1970."""
    return notation.moment(time if isinstance(time, str) else timestamp(time) or "")


def whole(number: float) -> str:
    return f"{number:,.0f}".replace(",", "\u00a0")


def counted(number: int, one: str, many: str = "") -> str:
    return f"{whole(number)} {one if number == 1 else many or one + 's'}"


def changed_first(sifs: Iterable[SifPreview]) -> list[SifPreview]:
    return sorted(sifs, key=lambda sif: states(sif["before"]) == states(sif["after"]))


def as_written(value: Any) -> str:
    """A value of a document."""
    if value is None:
        return notation.ABSENT
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def drawn(picture: Picture) -> Markup:
    """A picture has escaped the users' text in it."""
    return Markup(picture.svg)


FILTERS: dict[str, Callable[..., object]] = {
    write.__name__: write
    for write in (
        *(sentence, achieved, margin, moment, whole, counted, in_words, changed_first, approval_in_words, as_written),
        *(notation.scientific, notation.decimal, notation.per_hour, notation.sil_label, notation.years),
        *(notation.given_share, notation.percentage, drawn, duration),
    )
}
