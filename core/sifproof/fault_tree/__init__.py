"""Fault trees in the Open-PSA Model Exchange Format: a user's own evaluated, and a SIF written as one."""

from sifproof.fault_tree.evaluation import check_fault_tree, evaluate_fault_tree
from sifproof.fault_tree.export import export_fault_tree
