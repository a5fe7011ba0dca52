"""What both test planners share: a SIF with other proof-test intervals, and whether it keeps its target."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from sifproof import limits
from sifproof.document.parsing import plain_json
from sifproof.document.quantities import spelled
from sifproof.engines.catalog import engine_for
from sifproof.errors import refusal
from sifproof.json_types import StudyResult
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Element, Sif
from sifproof.studies.exact_means import exact_means, refuse_wear_out
from sifproof.studies.request import Json, Study, node_at, verified
from sifproof.verdict.certificates import mission_means, rising_measures
from sifproof.verdict.measure import Measures, requirements
from sifproof.verification import check
from sifproof.wording import listing

Scope = tuple[Element, ...]  # the elements that get one interval
Plan = Mapping[Scope, float]

ENGINE_KEYS = ("engine", "variant", "simulation", "cross_check", "unreliability")


class Planner:
    def __init__(self, study: Study) -> None:
        if not requirements(study.sif):
            raise refusal("/sif/target", "Required to plan tests: a `sil`, `rrf`, `pfd_avg` or `pfh` to keep.")
        refuse_wear_out(study.sif)
        self.study, self.runs = study, 0
        # A plan must pass the document's own verification too, and an approximation can be the stricter of the two.
        self.approximate = engine_for(study.sif).approximate

    def scope(self, subsystem: str | None, pointer: str) -> Scope:
        """The elements with rates that the subsystem defines. A fixed figure says nothing of another interval."""
        place = "" if subsystem is None else f"/subsystems/{self.study.subsystem_index(subsystem, pointer)}"
        scope = tuple(
            e for e in self.study.sif.elements if f"{e.pointer}/".startswith(f"{place}/") and not e.data.fixed
        )
        if not scope:
            detail = "No element with failure rates is defined here, so there is no proof-test interval to choose."
            raise refusal(pointer if place else "/sif/subsystems", detail)
        return scope

    def check_intervals(self, scope: Scope, intervals: Iterable[float], pointer: str) -> None:
        for index, interval in enumerate(intervals):
            if interval > self.study.sif.mission_time:
                detail = "Longer than the mission, whose mean would leave out the worst of it. Remove it."
                raise refusal(f"{pointer}/{index}", detail)
            self.study.variant(self.document({scope: interval}), f"{pointer}/{index}")

    def document(self, plan: Plan) -> Json:
        document: Json = plain_json(self.study.document)
        for scope, interval in plan.items():
            for pointer in {element.pointer for element in scope}:
                test = node_at(document, pointer).setdefault("proof_test", {})
                test.pop("first_at", None)
                # A document refuses a bare interval below 100 hours.
                test["interval"] = interval if interval >= 100 else spelled(f"{interval:.12g}", "h")
        return document

    def exact_sif(self, plan: Plan) -> Sif:
        return check({key: v for key, v in self.document(plan).items() if key not in ENGINE_KEYS}, self.study.devices)

    def measures(self, plan: Plan) -> Measures:
        """The exact model's figures, or those of the document's approximation or of rising certificates if worse."""
        self.runs += 1
        limits.STUDY_RUNS.check(self.runs)
        found = [exact_means(self.exact_sif(plan))]
        if rising := rising_measures(found[0]):
            found.append(rising)
        if self.approximate:
            sif = check(self.document(plan), self.study.devices)
            found.append(Measures.of(sif, engine_for(sif).run(sif)))
        return max(found, key=lambda measures: (bool(measures.missed), load(measures)))

    def without_bypasses(self, plan: Plan) -> Measures:
        """The exact model's figures if no test bypassed anything."""
        logic = failure_logic(self.exact_sif(plan))
        return mission_means(replace(logic, blocks=tuple(replace(block, bypasses=()) for block in logic.blocks)))

    def outcome(self, plan: Plan | None) -> StudyResult:
        """The plan, verified in full by the exact engine."""
        if plan is None:
            warning = "No interval that was tried keeps the target. Try a `votings` study, or a `sweep` of a rate."
            return {"figures": None, "sif": None, "runs": self.runs, "assumptions": [], "warnings": [warning]}
        figures = verified(self.exact_sif(plan))
        return {
            "figures": figures,
            "sif": self.document(plan),
            "runs": self.runs,
            "assumptions": list(self._assumptions()),
            "warnings": list(self._warnings(plan, figures["verdict"]["status"])),
        }

    def _assumptions(self) -> Iterator[str]:
        yield "The first proof test comes one interval after the start. Partial tests and the order of channels stay."
        if self.approximate:
            yield f"The plan keeps the target by `{engine_for(self.study.sif).name}` as well as by the exact model."
        if fixed := [element.name for element in self.study.sif.elements if element.data.fixed]:
            yield f"The fixed figures of {listing(fixed)} hold for their present intervals, which are not changed."

    def _warnings(self, plan: Plan, status: str) -> Iterator[str]:
        if status != "pass":
            yield f"The figure keeps the target, but the verdict is `{status}` for reasons other than that figure."
        cycles = [self.study.sif.mission_time / interval for interval in plan.values()]
        if any(count < 5 and abs(count - round(count)) > 0.01 for count in cycles):
            yield "The mission ends part-way through one of its few intervals, so a longer one may miss the target."


def load(measures: Measures) -> float:
    """The failure measure as a share of what the target allows: above 1, the target is missed."""
    margin = measures.margin
    return 0.0 if margin is None else 1 / max(margin, 1e-300)
