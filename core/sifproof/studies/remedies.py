"""The `remedies` study: the changes that would make a SIF pass, each verified in full."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any, cast

from sifproof import limits
from sifproof.document.loading import load_device
from sifproof.document.rules import device_ids
from sifproof.errors import InputProblem, InvalidInput, pointer_to, refusal, refuse_any
from sifproof.json_types import Remedy, Result, StudyFigures, StudyResult, part_of
from sifproof.model.sif import Sif
from sifproof.studies.changes import Change, Lever, changed, levers, shorter_intervals
from sifproof.studies.exact_means import refuse_wear_out
from sifproof.studies.hanging import hangs_on
from sifproof.studies.planning import ENGINE_KEYS
from sifproof.studies.request import Computation, Json, Study
from sifproof.verdict.architecture import architecture_limit
from sifproof.verdict.capability import capability_limit
from sifproof.verdict.design_checks import past_useful_life, response_time_findings
from sifproof.verdict.measure import target_sil
from sifproof.verification import check, run
from sifproof.wording import nearest, quoted

_MOST_LISTED, _SMALLEST_PAIRS, _STRONGEST_PAIRS = 20, 30, 8
# A change helps if it takes this much off the failure measure.
_LEAST_GAIN = 0.01
# Two changes rarely gain more together than apart, so a pair is tried only if the sum comes this near the target.
_WORTH_TRYING = 1.15


@dataclass(frozen=True)
class _Trial:
    changes: tuple[Change, ...]
    document: Json
    sif: Sif
    result: Result
    gaps: frozenset[Hashable]  # what it misses, apart from the failure measure

    @property
    def passes(self) -> bool:
        return self.result["verdict"]["status"] == "pass"

    @property
    def load(self) -> float:
        """The failure measure as a share of what the target allows."""
        margin = self.result["verdict"]["margin"]
        return 0.0 if margin is None else 1 / max(margin, 1e-300)

    @property
    def rank(self) -> tuple[Any, ...]:
        size = round(sum(change.size for change in self.changes), 6)
        return not self.passes, len(self.gaps), max(self.load, 1.0), len(self.changes), size, self.load

    def improves_on(self, other: "_Trial") -> bool:
        lower = other.load > 1 and self.load < other.load * (1 - _LEAST_GAIN)
        return lower or bool(other.gaps - self.gaps) or (self.passes and not other.passes)


def remedies(study: Study) -> Computation:
    if target_sil(study.sif) is None and not study.sif.target.mttf_spurious:
        raise refusal("/sif/target", "Required to find remedies: the target that the SIF is to meet.")
    refuse_wear_out(study.sif)
    _check_alternatives(study)
    return _Search(study).result


def alternative_ids(request: Any) -> list[str]:
    """The devices that a request offers as `alternatives`. It need not be valid."""
    offered = request.get("alternatives") if isinstance(request, dict) else None
    lists = [ids for ids in offered.values() if isinstance(ids, list)] if isinstance(offered, dict) else []
    return sorted({device for ids in lists for device in ids if isinstance(device, str)})


def _check_alternatives(study: Study) -> None:
    used, problems = device_ids(study.document), list[InputProblem]()
    for old, others in study.options.get("alternatives", {}).items():
        if old not in used:
            detail = f"The SIF does not use the device {quoted(old)}. {nearest(old, used)}"
            problems.append(InputProblem(pointer_to("alternatives", old), detail))
        for index, new in enumerate(others):
            place = pointer_to("alternatives", old, index)
            if new not in study.devices:
                problems.append(InputProblem(place, f"Unknown device {quoted(new)}. Register it first."))
                continue
            try:
                load_device(study.devices[new])
            except InvalidInput as error:
                problems += [InputProblem(place, f"Device {quoted(new)}: {problem}") for problem in error.problems]
    refuse_any(problems)


class _Search:
    def __init__(self, study: Study) -> None:
        self.study, self.runs, self.warnings = study, 0, list[str]()
        self.document = {key: value for key, value in study.document.items() if key not in ENGINE_KEYS}

    def result(self) -> StudyResult:
        start = self.trial()
        found = [] if start.passes else sorted(self.remedies_for(start), key=lambda trial: trial.rank)
        best = min([start, *found], key=lambda trial: trial.rank)
        if start.passes:
            self.warnings.append("The SIF passes as it stands, so it needs no remedy.")
        return {
            "figures": _figures(start),
            "remedies": [_remedy(trial) for trial in found[:_MOST_LISTED]],
            "obstacles": [] if best.passes else list(_obstacles(best)),
            "hangs_on": list(hangs_on(start.sif)),
            "runs": self.runs,
            "assumptions": list(_assumptions(self.study)),
            "warnings": self.warnings,
        }

    def trial(self, *changes: Change) -> _Trial:
        self.runs += 1
        document = changed(self.document, changes)
        sif = check(document, self.study.devices)
        result = run(sif).result
        return _Trial(changes, document, sif, result, frozenset(_gaps(sif, result)))

    def attempt(self, *changes: Change) -> _Trial | None:
        """None where the change makes the SIF invalid, as an interval shorter than its test would."""
        limits.STUDY_RUNS.check(self.runs + 1)
        try:
            return self.trial(*changes)
        except InvalidInput as error:
            if len(changes) == 1:
                self.warnings.append(f"Not tried: {changes[0].words}. {error.problems[0].detail}")
            return None

    def remedies_for(self, start: _Trial) -> list[_Trial]:
        ladders = [steps for lever in self.levers(start) if (steps := self.climb(lever, start))]
        # No change closes these, so a remedy is as good as it gets once only they are left.
        lasting = start.gaps.intersection(*(step.gaps for steps in ladders for step in steps))
        partial = [[step for step in steps if step.load > 1 or step.gaps - lasting] for steps in ladders]
        return [*(steps[-1] for steps in ladders), *self.pairs(start, partial, lasting)]

    def levers(self, start: _Trial) -> Iterator[Lever]:
        sif, alternatives = start.sif, self.study.options.get("alternatives", {})
        shares = [row["share"] for row in start.result["subsystems"]]
        # This comes first, so that in a pair a subsystem's own interval overrides it.
        if sum(share > _LEAST_GAIN for share in shares) > 1:
            steps = shorter_intervals([element for element in sif.elements if not element.data.fixed], "the whole SIF")
            yield [replace(step, size=step.size + 1) for step in steps]
        for subsystem, share in zip(sif.subsystems, shares, strict=True):
            if start.gaps or share > _LEAST_GAIN or (sif.needs_pfd and sif.needs_pfh):
                yield from levers(sif, subsystem, alternatives, self.study.devices)

    def climb(self, lever: Lever, start: _Trial) -> list[_Trial]:
        """The lever's steps that help, up to the first that meets the figures."""
        steps = [start]
        for change in lever:
            if (trial := self.attempt(change)) is None:
                break
            if trial.improves_on(steps[-1]):
                steps.append(trial)
            fewer_trips = (
                "trips" in trial.gaps and trial.result["spurious_trip_rate"] < start.result["spurious_trip_rate"]
            )
            if not fewer_trips and (trial.load <= 1 or trial.load >= start.load):
                break
        return steps[1:]

    def pairs(self, start: _Trial, ladders: Sequence[Sequence[_Trial]], lasting: frozenset[Hashable]) -> list[_Trial]:
        """For each two levers, the smallest steps that suffice together. If none do, the pair that comes closest."""

        def estimate(pair: Sequence[_Trial]) -> tuple[int, float]:
            first, second = pair
            return len((first.gaps & second.gaps) - lasting), first.load + second.load - start.load

        candidates = [
            (places, pair)
            for places in combinations(range(len(ladders)), 2)
            for pair in product(*(ladders[place] for place in places))
        ]
        promising = [item for item in candidates if estimate(item[1]) <= (0, _WORTH_TRYING)]
        # Overlapping gains can't add up, so the smallest pairs may all fall short. The strongest get their turn too.
        by_size = sorted(promising, key=lambda item: sum(step.changes[0].size for step in item[1]))
        by_gain = sorted(candidates, key=lambda item: estimate(item[1]))
        enough: dict[tuple[int, ...], _Trial] = {}
        tried: dict[tuple[int, ...], _Trial | None] = {}
        for queue, most in ((by_size, _SMALLEST_PAIRS), (by_gain, _STRONGEST_PAIRS)):
            budget = len(tried) + most
            for places, (first, second) in queue:
                if len(tried) >= budget or (queue is by_gain and enough):
                    break
                if places not in enough and (key := (id(first), id(second))) not in tried:
                    tried[key] = trial = self.attempt(*first.changes, *second.changes)
                    if trial and not (trial.improves_on(first) and trial.improves_on(second)):
                        tried[key] = None
                    elif trial and trial.load <= 1 and trial.gaps <= lasting:
                        enough[places] = trial
        return list(enough.values()) or sorted(filter(None, tried.values()), key=lambda trial: trial.rank)[:1]


def _gaps(sif: Sif, result: Result) -> Iterator[Hashable]:
    wanted, worn = target_sil(sif) or 0, past_useful_life(sif)
    for index, subsystem in enumerate(sif.subsystems):
        bounds = {
            "architecture": architecture_limit(sif, subsystem).bound,
            "capability": capability_limit(replace(sif, subsystems=(subsystem,))).bound,
        }
        # One for each level that is missing, so that a step towards the target counts.
        yield from ((name, index, sil) for name, bound in bounds.items() for sil in range(bound, wanted))
        if any(element in worn for element in subsystem.node.elements):
            yield "useful life", index
    if result["spurious_trip_rate"] * (sif.target.mttf_spurious or 0.0) > 1:
        yield "trips"
    if any(finding.allows == "fail" for finding in response_time_findings(sif)):
        yield "response"


def _obstacles(best: _Trial) -> Iterator[str]:
    if best.changes:
        yield f"No change or pair that was tried passes. What follows holds after the closest: {_in_words(best)}."
    else:
        yield "No change that was tried helps."
    yield from best.result["verdict"]["reasons"]


def _assumptions(study: Study) -> Iterator[str]:
    yield "A higher coverage or a new partial test needs a test procedure that achieves it."
    yield "An added channel is a copy of the last, with the same tests and the same stated β."
    if "alternatives" in study.options:
        yield "Another device brings its own data only. What the element added, such as `prior_use`, is dropped."
    if study.document.keys() & ENGINE_KEYS:
        yield "Every figure is from `cutset/exact`, so the changed documents name no engine."


def _remedy(trial: _Trial) -> Remedy:
    words = _in_words(trial)
    return {"change": f"{words[0].upper()}{words[1:]}.", "figures": _figures(trial), "sif": trial.document}


def _in_words(trial: _Trial) -> str:
    return ", and ".join(change.words for change in trial.changes)


def _figures(trial: _Trial) -> StudyFigures:
    return cast(StudyFigures, part_of(trial.result, StudyFigures))
