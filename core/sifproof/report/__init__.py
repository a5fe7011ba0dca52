"""The verification report, as HTML and as PDF."""

from sifproof.document.loading import Devices, Document
from sifproof.report.formats import STYLESHEET
from sifproof.report.report import Report

__all__ = ["STYLESHEET", "Report", "report_html", "report_pdf"]


def report_html(document: Document, *, devices: Devices | None = None) -> str:
    """Verify a SIF document, and give its report as one self-contained page. Raises `InvalidInput` as `verify` does."""
    return Report.of(document, devices=devices).html()


def report_pdf(document: Document, *, devices: Devices | None = None) -> bytes:
    """Verify a SIF document, and give its report as PDF. Raises `InvalidInput` as `verify` does."""
    return Report.of(document, devices=devices).pdf()
