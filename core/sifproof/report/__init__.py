"""The verification report, as HTML and as PDF."""

from sifproof.report.formats import STYLESHEET
from sifproof.report.report import Report

__all__ = ["STYLESHEET", "Report"]
