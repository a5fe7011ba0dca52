"""Boolean formulas, their binary decision diagrams and their minimal cut sets."""

from sifproof.diagrams.build import build_diagram
from sifproof.diagrams.cut_sets import CutSets, minimal_cut_sets
from sifproof.diagrams.diagram import Diagram
from sifproof.diagrams.formula import FALSE, TRUE, Formula, Gate, bottom_up, variables_of

__all__ = [
    "FALSE",
    "TRUE",
    "CutSets",
    "Diagram",
    "Formula",
    "Gate",
    "bottom_up",
    "build_diagram",
    "minimal_cut_sets",
    "variables_of",
]
