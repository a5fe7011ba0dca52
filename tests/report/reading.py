"""Reads a report back, as its readers would."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

SVG = "{http://www.w3.org/2000/svg}"

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext, from poppler-utils")


def tree(report):
    """An XML parser, since it refuses what a browser would mend in silence."""
    return ElementTree.fromstring(report.html_body())


def text_of(element):
    return " ".join(" ".join(element.itertext()).split())


def section(report, title):
    (found,) = [part for part in tree(report).iter("section") if text_of(part[0]).endswith(title)]
    return found


def rows(element):
    return [[text_of(cell) for cell in row] for row in element.iter("tr")]


def labels(element):
    return [" ".join(label.text.split()) for label in element.iter(f"{SVG}text")]


def pdf_pages(report):
    printed = subprocess.run(["pdftotext", "-raw", "-", "-"], input=report.pdf(), capture_output=True, check=True)
    return [" ".join(page.split()) for page in printed.stdout.decode().split("\f")[:-1]]


def squeezed(text):
    """Without white space, since a line may break anywhere."""
    return re.sub(r"\s", "", text)
