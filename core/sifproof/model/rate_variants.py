"""One SIF's failure logic, prepared once for many sets of rates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sifproof.model.failure_logic import FailureLogic, failure_logic
from sifproof.model.sif import Element, Sif, with_data

DANGEROUS_FIGURES = ("lambda_du", "lambda_dd", "pfd", "pfh")
# A figure of this size drowns every other term of a sum, and dividing by it loses no digit.
_PROBE = 2.0**300

# For some of an element's dangerous figures, a value above 0 in each variant.
Variants = Mapping[tuple[Element, str], NDArray[np.float64]]


def variant(sif: Sif, variants: Variants, number: int) -> Sif:
    return _with_figures(sif, {figure: float(values[number]) for figure, values in variants.items()})


def logic_with_rates(sif: Sif, variants: Variants) -> tuple[FailureLogic, NDArray[np.float64]] | None:
    """The logic that all variants share, and its modes' rates in each, shape (mode, variant).

    Each mode's rate is a weighted sum of the elements' dangerous figures. The weights are read off `failure_logic`
    itself, by making one figure at a time huge, so no rule stands here twice. None if the variants may differ in
    their modes, since a share of a figure is so small that it rounds to 0.
    """
    stated = {(e, name): value for e in sif.elements for name in DANGEROUS_FIGURES if (value := getattr(e.data, name))}
    least = stated | {figure: float(values.min()) for figure, values in variants.items()}
    logic = failure_logic(_with_figures(sif, least))
    probed = [_rates(failure_logic(_with_figures(sif, least | {figure: _PROBE}))) for figure in least]
    if any(len(rates) != len(_rates(logic)) for rates in probed):
        return None
    weights = np.where(np.equal(probed, _rates(logic)), 0.0, np.divide(probed, _PROBE))
    constants = np.where(weights.any(axis=0), 0.0, _rates(logic))
    figures = np.broadcast_arrays(*(least | dict(variants)).values())
    return logic, constants[:, None] + weights.T @ figures


def _with_figures(sif: Sif, figures: Mapping[tuple[Element, str], float]) -> Sif:
    own: dict[Element, dict[str, Any]] = {}
    for (element, name), value in figures.items():
        own.setdefault(element, {})[name] = value
    return with_data(sif, {element: replace(element.data, **changed) for element, changed in own.items()})


def _rates(logic: FailureLogic) -> list[float]:
    return [mode.rate for block in logic.blocks for mode in block.modes]
