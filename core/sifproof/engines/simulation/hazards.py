"""How fast each mode fails: at a constant rate, or by Weibull wear-out."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sifproof.engines.figures import Array
from sifproof.model.failure_logic import FailureLogic, failure_logic
from sifproof.model.failure_modes import HIDDEN, FailureMode
from sifproof.model.schedule import Instants
from sifproof.model.sif import Element, Sif, Weibull, with_elements

_CONSTANT = Weibull(shape=1.0, scale=1.0)
# A λDU that changes no figure, and gives an element that only wears out its hidden modes and common events.
_TRACE = 1e-200
# Of scale parameters. By then failure is certain, and a power of it still fits a float.
_OLDEST = 1e9


@dataclass(frozen=True)
class Hazard:
    """A mode's cumulative hazard H(t). From each of `renewals` on, it grows by `mode.rate`·(age/scale)^shape."""

    mode: FailureMode
    law: Weibull = _CONSTANT
    renewals: Instants = ()  # of the elements that wear. A common event may be cleared less often than they are

    def cumulative(self, hours: Array) -> Array:
        if self.law is _CONSTANT:
            return self.mode.rate * hours
        life, age = self._age(hours)
        worn: Array = self._worn_before[life] + self.mode.rate * age**self.law.shape
        return worn

    def reaching(self, cumulative: Array) -> Array:
        """The inverse of `cumulative`: the hours at which H has each of these values."""
        life = self._worn_before.searchsorted(cumulative, "right") - 1
        age = self.law.scale * ((cumulative - self._worn_before[life]) / self.mode.rate) ** (1 / self.law.shape)
        hours: Array = self._new_at[life] + age
        return hours

    def rate(self, hours: Array) -> Array | float:
        if self.law is _CONSTANT:
            return self.mode.rate
        return self.mode.rate * self.law.shape / self.law.scale * self._age(hours)[1] ** (self.law.shape - 1)

    @cached_property
    def _new_at(self) -> Array:
        return np.array([0.0, *self.renewals])

    @cached_property
    def _worn_before(self) -> Array:
        lives = np.minimum(np.diff(self._new_at, prepend=0.0) / self.law.scale, _OLDEST)
        return np.cumsum(self.mode.rate * lives**self.law.shape)

    def _age(self, hours: Array) -> tuple[NDArray[np.intp], Array]:
        """How many renewals have passed, and the time since the last in scale parameters."""
        life = self._new_at.searchsorted(hours, "right") - 1
        return life, np.minimum((hours - self._new_at[life]) / self.law.scale, _OLDEST)


class Hazards(NamedTuple):
    logic: FailureLogic  # its elements are copies, in the order of the SIF's
    of_block: list[list[Hazard]]


def hazards_of(sif: Sif) -> Hazards:
    """The SIF's failure logic, and for each block its constant and its wear-out hazards.

    Wear-out is split by test coverage and common cause just as λDU is. That split is linear, so a mode's share of a
    Weibull law is what its rate gains when λDU grows by 1.
    """
    laws = dict.fromkeys((e.data.weibull, e.schedule.overhauls) for e in sif.elements if e.data.weibull)
    logic = failure_logic(_with_more_lambda_du(sif, None) if laws else sif)
    of_block = [[Hazard(mode) for mode in block.modes if mode.rate > _TRACE] for block in logic.blocks]
    for law in laws:
        raised = failure_logic(_with_more_lambda_du(sif, law))
        for hazards, block, raised_block in zip(of_block, logic.blocks, raised.blocks, strict=True):
            for mode, raised_mode in zip(block.modes, raised_block.modes, strict=True):
                if mode.kind in HIDDEN and raised_mode.rate > mode.rate:
                    hazards.append(Hazard(mode._replace(rate=raised_mode.rate - mode.rate), *law))
    return Hazards(logic, of_block)


def _with_more_lambda_du(sif: Sif, raised: tuple[Weibull, Instants] | None) -> Sif:
    copies: dict[Element, Element] = {}
    for element in sif.elements:
        data = element.data
        if data.weibull:
            more = 1.0 if (data.weibull, element.schedule.overhauls) == raised else _TRACE
            data = replace(data, lambda_du=data.lambda_du + more)
        copies[element] = replace(element, data=data)
    return with_elements(sif, copies)
