"""Verifies safety instrumented functions under IEC 61508 and IEC 61511.

The names in `__all__` are the public interface, and keep working in every later release. The rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sifproof.errors import InputProblem as Fault
from sifproof.errors import InvalidInput

# Imported on first use, so that a program which only verifies does not wait for reports and studies.
_MODULE_OF = {
    "ENGINE_VERSION": "engines.catalog",
    **dict.fromkeys(("evaluate_fault_tree", "export_fault_tree"), "fault_tree"),
    **dict.fromkeys(("report_html", "report_pdf"), "report"),
    "run_study": "studies",
    **dict.fromkeys(("pfd_curve", "verify"), "verification"),
}

if TYPE_CHECKING:
    from sifproof.engines.catalog import ENGINE_VERSION
    from sifproof.fault_tree import evaluate_fault_tree, export_fault_tree
    from sifproof.report import report_html, report_pdf
    from sifproof.studies import run_study
    from sifproof.verification import pfd_curve, verify
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'sifproof' has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(f"sifproof.{_MODULE_OF[name]}"), name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
