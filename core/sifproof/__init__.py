"""Verifies safety instrumented functions under IEC 61508 and IEC 61511.

The names in `__all__` are the public interface, and keep working in every later release. The rest may change.
"""

from sifproof.engines.catalog import ENGINE_VERSION
from sifproof.errors import InputProblem as Fault
from sifproof.errors import InvalidInput
from sifproof.fault_tree import evaluate_fault_tree, export_fault_tree
from sifproof.report import report_html, report_pdf
from sifproof.studies import run_study
from sifproof.verification import pfd_curve, verify

__all__ = [
    "ENGINE_VERSION",
    "Fault",
    "InvalidInput",
    "evaluate_fault_tree",
    "export_fault_tree",
    "pfd_curve",
    "report_html",
    "report_pdf",
    "run_study",
    "verify",
]
