"""Boolean formulas, their binary decision diagrams and their minimal cut sets."""

from sifproof.bdd.build import build_compact_diagram, build_diagram
from sifproof.bdd.cut_sets import CutSets, minimal_cut_sets
from sifproof.bdd.diagram import Diagram
from sifproof.bdd.formula import FALSE, TRUE, Formula, Gate, Kind, bottom_up, connect, variables_of
