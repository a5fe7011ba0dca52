"""`markov/demand`: the probability of an accident (PFaD) and the manifested availability, with real demands.

Source: Kumar, Verma and Srividya, "Modeling demand rate and imperfect proof-test and analysis of their effect on system
safety", Reliability Engineering and System Safety 93 (2008) 1720-1729. Only its abstract, nomenclature, section 1 and
the start of section 2 were available, and they hold no equations. docs/more-methods.md defines the chain that is solved
here, which may differ from the paper's.

An accident couples all modes, so this takes their joint chain, or as much of it as the stated accuracy needs. The
unavailability that the kept states miss is known, because the exact PFDavg is. Every demand in that time is counted as
an accident, so the error is on the safe side.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sifproof import limits
from sifproof.engines.figures import Array, Figures
from sifproof.engines.markov.chains import UP
from sifproof.engines.markov.likely_states import LikelyStates
from sifproof.engines.markov.multiphase import multiphase
from sifproof.engines.markov.state_encoding import blocks_down, encode_states, slot_values
from sifproof.engines.markov.transient_solver import SparseMatrix, TransientSolver
from sifproof.engines.markov.trips import long_run_trip_probability, safe_modes, trip_probability
from sifproof.engines.markov.voting import solve
from sifproof.errors import InputProblem, refusal
from sifproof.json_types import Extras
from sifproof.model.failure_logic import failure_logic
from sifproof.model.sif import Sif
from sifproof.wording import percent

# Relative errors of PFaD: the chain grows until the first is reached, and past the second there is no result.
_WANTED_ERROR, _WORST_ERROR = 1e-4, 0.05
_FIRST_STATES, _GROWTH = 256, 4
# States × phases, for each state that the limit allows. It keeps a mission of many tests from running for minutes.
_PHASES_AT_THE_LIMIT = 500

_ASSUMPTIONS = (
    "Demands arrive while the plant runs. One that meets a failed function is an accident, which ends the mission; any "
    "other changes nothing and is no test. Safe failures are restored in `mttr`, and K safe channels trip the plant, "
    "as do detected failures with `trip_on_detected_failure`. This is sifproof's reading of Kumar et al.",
    "PFDavg, PFH and the verdict are those of the time-dependent model, with no credit for trips or accidents.",
)


class _Means(NamedTuple):
    accident_at_end: float
    accident: float
    tripped: float
    failed: float


def demand(sif: Sif) -> Figures:
    assert sif.demand_rate is not None
    figures, logic = multiphase(sif), failure_logic(sif)
    most = limits.MARKOV_STATES.value
    most = min(most, max(_FIRST_STATES, most * _PHASES_AT_THE_LIMIT // len(logic.instants)))
    nodes = [subsystem.node for subsystem in sif.subsystems]
    kept = LikelyStates(logic, *encode_states(nodes, logic.blocks, sif.shared_elements, safe_modes(sif)))
    size = min(_FIRST_STATES, most)
    while True:
        kept.grow(size)
        plant = _Plant(kept)
        means, unseen, unseen_trips = plant.means(sif.demand_rate), 0.0, 0.0
        if not kept.complete:
            undisturbed = plant.means(0.0)
            unseen = sif.demand_rate * sif.mission_time * max(figures.pfd_avg - undisturbed.failed, 0.0)
            unseen_trips = max(long_run_trip_probability(sif, kept.slots) - undisturbed.tripped, 0.0)
        pfad = min(means.accident + unseen, 1.0)
        error = 1 - means.accident * (1 - unseen_trips) / pfad if pfad else 0.0
        if error <= _WANTED_ERROR or size == most:
            break
        size = min(size * _GROWTH, most)
    if error > _WORST_ERROR:
        raise refusal(
            "/variant",
            f"PFaD needs more than {most:,} Markov states to come within {percent(_WORST_ERROR)}, which is the limit "
            f"({limits.MARKOV_STATES.setting}). Raise it, or take `demand_rate` × PFDavg from `cutset/exact`.",
        )
    accident_probability = min(means.accident_at_end + unseen, 1.0)
    extras: Extras = {
        "pfad": pfad,
        "pfad_error": error,
        "manifested_availability": max(1 - pfad - means.tripped - unseen_trips, 0.0),
        "accident_probability": accident_probability,
        # Per hour without an accident so far, or it would fall as an accident becomes certain.
        "accident_frequency": _at_most(sif.demand_rate, accident_probability, sif.mission_time * (1 - pfad)),
    }
    return replace(figures, extras=extras, assumptions=[*_ASSUMPTIONS, _accuracy(kept, error)])


def demand_problems(sif: Sif) -> Iterator[InputProblem]:
    if sif.demand_rate is None:
        yield InputProblem("/demand_rate", 'Required by `markov/demand`: the rate of real demands, such as "0.1 /y".')
    for element in sif.elements:
        if element.data.fixed and element.data.pfd is None:
            place = f"{element.pointer}/{'device' if element.device else 'pfd'}"
            yield InputProblem(place, "`markov/demand` needs this element's `pfd`. State it, or give rates.")
    # The least that a chain needs: all up, each kind of element down, and each further channel that a vote can lose.
    tolerated = max((group.n - group.k for group in sif.groups), default=0)
    unlike = {element.data for element in sif.elements if element.data.total_rate}
    if unlike and 1 + len(unlike) + tolerated > limits.MARKOV_STATES.value:
        yield from limits.MARKOV_STATES.exceeded("/variant").problems


def _at_most(demand_rate: float, accidents: float, hours: float) -> float:
    return accidents / hours if accidents < demand_rate * hours else demand_rate


def _accuracy(kept: LikelyStates, error: float) -> str:
    if kept.complete:
        return f"PFaD comes from the whole joint chain, of {len(kept.numbers):,} states."
    return (
        f"PFaD comes from the {len(kept.numbers):,} states that matter most, and every demand that the others "
        f"would fail is taken as an accident. That overstates it by about {percent(error)} at most."
    )


class _Plant:
    """The chain that is solved: the kept states, an absorbing accident state, and three that sum up mission means."""

    def __init__(self, kept: LikelyStates) -> None:
        logic, slots, states = kept.logic, kept.slots, list(kept.numbers)
        self.logic, self.rates = logic, kept.rates()
        self.tripped = trip_probability(logic.sif, slots, (slot_values(states) != UP).astype(float))
        self.down = blocks_down(states, [slot.block for slot in slots], len(logic.blocks))
        for row, block in zip(self.down, logic.blocks, strict=True):
            for mode in (mode for mode in block.modes if mode.kind == "fixed_pfd"):
                row += mode.rate * (1 - row)
        visits: dict[float, tuple[set[int], set[int]]] = {}  # the slots that are tested, and those that are renewed
        for index, slot in enumerate(slots):
            for work, times in enumerate((slot.mode.tests, slot.mode.overhauls)):
                for time in times:
                    visits.setdefault(time, (set(), set()))[work].add(index)
        moves = cache(kept.redistribution)
        self.tests = {time: moves(*map(frozenset, visit)) for time, visit in visits.items()}

    def means(self, demand_rate: float) -> _Means:
        count = len(self.tripped)
        probabilities = np.zeros(count + len(_Means._fields))
        probabilities[0] = 1
        solvers: dict[tuple[int, ...], TransientSolver] = {}
        for (start, end), bypassed in zip(pairwise(self.logic.instants), self._bypassed(), strict=True):
            if start in self.tests:
                probabilities[:count] = self.tests[start].applied_to(probabilities[:count])
            if bypassed not in solvers:
                solvers[bypassed] = self._solver(bypassed, demand_rate)
            probabilities = solvers[bypassed].after(probabilities, end - start)
        return _Means(*np.minimum(probabilities[count:], 1.0).tolist())

    def _bypassed(self) -> list[tuple[int, ...]]:
        """The blocks that are bypassed in each phase."""
        starts = np.array(self.logic.instants[:-1])
        phases: list[tuple[int, ...]] = [()] * len(starts)
        for index, block in enumerate(self.logic.blocks):
            for first, last in starts.searchsorted(block.bypasses).tolist():
                phases[first:last] = [(*phase, index) for phase in phases[first:last]]
        return phases

    def _solver(self, bypassed: tuple[int, ...], demand_rate: float) -> TransientSolver:
        count, mission_time = len(self.tripped), self.logic.sif.mission_time
        accident, mean_accident, mean_tripped, mean_failed = range(count, count + len(_Means._fields))

        def into(column: int, rates: Array) -> SparseMatrix:
            (rows,) = rates.nonzero()
            return SparseMatrix(rows, np.full_like(rows, column), rates[rows])

        down = self.down.copy()
        down[list(bypassed)] = 1
        failed = solve(self.logic.top, list(down), ()).down
        chain = self.rates.joined(into(accident, demand_rate * failed * (1 - self.tripped)))
        generator = chain.as_generator().joined(
            into(mean_accident, (np.arange(count + 1) == accident) / mission_time),
            into(mean_tripped, self.tripped / mission_time),
            into(mean_failed, failed / mission_time),
        )
        return TransientSolver(generator, mean_failed + 1)
