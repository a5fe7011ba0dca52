"""How fast each mode fails: at a constant rate, or by Weibull wear-out."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sifproof.engines.figures import Array
from sifproof.model.failure_logic import FailureLogic, failure_logic
from sifproof.model.failure_modes import HIDDEN, FailureMode
from sifproof.model.sif import Element, Sif, Weibull, with_elements

_CONSTANT = Weibull(shape=1.0, scale=1.0)
# A λDU that changes no figure, and gives an element that only wears out its hidden modes and common events.
_TRACE = 1e-200
# Of scale parameters. By then failure is certain, and a power of it still fits a float.
_OLDEST = 1e9


@dataclass(frozen=True)
class Hazard:
    """A mode's cumulative hazard, H(t) = `mode.rate`·(t/scale)^shape. Nothing resets the age t in the mission."""

    mode: FailureMode
    law: Weibull = _CONSTANT

    def cumulative(self, hours: Array) -> Array:
        if self.law is _CONSTANT:
            return self.mode.rate * hours
        return self.mode.rate * self._age(hours) ** self.law.shape

    def reaching(self, cumulative: Array) -> Array:
        """The inverse of `cumulative`: the hours at which H has each of these values."""
        return self.law.scale * (cumulative / self.mode.rate) ** (1 / self.law.shape)

    def rate(self, hours: Array) -> Array | float:
        if self.law is _CONSTANT:
            return self.mode.rate
        return self.mode.rate * self.law.shape / self.law.scale * self._age(hours) ** (self.law.shape - 1)

    def _age(self, hours: Array) -> Array:
        return np.minimum(hours / self.law.scale, _OLDEST)


class Hazards(NamedTuple):
    logic: FailureLogic  # its elements are copies, in the order of the SIF's
    of_block: list[list[Hazard]]


def hazards_of(sif: Sif) -> Hazards:
    """The SIF's failure logic, and for each block its constant and its wear-out hazards.

    Wear-out is split by test coverage and common cause just as λDU is. That split is linear, so a mode's share of a
    Weibull law is what its rate gains when λDU grows by 1.
    """
    laws = dict.fromkeys(element.data.weibull for element in sif.elements if element.data.weibull)
    logic = failure_logic(_with_more_lambda_du(sif, None) if laws else sif)
    of_block = [[Hazard(mode) for mode in block.modes if mode.rate > _TRACE] for block in logic.blocks]
    for law in laws:
        raised = failure_logic(_with_more_lambda_du(sif, law))
        for hazards, block, raised_block in zip(of_block, logic.blocks, raised.blocks, strict=True):
            for mode, raised_mode in zip(block.modes, raised_block.modes, strict=True):
                if mode.kind in HIDDEN and raised_mode.rate > mode.rate:
                    hazards.append(Hazard(mode._replace(rate=raised_mode.rate - mode.rate), law))
    return Hazards(logic, of_block)


def _with_more_lambda_du(sif: Sif, raised: Weibull | None) -> Sif:
    copies: dict[Element, Element] = {}
    for element in sif.elements:
        data = element.data
        if data.weibull:
            data = replace(data, lambda_du=data.lambda_du + (1.0 if data.weibull == raised else _TRACE))
        copies[element] = replace(element, data=data)
    return with_elements(sif, copies)
