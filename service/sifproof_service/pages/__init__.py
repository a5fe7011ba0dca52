"""Web pages for the engineer."""

from flask import Flask


def register(app: Flask) -> None:
    pass
