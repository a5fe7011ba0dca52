"""The report on a page, and as a download."""

from dataclasses import replace

from flask import Response, request
from flask.typing import ResponseReturnValue
from werkzeug.utils import secure_filename

from sifproof.report import STYLESHEET, Report
from sifproof.report.blocks import Banner, Block
from sifproof_service.pages.routing import page
from sifproof_service.web.downloads import download


@page("/report.css", None)
def report_stylesheet() -> ResponseReturnValue:
    response = Response(STYLESHEET, mimetype="text/css", headers={"Cache-Control": "no-cache"})
    response.add_etag()
    return response.make_conditional(request)


def pdf_download(report: Report) -> Response:
    return download(report.pdf(), "application/pdf", f"{secure_filename(report.content.tag)[:100] or 'report'}.pdf")


def marked_not_current(report: Report, cause: str) -> Report:
    """In the verdict itself and at the foot of every page, since a report is printed and passed on."""

    def marked(block: Block) -> Block:
        if not isinstance(block, Banner):
            return block
        return Banner("no_target", f"{block.word}, not current", f"{cause} At the time: {block.text}")

    content = report.content
    first_page = [replace(section, blocks=list(map(marked, section.blocks))) for section in content.first_page]
    return replace(report, content=replace(content, first_page=first_page, footer=f"Not current · {content.footer}"))
