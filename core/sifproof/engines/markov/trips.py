"""Safe failures, and the states in which they trip the plant."""

from collections.abc import Sequence

import numpy as np

from sifproof.bdd import Formula, Gate
from sifproof.engines.figures import Array
from sifproof.engines.markov.state_encoding import Slot
from sifproof.engines.markov.voting import solve
from sifproof.model.failure_logic import any_of
from sifproof.model.failure_modes import FailureMode
from sifproof.model.sif import Group, Node, Sif


def safe_modes(sif: Sif) -> dict[Node, FailureMode]:
    """The safe failure mode of each element, and the common one of each vote that takes several channels to trip."""
    rates: dict[Node, float] = {element: element.data.lambda_s for element in sif.elements}
    repair_times: dict[Node, float] = {element: element.mttr for element in sif.elements}
    for group in (group for group in sif.groups if _votes_to_trip(group) > 1):
        own = [element for element in group.elements if rates[element] and element not in sif.shared_elements]
        rates[group] = sum(group.beta_of(element) * rates[element] for element in own) / group.n
        repair_times[group] = max((element.mttr for element in own), default=0.0)
        for element in own:
            rates[element] *= 1 - group.beta_of(element)
    return {node: FailureMode("safe_detected", rate, repair_times[node]) for node, rate in rates.items() if rate}


def trip_probability(sif: Sif, slots: Sequence[Slot], down: Array) -> Array:
    """The probability that the plant is tripped, shape (n,), given each slot's of being down, shape (slot, n).

    A detected failure votes to trip where the document says so, which is also what takes it out of PFH.
    """
    by_itself: dict[Node, list[int]] = {}
    for index, slot in enumerate(slots):
        if slot.block is None or slot.mode.trips:
            by_itself.setdefault(slot.owner, []).append(index)

    def trips(node: Node) -> Formula:
        own = by_itself.get(node, [])
        if not isinstance(node, Group):
            return any_of(own)
        members, needed = tuple(map(trips, node.members)), _votes_to_trip(node)
        return any_of([*own, *(members if needed == 1 else [Gate("atleast", members, needed)])])

    if not by_itself:
        return np.zeros(down.shape[1])
    return solve(any_of(trips(subsystem.node) for subsystem in sif.subsystems), list(down), ()).down


def long_run_trip_probability(sif: Sif, slots: Sequence[Slot]) -> float:
    """The steady-state probability that the plant is tripped: an upper bound on its mission mean."""
    outages = np.array([slot.mode.rate * slot.mode.repair_time for slot in slots]).reshape(-1, 1)
    return float(trip_probability(sif, slots, outages / (1 + outages))[0])


def _votes_to_trip(group: Group) -> int:
    return 1 if group.voting == "series" else group.k
