"""Filling in the template of an HTML page that needs nothing but itself."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from .formatting import printable
from .source import version


def render_page(package: str, **values: Any) -> bytes:
    """Fill in `templates/page.html` of a package. There, `inlined(name)` gives another of its templates."""

    def text(name: str) -> str:
        return (files(package) / "templates" / name).read_text(encoding="utf-8")

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, finalize=_plain
    )
    template = environment.from_string(text("page.html"))
    page = template.render(values, version=version(), inlined=lambda name: Markup(text(name)))
    return page.encode(errors="replace")


def _plain(value: object) -> object:
    return printable(value) if type(value) is str else value
