"""One SIF's failure logic, prepared once for many sets of rates."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sifproof.model.failure_logic import Block, FailureLogic, failure_logic
from sifproof.model.failure_modes import FailureMode
from sifproof.model.sif import Element, FailureData, Sif, with_data

_DANGEROUS = ("lambda_du", "lambda_dd", "pfd", "pfh")
# A figure of this size drowns every other term of a sum, and dividing by it loses no digit.
_PROBE = 2.0**300


class RateVariants:
    """Each mode's rate is a weighted sum of the elements' dangerous figures.

    The weights are read off `failure_logic` itself, by making one figure at a time huge, so no rule stands here twice.
    """

    def __init__(self, sif: Sif) -> None:
        self.sif, self.logic = sif, failure_logic(sif)
        self.figures = [(e, name) for e in sif.elements for name in _DANGEROUS if getattr(e.data, name)]
        self.rest = {element: _apart_from_figures(element.data) for element in sif.elements}
        stated = _rates(self.logic)
        probes = [self._built({e: replace(e.data, **{name: _PROBE})}) for e, name in self.figures]  # type: ignore[arg-type]
        probed = [_rates(probe) for probe in probes]
        # A figure so small that a share of it rounds to 0 has lost a mode.
        self.linear = all(len(rates) == len(stated) for rates in probed)
        by_figure = np.array(probed if self.linear else [stated] * len(probed)).reshape(len(probed), len(stated))
        self.weights = np.where(by_figure == stated, 0.0, by_figure / _PROBE)
        self.constants = np.where(self.weights.any(axis=0), 0.0, stated)

    def with_data(self, data: Mapping[Element, FailureData]) -> FailureLogic:
        """The logic with these elements' data replaced, fit for PFDavg and PFH. Its blocks may name the old ones."""
        if not self.linear or any(_apart_from_figures(own) != self.rest[element] for element, own in data.items()):
            return self._built(data)
        figures = [getattr(data.get(element, element.data), name) for element, name in self.figures]
        rates = (self.constants + np.dot(figures, self.weights)).tolist()
        if not all(rates):
            return self._built(data)
        rate = iter(rates).__next__

        def varied(block: Block) -> Block:
            modes = tuple(FailureMode(mode.kind, rate(), *mode[2:]) for mode in block.modes)
            return Block(block.name, modes, block.bypasses, block.elements, block.common_to, block.part)

        return FailureLogic(self.sif, tuple(map(varied, self.logic.blocks)), self.logic.subsystems)

    def _built(self, data: Mapping[Element, FailureData]) -> FailureLogic:
        return failure_logic(with_data(self.sif, data))


def _rates(logic: FailureLogic) -> list[float]:
    return [mode.rate for block in logic.blocks for mode in block.modes]


def _apart_from_figures(data: FailureData) -> dict[str, object]:
    """All that the structure can depend on, which includes whether each figure is absent, 0 or more."""
    values = vars(data)
    return values | {name: values[name] and values[name] > 0 for name in _DANGEROUS}
