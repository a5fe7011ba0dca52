"""The causes of a SIF's failure measure, and the advice that follows from them."""

from collections.abc import Iterable, Sequence
from typing import cast

from sifproof.engines.figures import Cause, Contribution
from sifproof.json_types import FailureCauses
from sifproof.model.sif import Sif
from sifproof.verdict.measure import Measures
from sifproof.wording import listing, percent

CAUSE_NAMES: dict[Cause, str] = {
    "partial_test": "failures that wait for a partial test",
    "proof_test": "failures that wait for a proof test",
    "never_found": "failures that no test finds",
    "detected": "detected failures",
    "bypassed": "bypasses for tests",
    "fixed": "fixed figures",
}
_LOWERS_PFD: dict[Cause, str] = {
    "partial_test": "shorten the partial-test interval",
    "proof_test": "shorten the proof-test interval",
    "never_found": "raise the proof test's coverage, or plan an earlier overhaul",
    "detected": "shorten the restoration time",
    "bypassed": "shorten the bypass",
    "fixed": "use devices with lower figures",
}
# A test finds a failure but does not prevent it, so PFH has other remedies.
_LOWERS_PFH: dict[Cause, str] = {
    **_LOWERS_PFD,
    "partial_test": "use devices with fewer undetected failures",
    "proof_test": "use devices with fewer undetected failures",
    "never_found": "use devices with fewer undetected failures",
    "detected": "let detected failures trip in time",
}
# A smaller part of a cause is not worth naming.
_NOTABLE = 0.1


def cause_shares(contributions: Sequence[Contribution]) -> FailureCauses | None:
    shares = {cause: _share(parts) for cause, parts in _by_cause(contributions).items()}
    return cast(FailureCauses, shares) if contributions else None


def common_cause_share(contributions: Sequence[Contribution]) -> float | None:
    return _share(part for part in contributions if part.common) if contributions else None


def advice(judged: Measures, contributions: Sequence[Contribution]) -> str:
    """Where the failure measure comes from and, if it misses its target, what can lower it far enough.

    The largest causes are named until they cover the excess, so nothing is advised that is too small to matter.
    """
    sif, limits = judged.sif, [wanted.limit for wanted in judged.missed if wanted.measure == judged.name]
    if not contributions or (judged.missed and not limits):
        return ""
    excess = 1 - min(limits) / judged.value(judged.name) if limits else 0.0
    sentences, covered = list[str](), 0.0
    for cause, parts in sorted(_by_cause(contributions).items(), key=lambda item: -_share(item[1])):
        if sentences and (covered > excess or not _share(parts)):
            break
        covered += _share(parts)
        remedy = f": {(_LOWERS_PFD if sif.low_demand else _LOWERS_PFH)[cause]}" if limits else ""
        origin = f"{CAUSE_NAMES[cause]} in {_places(sif, parts)}"
        sentences.append(f"{percent(_share(parts))} of {judged.name} comes from {origin}{remedy}.")
    if limits:
        sentences += _on_channels(sif, contributions, excess)
    return " ".join(sentences)


def _on_channels(sif: Sif, contributions: Sequence[Contribution], excess: float) -> list[str]:
    """A further channel leaves common cause as it is, and bypasses too where all channels are tested at once."""
    common = common_cause_share(contributions) or 0.0
    independent = [part for part in contributions if not part.common and part.cause != "bypassed"]
    voted = {element for group in sif.groups if group.redundant for element in group.elements}
    # A new vote brings a common cause of its own, of up to a tenth.
    gain = sum(part.share * (1.0 if part.elements[0] in voted else 0.9) for part in independent)
    if gain > max(excess, 0.5):
        return [f"A further channel in {_places(sif, independent)} would lower it too."]
    return [f"Common cause accounts for {percent(common)}."] if common > _NOTABLE else []


def _by_cause(contributions: Sequence[Contribution]) -> dict[Cause, list[Contribution]]:
    parts: dict[Cause, list[Contribution]] = {cause: [] for cause in CAUSE_NAMES}
    for part in contributions:
        parts[part.cause].append(part)
    return parts


def _share(parts: Iterable[Contribution]) -> float:
    return min(sum([part.share for part in parts], 0.0), 1.0)


def _places(sif: Sif, parts: Sequence[Contribution]) -> str:
    """The subsystems that give a notable part of these contributions, the largest first."""
    shares = {
        subsystem: _share(part for part in parts if not elements.isdisjoint(part.elements))
        for subsystem in sif.subsystems
        for elements in [set(subsystem.node.elements)]
    }
    ranked = sorted(shares, key=lambda subsystem: -shares[subsystem])
    return listing(subsystem.name for subsystem in ranked if shares[subsystem] >= _NOTABLE * shares[ranked[0]])
