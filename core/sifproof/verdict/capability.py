"""The third limit: systematic capability, or the SIL that prior use justifies instead."""

from sifproof.model.sif import Sif
from sifproof.verdict.bands import HIGHEST_SIL
from sifproof.verdict.limit import SilLimit
from sifproof.wording import listing


def capability_limit(sif: Sif) -> SilLimit:
    levels = {element.name: element.data.prior_use or element.data.systematic_capability for element in sif.elements}
    bound = min(level or HIGHEST_SIL for level in levels.values())
    weakest = [name for name, level in levels.items() if (level or HIGHEST_SIL) == bound]
    unknown = [name for name, level in levels.items() if level is None]
    return SilLimit(
        bound,
        f"that is the level of {listing(weakest)}. Use elements of a higher capability, or justify `prior_use`.",
        {"`systematic_capability` or `prior_use`": unknown},
    )
