"""`simulation/monte_carlo`: random histories of the time-dependent model, each up to a demand at a random time.

It estimates the time mean of PFD(t) (Śliwiński, "Integrity level verification for safety-related functions", equation
2) over the mission. The estimator follows no one publication: docs/more-methods.md defines it.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sifproof import limits
from sifproof.engines.figures import Array, ElementFigures, Figures, SubsystemFigures
from sifproof.engines.simulation.hazards import Hazard, Hazards, hazards_of
from sifproof.engines.simulation.histories import down_scores, expected_rounds
from sifproof.engines.simulation.interval import Tally
from sifproof.engines.simulation.strata import Stratum, strata_of
from sifproof.engines.simulation.structure import cases_of, system_score
from sifproof.errors import InputProblem, InvalidInput
from sifproof.model.sif import Element, Sif, gives_pfd, gives_pfh
from sifproof.wording import listing

DEFAULTS = {"seed": 1, "histories": 20_000}
# Numbers held at once, and the bounds of a batch of histories.
_WORKING_SIZE, _LEAST_BATCH, _MOST_BATCH = 8_000_000, 100, 20_000
# One mode's history takes about as long as this many cases of the votes.
_CASES_PER_MODE = 8
_LEAST_SIGHTINGS = 50

_WEAR_OUT = (
    "The wear-out of {} adds hidden failures at a rising rate. Test coverage and common cause split them as they do "
    "`lambda_du`. Age counts from the start of the mission or the last overhaul, and neither a test nor a repair "
    "makes an element younger. SFF and MTBF count its mean hazard in service as undetected."
)
_TOO_FEW = (
    "Too few histories carry {} to bound it, so its confidence interval is as wide as it can be. "
    "Raise `simulation.histories`, or use `cutset/exact`."
)


def monte_carlo(sif: Sif) -> Figures:
    options = _options(sif)
    hazards = hazards_of(sif)
    strata = strata_of(hazards.logic, options["histories"])
    histories = sum(stratum.histories for stratum in strata)
    run = _Run(hazards, options["seed"])
    limits.SIMULATION_SIZE.check(histories * run.case_count / _CASES_PER_MODE, "/simulation/histories")
    for stratum in strata:
        run.sample(stratum)

    pfd, pfh = run.pfd.interval(1.0), run.pfh.interval(_highest_rate(hazards))
    if any(_hardly_ever_up(hazard, sif.mission_time, histories) for block in hazards.of_block for hazard in block):
        pfh = pfh._replace(low=0.0, high=_highest_rate(hazards), trusted=False)
    has_pfd, has_pfh = gives_pfd(sif.elements), gives_pfh(sif.elements)
    unstated = [key for key in DEFAULTS if key not in (sif.simulation or {})]
    assumptions = [f"Default: `simulation.{key}` is {DEFAULTS[key]}." for key in unstated]
    assumptions.append(
        f"The figures are estimates from {histories:,} histories. The verdict takes the upper ends of their 95 % "
        "confidence intervals."
    )
    if wearing := [element.name for element in sif.elements if element.data.weibull]:
        assumptions.append(_WEAR_OUT.format(listing(wearing)))
    given = [("PFDavg", pfd, has_pfd), ("PFH", pfh, has_pfh)]
    return Figures(
        pfd_avg=pfd.mean,
        pfh=pfh.mean,
        subsystems=[SubsystemFigures(min(down, 1.0), rate) for down, rate in np.maximum(run.subsystems, 0).tolist()],
        elements=dict(zip(sif.elements, run.element_figures(), strict=True)),
        pfd_interval=(pfd.low, pfd.high),
        pfh_interval=(pfh.low, pfh.high),
        extras={
            "confidence_interval": [pfd.low, pfd.high] if has_pfd else None,
            "pfh_confidence_interval": [pfh.low, pfh.high] if has_pfh else None,
            "simulation": {"seed": options["seed"], "histories": histories},
        },
        assumptions=assumptions,
        warnings=[_TOO_FEW.format(name) for name, interval, shown in given if shown and not interval.trusted],
    )


def size_problems(sif: Sif) -> Iterator[InputProblem]:
    """A problem if histories × modes would pass the limit. A mode counts once more for each expected repair."""
    place, asked = "/simulation/histories", _options(sif)["histories"]
    try:
        limits.SIMULATION_SIZE.check(asked, place)
        logic, of_block = hazards_of(sif)
        rounds = sum(expected_rounds(hazard, sif.mission_time) for hazards in of_block for hazard in hazards)
        limits.SIMULATION_SIZE.check(rounds * sum(stratum.histories for stratum in strata_of(logic, asked)), place)
    except InvalidInput as error:
        yield from error.problems


def _options(sif: Sif) -> dict[str, int]:
    return {key: int(value) for key, value in {**DEFAULTS, **(sif.simulation or {})}.items()}


def _highest_rate(hazards: Hazards) -> float:
    """An upper bound on PFH: the sum of all failure rates that count towards it."""
    end = hazards.logic.sif.mission_time
    return sum(_mean_rate(hazard, end) for block in hazards.of_block for hazard in block if hazard.mode.in_pfh)


def _hardly_ever_up(hazard: Hazard, mission_time: float, histories: int) -> bool:
    """Whether the mode is so seldom up that too few demands sample the hours in which it adds to PFH."""
    outage = min(hazard.mode.interval + hazard.mode.repair_time, mission_time)
    return _mean_rate(hazard, mission_time) * outage > histories / _LEAST_SIGHTINGS


def _mean_rate(hazard: Hazard, mission_time: float) -> float:
    return float(hazard.cumulative(np.array(mission_time))) / mission_time


class _Run:
    def __init__(self, hazards: Hazards, seed: int) -> None:
        self.logic, self.hazards = hazards
        self.random = np.random.Generator(np.random.PCG64(seed))
        self.cases = {formula: cases_of(formula) for formula in dict.fromkeys((self.logic.top, *self.logic.subsystems))}
        self.case_count = sum(map(len, self.cases.values()))
        self.pfd, self.pfh = Tally(), Tally()
        self.subsystems = np.zeros((len(self.logic.subsystems), 2))
        self.block_down, self.block_weight = np.zeros((2, len(self.logic.blocks)))

    def sample(self, stratum: Stratum) -> None:
        at_once = _WORKING_SIZE // (self.case_count + 4 * len(self.hazards) + 1)
        batches = math.ceil(stratum.histories / min(max(at_once, _LEAST_BATCH), _MOST_BATCH))
        for batch in range(batches):
            self._batch(stratum, (stratum.histories + batch) // batches)

    def _batch(self, stratum: Stratum, count: int) -> None:
        demands, weight = stratum.draw(count, self.random), stratum.share / stratum.histories
        down, failing = [], []
        for index, hazards in enumerate(self.hazards):
            score = np.ones(count) if index in stratum.bypassed else self._block_score(hazards, demands)
            down.append(score)
            failing.append((1 - score) * sum(hazard.rate(demands) for hazard in hazards if hazard.mode.in_pfh))
            self.block_down[index] += weight * score.sum()
        totals = {}
        for formula, cases in self.cases.items():
            failed, deciding = system_score(cases, down, count)
            frequency = sum((failing[block] * score for block, score in deciding.items()), np.zeros(count))
            totals[formula] = failed.sum(), frequency.sum()
            if formula == self.logic.top:
                self.pfd.add(failed, weight)
                self.pfh.add(frequency, weight)
                for block, score in deciding.items():
                    self.block_weight[block] += weight * (
                        score @ (down if self.logic.sif.low_demand else failing)[block]
                    )
        self.subsystems += weight * np.array([totals[formula] for formula in self.logic.subsystems])

    def _block_score(self, hazards: Sequence[Hazard], demands: Array) -> Array:
        score = np.zeros(len(demands))
        for hazard in hazards:
            score += down_scores(hazard, demands, self.random) * (1 - score)
        return score

    def element_figures(self) -> list[ElementFigures]:
        own: dict[Element, float] = dict.fromkeys(self.logic.sif.elements, 0.0)
        weights = dict(own)
        for block, down, weight in zip(
            self.logic.blocks, self.block_down.tolist(), self.block_weight.tolist(), strict=True
        ):
            for element in block.elements:
                weights[element] += max(weight, 0.0) / len(block.elements)
                if block.common_to is None and block.part != "safe_detected":
                    own[element] += min(max(down, 0.0), 1.0) * (1 - own[element])
        return [ElementFigures(own[element], weights[element]) for element in own]
