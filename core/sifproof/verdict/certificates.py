"""The second reading of a certificate's `pfd`: the mean of a figure that rises between proof tests.

Means do not multiply. Two such figures that rise together give 4/3 of their product, and three give twice it.
"""

from dataclasses import replace
from itertools import pairwise

from sifproof.engines.cutset.exact import METHOD
from sifproof.engines.time_dependent import mission_integrals
from sifproof.model.failure_logic import Block, FailureLogic, failure_logic
from sifproof.model.sif import Element, Sif, with_mean_wear
from sifproof.verdict.measure import Measures


def voted_certificates(sif: Sif) -> list[Element]:
    """The elements with a fixed `pfd` that stand in a vote with K < N."""
    return list(dict.fromkeys(e for group in sif.groups if group.redundant for e in group.elements if e.data.pfd))


def rising_measures(measures: Measures) -> Measures | None:
    """The figures on the second reading, for `judge`. None where no fixed `pfd` stands in a vote."""
    sif = measures.sif
    if not voted_certificates(sif):
        return None
    logic = failure_logic(with_mean_wear(sif))
    rising = replace(mission_means(with_rising_certificates(logic, sif)), sif=sif)
    if logic.sif is sif:
        return rising
    # The exact engine has no wear-out, so it only says by what factor the sampled figures grow.
    flat = mission_means(logic)
    pfd_avg = measures.pfd_avg * rising.pfd_avg / flat.pfd_avg if flat.pfd_avg else measures.pfd_avg
    return Measures(sif, min(pfd_avg, 1.0), measures.pfh * rising.pfh / flat.pfh if flat.pfh else measures.pfh)


def with_rising_certificates(logic: FailureLogic, design: Sif) -> FailureLogic:
    """Each element's own share of a fixed `pfd` grows from its last proof test in `logic`.

    It grows so fast that the tests which `design` plans would give the stated mean.
    """
    planned = {element.name: element.schedule.proof for element in design.elements}

    def rising(block: Block) -> Block:
        element, end = block.elements[0], design.mission_time
        if block.common_to or not element.data.pfd:
            return block
        # Twice the mean time since a test, which is the interval where tests are evenly spaced.
        interval = sum((later - earlier) ** 2 for earlier, later in pairwise((0, *planned[element.name], end))) / end
        tests = element.schedule.proof
        modes = (m._replace(interval=interval, tests=tests) if m.kind == "fixed_pfd" else m for m in block.modes)
        return replace(block, modes=tuple(modes))

    return replace(logic, blocks=tuple(map(rising, logic.blocks)))


def mission_means(logic: FailureLogic) -> Measures:
    """PFDavg and PFH by `cutset/exact`, without the rest of a verification."""
    sif = logic.sif
    down, failures = mission_integrals(logic, METHOD)
    return Measures(sif, min(down / sif.mission_time, 1.0), failures / sif.mission_time)
