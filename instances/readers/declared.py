"""Formats with a grammar of their own, whose text says what it is. Nothing about them is guessed."""

from collections.abc import Callable
from typing import NamedTuple

from .graphs.dimacs import is_dimacs, read_dimacs
from .graphs.pace import is_pace, read_pace
from .options import Reading
from .rankings import is_preflib, read_preflib
from .stations import Found


class Declared(NamedTuple):
    recognises: Callable[[str], bool]
    read: Callable[[str, Reading], Found]


DECLARED = {
    "pace": Declared(is_pace, read_pace),
    "dimacs": Declared(is_dimacs, read_dimacs),
    "preflib": Declared(is_preflib, read_preflib),
}


def declared_format(text: str) -> str | None:
    return next((name for name, format in DECLARED.items() if format.recognises(text)), None)
