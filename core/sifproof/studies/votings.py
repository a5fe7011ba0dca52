"""The `votings` study: one subsystem under several votes, with its PFDavg beside its spurious trip rate."""

from typing import Any

from sifproof import limits
from sifproof.document.fields import PLACES, SUBSYSTEM
from sifproof.document.rules import Voting, voting_of
from sifproof.errors import refusal
from sifproof.json_types import StudyFigures, StudyResult, SubsystemAlone, VotingFigures, part_of
from sifproof.model.sif import Sif
from sifproof.studies.request import Computation, Json, Study, for_each
from sifproof.verification import run
from sifproof.wording import quoted

_OF_THE_SUBSYSTEM = ("name", "role", *(key for key, places in PLACES.items() if SUBSYSTEM in places))
_NAMING = ("tag", "tags", "name", "description")


def votings(study: Study) -> Computation:
    texts, name = study.options["votings"], study.options["subsystem"]
    limits.STUDY_RUNS.check(len(texts), "/votings")
    place = study.subsystem_index(name, "/subsystem")
    subsystems = study.document["subsystems"]
    if "same_as" in subsystems[place]:
        raise refusal("/subsystem", "This subsystem is a second appearance of an element, so it cannot be copied.")
    group = _as_vote(subsystems[place]) | {"name": name}
    if "beta" in study.options:
        group["beta"] = study.options["beta"]

    def variant(index: int, text: str) -> Sif:
        pointer, voting = f"/votings/{index}", voting_of({"voting": text})
        if not voting or not 0 < voting.k <= voting.n:
            raise refusal(pointer, f'{quoted(text)} is not a vote such as "1oo1", "2oo3" or "1oo2D".')
        limits.CHANNELS.check(voting.n, pointer)
        if voting.k < voting.n and "beta" not in group:
            raise refusal("/beta", 'Required, as the subsystem states none: the common cause share, such as "5 %".')
        changed = [*subsystems[:place], _voted(group, voting, pointer), *subsystems[place + 1 :]]
        return study.variant(study.document | {"subsystems": changed}, pointer)

    variants = for_each(texts, variant)

    def compute() -> StudyResult:
        rows: list[VotingFigures] = [
            part_of(result["subsystems"][place], SubsystemAlone) | {"figures": part_of(result, StudyFigures)}
            for result in (run(sif).result for sif in variants)
        ]
        assumptions = ["Every added channel is a copy of the first, with the same tests."]
        if group.get("beta_scaling", "none") == "none":
            assumptions.append("β is the same in every vote. Set the subsystem's `beta_scaling` to scale it.")
        return {"votings": rows, "assumptions": assumptions, "warnings": []}

    return compute


def _as_vote(subsystem: Json) -> Json:
    """The subsystem's JSON as a vote. An element or a series becomes the one channel of a 1oo1."""
    voting = voting_of(subsystem) if "voting" in subsystem else None
    return subsystem if voting and voting.text != "series" else as_one_channel(subsystem)


def as_one_channel(subsystem: Json) -> Json:
    outer = {key: value for key, value in subsystem.items() if key in _OF_THE_SUBSYSTEM}
    return outer | {"voting": "1oo1", "members": [{key: v for key, v in subsystem.items() if key not in outer}]}


def _voted(group: Json, voting: Voting, pointer: str) -> Json:
    unused = [] if voting.text == "1oo2D" else ["comparison_efficiency"]
    if voting.k == voting.n:
        unused += ["beta_scaling", "testing", "independence"]
    voted = {key: value for key, value in group.items() if key not in unused} | {"voting": voting.text}
    members = group.get("members")
    if members is None:
        if len(group.get("tags", ())) != voting.n:
            voted.pop("tags", None)
            voted["each"] = unnamed(group["each"])
    elif len(members) != voting.n:
        copy = unnamed(members[0])
        if any(unnamed(member) != copy for member in members):
            detail = f"The channels differ, so it is unclear which to add or drop. Compare votes of {len(members)}."
            raise refusal(pointer, detail)
        voted["members"] = [*members, *[copy] * voting.n][: voting.n]
    return voted


def unnamed(node: Any) -> Any:
    """A copy of the node without tags and names, to stand as a further channel."""
    if isinstance(node, list):
        return [unnamed(member) for member in node]
    copy = {key: unnamed(v) if key in ("members", "each") else v for key, v in node.items() if key not in _NAMING}
    if "tags" in node and (voting := voting_of(node)) and voting.text == "series":
        # Only its tags say how long a series of `each` is.
        copy["members"] = [copy.pop("each")] * voting.n
    return copy
