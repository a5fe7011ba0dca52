"""The report on a page, and as a download."""

from flask import Response, request
from flask.typing import ResponseReturnValue
from werkzeug.utils import secure_filename

from sifproof.report import STYLESHEET, Report
from sifproof_service.pages.routing import page
from sifproof_service.web.downloads import download


@page("/report.css", None)
def report_stylesheet() -> ResponseReturnValue:
    response = Response(STYLESHEET, mimetype="text/css", headers={"Cache-Control": "no-cache"})
    response.add_etag()
    return response.make_conditional(request)


def pdf_download(report: Report) -> Response:
    return download(report.pdf(), "application/pdf", f"{secure_filename(report.content.tag)[:100] or 'report'}.pdf")
