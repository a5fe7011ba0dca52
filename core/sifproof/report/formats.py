"""Sets a report's content as HTML and as PDF. Both templates get the same data, and neither evaluates any of it."""

import json
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import typst
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from sifproof.report.blocks import Content
from sifproof.report.notation import printable

_TEMPLATES = Path(__file__).parent / "templates"
_JINJA = Environment(
    loader=FileSystemLoader(_TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)

STYLESHEET = (_TEMPLATES / "report.css").read_text(encoding="utf-8")


def html_article(content: Content, top_level: int) -> Markup:
    return Markup(_JINJA.get_template("article.html").render(report=_plain(content), top_level=top_level))


def html_page(content: Content) -> str:
    return _JINJA.get_template("page.html").render(
        tag=printable(content.tag), stylesheet=Markup(STYLESHEET), article=html_article(content, top_level=1)
    )


def pdf(content: Content) -> bytes:
    source = (_TEMPLATES / "report.typ").read_bytes()
    return typst.compile(source, font_paths=_fonts(), sys_inputs={"report": json.dumps(_plain(content))})


@cache
def _fonts() -> typst.Fonts:
    """The template names typst's own fonts. The system's only fill in scripts that those lack, such as Chinese."""
    return typst.Fonts(include_system_fonts=True)


def _plain(value: Any) -> Any:
    """The content as JSON values for the templates. Each block gets its class name as `kind`."""
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if is_dataclass(value):
        return {"kind": type(value).__name__} | {f.name: _plain(getattr(value, f.name)) for f in fields(value)}
    return value
